// Files that are dragged onto the page.

/** @param {(files: File[], folders: string[]) => void} take Gets the folders it cannot use too. */
export function followDrops(take) {
  /** Entering a child comes before leaving its parent, so they are counted. */
  let elementsUnderDrag = 0;
  for (const [type, step] of /** @type {const} */ ([
    ["dragenter", 1],
    ["dragleave", -1],
  ])) {
    addEventListener(type, ({ dataTransfer }) => {
      if (!dataTransfer?.types.includes("Files")) return;
      elementsUnderDrag = Math.max(elementsUnderDrag + step, 0);
      document.body.classList.toggle("dragging", elementsUnderDrag > 0);
    });
  }
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", async (event) => {
    event.preventDefault();
    elementsUnderDrag = 0;
    document.body.classList.remove("dragging");
    const items = [...(event.dataTransfer?.items ?? [])];
    const found = (await Promise.all(items.map(fileOf))).filter((it) => it !== null);
    take(
      found.filter((it) => it instanceof File),
      found.filter((it) => typeof it === "string"),
    );
  });
}

/**
 * Safari unpacks a ZIP as it saves it, so the download may come back as a folder.
 * @param {DataTransferItem} item
 * @returns {Promise<File | string | null>} Its file, the steps in its folder, or else a name.
 */
async function fileOf(item) {
  const [file, entry] = [item.getAsFile(), item.webkitGetAsEntry()];
  if (!entry?.isDirectory) return file;
  try {
    const folder = /** @type {FileSystemDirectoryEntry} */ (entry);
    const steps = await new Promise((found, fail) => folder.getFile("steps.json", {}, found, fail));
    return await new Promise((found, fail) => steps.file(found, fail));
  } catch {
    return entry.name;
  }
}
