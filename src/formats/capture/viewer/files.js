"use strict";

// Serves the archive's files to MapLibre: from this page, from a server, or from a chosen folder.

const element = (id) => document.getElementById(id);
/** The elements that hold a file in base64, by its path. */
const files = new Map();
/** The readers of the PMTiles files, by their URL in the style. */
const tileFiles = new Map();

function say(message) {
  element("message").textContent = message;
  element("notice").hidden = !message;
}

/** An error that MapLibre takes in its stride, and that the page does not list. */
function notCaptured(what) {
  return Object.assign(new Error(`${what} was not captured.`), { status: 404 });
}

/** The bytes of a file that is copied into this page, if it is. */
function embedded(path) {
  if (!files.has(path)) return undefined;
  const text = atob(files.get(path).textContent);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

function fromBlob(path, blob) {
  const getBytes = async (offset, length) => ({
    data: await blob.slice(offset, offset + length).arrayBuffer(),
  });
  return { getKey: () => path, getBytes };
}

/** Range requests if the server takes them, else the copy in this page, else the whole file. */
async function locate(path) {
  const isServed = location.protocol.startsWith("http");
  const headers = { Range: "bytes=0-126" };
  const probe = isServed ? await fetch(path, { headers }).catch(() => null) : null;
  if (probe?.status === 206) return new pmtiles.FetchSource(path);
  const copy = embedded(path);
  if (copy) {
    probe?.body?.cancel();
    return fromBlob(path, new Blob([copy]));
  }
  if (probe?.ok) return fromBlob(path, await probe.blob());
  if (isServed) throw new Error(`The server does not have ${path}.`);
  return undefined;
}

/** A page on disk may read only the files that a person hands to it. */
function askForFolder(paths) {
  const choose = "Choose the folder that holds viewer.html.";
  say(`This map's tiles are too large to be inside this page. ${choose} Nothing is uploaded.`);
  element("folder").hidden = false;
  return new Promise((resolve) => {
    element("folder").onchange = ({ target }) => {
      const isAt = (path) => (file) => `/${file.webkitRelativePath}`.endsWith(`/${path}`);
      const found = paths.map((path) => [...target.files].find(isAt(path)));
      const missing = paths.find((_, index) => !found[index]);
      say(missing ? `That folder has no ${missing}. Unzip the whole archive. ${choose}` : "");
      target.hidden = !missing;
      if (!missing) resolve(paths.map((path, index) => fromBlob(path, found[index])));
    };
  });
}

async function serveTiles(style) {
  const SCHEME = "pmtiles://";
  const urls = new Set(Object.values(style.sources).map((source) => source.url ?? ""));
  const tileUrls = [...urls].filter((url) => url.startsWith(SCHEME));
  const paths = tileUrls.map((url) => url.slice(SCHEME.length));
  const located = await Promise.all(paths.map(locate));
  const protocol = new pmtiles.Protocol();
  for (const source of located.every(Boolean) ? located : await askForFolder(paths)) {
    const reader = new pmtiles.PMTiles(source);
    protocol.add(reader);
    tileFiles.set(SCHEME + source.getKey(), reader);
  }
  maplibregl.addProtocol("pmtiles", async (request, abort) => {
    const response = await protocol.tile(request, abort);
    // Told that an image is not there, MapLibre stretches the one of a lower zoom.
    if (!response.data) throw notCaptured("This tile");
    return response;
  });
}

/**
 * Has a vector source cut a missing tile out of the nearest captured one above it.
 *
 * MapLibre's own version of this method does so only past a source's highest zoom. The method is
 * private, so a new version of the library must pass the browser tests before it is pinned.
 */
function enlargeMissingTiles(source) {
  source._getOverzoomParameters = async ({ tileID }) => {
    for (let zoom = tileID.canonical.z; zoom >= source.minzoom; zoom--) {
      const above = tileID.scaledTo(zoom).canonical;
      if (!(await tileFiles.get(source.url).getZxy(above.z, above.x, above.y))) continue;
      const overzoomRequest = { url: above.url(source.tiles) };
      return zoom === tileID.canonical.z ? undefined : { maxZoomTileID: above, overzoomRequest };
    }
    return undefined;
  };
}

function serveFiles() {
  for (const holder of document.querySelectorAll("[data-path]")) {
    files.set(decodeURIComponent(holder.dataset.path), holder);
  }
  maplibregl.addProtocol("archive", async ({ url, type }) => {
    const escaped = url.slice("archive://".length).replace(/%(?![0-9a-f]{2})/gi, "%25");
    const path = decodeURIComponent(escaped);
    // A stack of fonts may have been captured under the name of its first.
    const bytes = embedded(path) ?? embedded(path.replace(/,[^/]*/, ""));
    // For missing glyphs, MapLibre then draws with the browser's fonts.
    if (!bytes) throw notCaptured(path);
    return { data: type === "json" ? JSON.parse(new TextDecoder().decode(bytes)) : bytes.buffer };
  });
}

