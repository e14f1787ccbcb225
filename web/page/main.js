// Connects the buttons, the file picker and dropped files to the job.

import { all, control, one, reached } from "../../src/report/html/script/dom.js";
import { Job } from "./job.js";
import { pickFiles } from "./settings.js";

/** @import { Output } from "./library.js" */

const job = new Job();

function demoFiles() {
  return all("script[data-demo]").map(({ textContent, dataset }) => {
    const bytes = Uint8Array.from(atob(textContent ?? ""), (byte) => byte.charCodeAt(0));
    return new File([bytes], dataset.demo ?? "");
  });
}

const BUTTONS = {
  pick: pickFiles,
  demo: () => job.take(demoFiles(), { isDemo: true }),
  "start-again": () => job.startAgain(),
  "tab-files": () => job.show("files"),
  "tab-review": () => job.show("review"),
  "tab-steps": () => job.deliver(),
  "for-app": () => job.deliver({ andSave: true }),
  "check-last": () => job.checkLastDownload(),
  zip: () => job.deliver({ andSave: true }),
};
for (const [id, action] of Object.entries(BUTTONS)) control(id).addEventListener("click", action);

one("#others").addEventListener("click", (event) => {
  const output = reached(event, "[data-output]")?.dataset.output;
  if (!output) return;
  one("#others").hidePopover();
  job.download(/** @type {Output} */ (output));
});

one("#review").addEventListener("change", (event) => {
  const side = reached(event, ".sides input");
  const change = Number(reached(event, ".row")?.dataset.label);
  if (side) job.takeSide(change, side.getAttribute("value") === "drawing");
});

// On a narrow screen, the steps cover the settings.
addEventListener("settings-wanted", () => one("#settings").offsetParent || job.show("review"));

control("picker").addEventListener("change", () => {
  job.take([...(control("picker").files ?? [])]);
  // A newer save has the same name, and would otherwise be no change.
  control("picker").value = "";
});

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
addEventListener("drop", (event) => {
  event.preventDefault();
  elementsUnderDrag = 0;
  document.body.classList.remove("dragging");
  job.take([...(event.dataTransfer?.files ?? [])]);
});

job.warmUp(demoFiles()[0]);
one("#remembered").hidden = job.choices.isEmpty;
document.documentElement.classList.add("live");
