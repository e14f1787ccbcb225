// Starts the map, and fills in the page around it.

function showAttribution(style) {
  // A parsed document is inert: it runs no script and loads no image.
  const asText = (html) => new DOMParser().parseFromString(html, "text/html").body.textContent;
  const credits = Object.values(style.sources).map(({ attribution }) => asText(attribution ?? ""));
  const distinct = new Set(credits.map((credit) => credit.trim()).filter(Boolean));
  element("attribution").textContent = [...distinct].join(" | ");
}

/** A checkbox for the layers of each source, the topmost first. */
function showLayerSwitch(map) {
  const layers = map.getLayersOrder().map((id) => map.getLayer(id));
  const isShown = ({ id }) => map.getLayoutProperty(id, "visibility") !== "none";
  // Images that would hide others are half transparent, for as long as those are on.
  const opacity = ({ id, type }) => type === "raster" && map.getPaintProperty(id, "raster-opacity");
  const faded = layers.filter((layer) => layer.id.startsWith("plain/") && opacity(layer));
  const opacities = faded.map(opacity);
  for (const source of new Set(layers.map((layer) => layer.source).filter(Boolean).reverse())) {
    const own = layers.filter((layer) => layer.source === source);
    const shown = own.filter(isShown);
    const box = Object.assign(document.createElement("input"), { type: "checkbox" });
    box.checked = shown.length > 0;
    box.onchange = () => {
      // Layers that the style hides stay hidden, unless the source has no others.
      for (const { id } of shown.length > 0 ? shown : own) {
        map.setLayoutProperty(id, "visibility", box.checked ? "visible" : "none");
      }
      const lowest = layers.find((layer) => layer.source && isShown(layer));
      for (const [index, { id }] of faded.entries()) {
        map.setPaintProperty(id, "raster-opacity", id === lowest?.id ? 1 : opacities[index]);
      }
    };
    element("layers").appendChild(document.createElement("label")).append(box, source);
    element("layers").hidden = false;
  }
  if (element("layers").hidden) say("There is nothing to draw: no layer has tiles or features.");
}

async function start() {
  if (!window.maplibregl || !window.pmtiles) {
    throw new Error(
      "This viewer was made without its libraries, and could not load them. " +
        "Go online, or convert the capture again with npm installed.",
    );
  }
  const { view, style } = JSON.parse(element("data").textContent);
  showAttribution(style);
  serveFiles();
  await serveTiles(style);
  const map = new maplibregl.Map({
    container: "map",
    style: emptyStyle(style),
    ...view,
    maxPitch: 85,
    hash: true,
    attributionControl: false,
    validateStyle: false,
  });
  window.map = map;
  map.on("error", onMapError);
  map.addControl(new maplibregl.NavigationControl()).addControl(new maplibregl.ScaleControl());
  await map.once("style.load");
  addStyle(map, style);
  showLayerSwitch(map);
  await map.once("idle");
  document.body.dataset.state = "idle";
}

addEventListener("error", ({ message }) => reportProblem(message));
addEventListener("DOMContentLoaded", () => start().catch((error) => say(error.message)));
