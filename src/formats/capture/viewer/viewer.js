"use strict";

const element = (id) => document.getElementById(id);
const { view, style } = JSON.parse(element("data").textContent);
/** The elements that hold a file in base64, by its path. */
const files = new Map();

function say(message) {
  element("message").textContent = message;
  element("notice").hidden = !message;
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
  return {
    getKey: () => path,
    getBytes: async (offset, length) => ({ data: await blob.slice(offset, offset + length).arrayBuffer() }),
  };
}

/** Range requests if the server takes them, else the copy in this page, else the whole file. */
async function locate(path) {
  const isServed = location.protocol.startsWith("http");
  const probe = isServed ? await fetch(path, { headers: { Range: "bytes=0-126" } }).catch(() => null) : null;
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
  say("This map's tiles are too large to be inside this page. Choose the folder that holds viewer.html. Nothing is uploaded.");
  element("folder").hidden = false;
  return new Promise((resolve) => {
    element("folder").onchange = ({ target }) => {
      const found = paths.map((path) => [...target.files].find((file) => `/${file.webkitRelativePath}`.endsWith(`/${path}`)));
      const missing = paths.find((_, index) => !found[index]);
      say(missing ? `That folder has no ${missing}. Unzip the whole archive, and choose the folder that holds viewer.html.` : "");
      target.hidden = !missing;
      if (!missing) resolve(paths.map((path, index) => fromBlob(path, found[index])));
    };
  });
}

async function serveTiles() {
  const urls = Object.values(style.sources).map((source) => source.url ?? "");
  const paths = [...new Set(urls.filter((url) => url.startsWith("pmtiles://")).map((url) => url.slice("pmtiles://".length)))];
  const located = await Promise.all(paths.map(locate));
  const protocol = new pmtiles.Protocol();
  for (const source of located.every(Boolean) ? located : await askForFolder(paths)) {
    protocol.add(new pmtiles.PMTiles(source));
  }
  maplibregl.addProtocol("pmtiles", async (request, abort) => {
    const response = await protocol.tile(request, abort);
    // Told that an image is not there, MapLibre stretches the one of a lower zoom.
    if (!response.data) throw Object.assign(new Error("This tile was not captured."), { status: 404 });
    return response;
  });
}

function serveFiles() {
  maplibregl.addProtocol("archive", async ({ url, type }) => {
    const path = decodeURIComponent(url.slice("archive://".length).replace(/%(?![0-9a-f]{2})/gi, "%25"));
    // A stack of fonts may have been captured under the name of its first.
    const bytes = embedded(path) ?? embedded(path.replace(/,[^/]*/, ""));
    // For missing glyphs, MapLibre then draws with the browser's fonts.
    if (!bytes) throw new Error(`${path} was not captured.`);
    return { data: type === "json" ? JSON.parse(new TextDecoder().decode(bytes)) : bytes.buffer };
  });
}

/** The style without what was not captured, and with its files' paths made into URLs. */
function drawableStyle() {
  const local = (path) => `archive://${path}`;
  // Attributions are HTML, and MapLibre would show them as such.
  const sources = Object.entries(style.sources)
    .filter(([, source]) => source.url || source.data)
    .map(([name, { attribution, ...source }]) => [name, source.type === "image" ? { ...source, url: local(source.url) } : source]);
  const names = new Set(sources.map(([name]) => name));
  const { sprite, glyphs, terrain, projection, "font-faces": remoteFonts, ...rest } = style;
  return {
    ...rest,
    sources: Object.fromEntries(sources),
    layers: style.layers.filter((layer) => layer.source === undefined || names.has(layer.source)),
    ...(sprite && { sprite: Array.isArray(sprite) ? sprite.map(({ id, url }) => ({ id, url: local(url) })) : local(sprite) }),
    ...(glyphs && { glyphs: local(glyphs) }),
    ...(names.has(terrain?.source) && { terrain }),
    ...(projection?.type && { projection }),
  };
}

function showAttribution() {
  // A parsed document is inert: it runs no script and loads no image.
  const asText = (html) => new DOMParser().parseFromString(html, "text/html").body.textContent.trim();
  const credits = Object.values(style.sources).map((source) => asText(source.attribution ?? ""));
  element("attribution").textContent = [...new Set(credits.filter(Boolean))].join(" | ");
}

async function start() {
  if (!window.maplibregl || !window.pmtiles) {
    throw new Error("This viewer was made without its libraries, and could not load them. Go online, or convert the capture again with npm installed.");
  }
  for (const holder of document.querySelectorAll("[data-path]")) files.set(decodeURIComponent(holder.dataset.path), holder);
  showAttribution();
  serveFiles();
  await serveTiles();
  const map = new maplibregl.Map({
    container: "map",
    style: drawableStyle(),
    ...view,
    maxPitch: 85,
    hash: true,
    attributionControl: false,
    // One property that only Mapbox GL knows must not blank the map.
    validateStyle: false,
  });
  map.addControl(new maplibregl.NavigationControl()).addControl(new maplibregl.ScaleControl());
  map.once("idle", () => (document.body.dataset.state = "idle"));
  window.map = map;
}

addEventListener("DOMContentLoaded", () => start().catch((error) => say(error.message)));
