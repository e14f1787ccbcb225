// Edited drawings for the pages' tests: a grid of 5 m cells, with a zone on every ninth.

export const MARKUP_NAME = `</script><img src=x onerror=alert(1)>"'&\u001b[2J`;
const CELL = 200;

const pointId = (column, row) =>
  `${String(row * 1000 + column).padStart(8, "0")}-0000-4000-8000-000000000000`;

function grid(cells) {
  const [mapPoints, triangles, zones] = [{}, {}, {}];
  for (let row = 0; row <= cells; row++) {
    for (let column = 0; column <= cells; column++) {
      const position = [(column + 1) * CELL, (row + 1) * CELL];
      mapPoints[pointId(column, row)] = { position, roles: ["triangle_edge"] };
      if (row === cells || column === cells) continue;
      const [nw, ne] = [pointId(column, row), pointId(column + 1, row)];
      const [sw, se] = [pointId(column, row + 1), pointId(column + 1, row + 1)];
      const cell = `${column}x${row}`;
      triangles[`tri-${cell}-upper`] = { vertices: [nw, se, ne] };
      triangles[`tri-${cell}-lower`] = { vertices: [nw, sw, se] };
      if (column % 3 || row % 3) continue;
      zones[`room-${cell}`] = { displayName: `Room ${cell}`, corners: [nw, sw, se, ne] };
    }
  }
  const side = (cells + 2) * CELL;
  const location = { id: "depot", mapDimensions: [side, side], pixelsPerMeter: 40 };
  const manifest = { tapResolver: { version: "1.0" }, location, mapPoints, triangles, zones };
  const ring = (of) => (of.vertices ?? of.corners).map((id) => [...mapPoints[id].position]);
  const drawn = (table) => new Map(Object.entries(table).map(([key, of]) => [key, ring(of)]));
  return { manifest, side, triangles: drawn(triangles), zones: drawn(zones) };
}

/** Drags the point at a grid position in every shape. */
function drag(floor, column, row, [right, down]) {
  const [x, y] = [(column + 1) * CELL, (row + 1) * CELL];
  for (const corner of [...floor.triangles.values(), ...floor.zones.values()].flat()) {
    if (corner[0] === x && corner[1] === y) corner.splice(0, 2, x + right, y + down);
  }
}

/** The manifest as Illustrator saves it: indented, with an element for each line. */
function asLines(json) {
  const line = (text, index) =>
    `<text class="st3" transform="translate(10 ${20 + index * 12})"><tspan x="0" y="0" ` +
    `xml:space="preserve">${text}</tspan></text>\n`;
  return json.split("\n").map(line).join("");
}

function svg({ manifest, side, triangles, zones, background, inLines }) {
  const text = (value) => value.replace(/[&<"]/g, (character) => `&#${character.charCodeAt()};`);
  const polygon = ([key, ring]) => `<polygon id="${text(key)}" points="${ring.join(" ")}"/>\n`;
  const layer = (name, shapes) => `<g id="${name}">${[...shapes].map(polygon).join("")}</g>`;
  const size = `width="${side}" height="${side}"`;
  const data = JSON.stringify(manifest, null, inLines ? 2 : 0)?.replace(/[&<]/g, text);
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${side} ${side}">
${background ? `<image id="map-background" ${size} href="${background}"/>` : ""}
${layer("triangles", triangles)}${layer("zones", zones)}
${data ? `<g id="data">${inLines ? asLines(data) : `<text>${data}</text>`}</g>` : ""}</svg>`;
}

/** The export that `varied` was edited from. */
export function untouched() {
  const floor = grid(7);
  floor.manifest.zones["room-0x0"].displayName = MARKUP_NAME;
  return svg(floor);
}

/**
 * One of nearly every kind of change and notice, and a zone whose name is markup. A later save has
 * one more move, which takes the first number.
 */
export function varied({ isLaterSave = false, hasManifest = true, background } = {}) {
  const floor = grid(7);
  floor.manifest.zones["room-0x0"].displayName = MARKUP_NAME;
  if (isLaterSave) drag(floor, 2, 0, [0, -50]);
  drag(floor, 1, 1, [50, 30]);
  drag(floor, 7, 2, [60, 0]);
  drag(floor, 2, 5, [8, 8]);
  floor.zones.get("room-0x0")[0] = [130, 150];
  floor.zones.get("room-3x0")[3] = [1200, 200];
  floor.zones.get("room-3x3")[0] = [740, 830];
  floor.triangles.set("tri-porch", [
    [1660, 600],
    [1600, 800],
    [1850, 760],
  ]);
  floor.zones.set("Store", floor.zones.get("room-0x3"));
  for (const key of ["room-0x3", "room-6x6"]) floor.zones.delete(key);
  return svg({ ...floor, background, manifest: hasManifest ? floor.manifest : undefined });
}

/** A JSON state in which the app has moved both points that `varied` moves. */
export function conflictingState() {
  const { manifest } = grid(7);
  manifest.zones["room-0x0"].displayName = MARKUP_NAME;
  manifest.mapPoints[pointId(1, 1)].position = [360, 420];
  manifest.mapPoints[pointId(7, 2)].position = [1560, 640];
  return JSON.stringify(manifest);
}

/** The app's data with one of the moves of `varied` in it, as an export and as JSON. */
export function movedInApp() {
  const floor = grid(7);
  floor.manifest.zones["room-0x0"].displayName = MARKUP_NAME;
  floor.manifest.tapResolver.exportedAt = "2026-03-01T10:00:00Z";
  floor.manifest.mapPoints[pointId(1, 1)].position = [450, 430];
  drag(floor, 1, 1, [50, 30]);
  return { export: svg(floor), state: JSON.stringify(floor.manifest) };
}

/** Six points dragged together, a corner split off, and a new zone far out on the pasteboard. */
export function withGesture() {
  const floor = grid(7);
  for (const column of [2, 3, 4]) for (const row of [3, 4]) drag(floor, column, row, [60, 20]);
  floor.zones.get("room-0x0")[0] = [130, 150];
  floor.zones.set("Annex", [
    [7000, 200],
    [7000, 400],
    [7200, 400],
    [7200, 200],
  ]);
  return svg(floor);
}

/** A beacon in the middle of a cell, which no shape uses. */
export function withUnusedPoint() {
  const floor = grid(7);
  floor.manifest.mapPoints[pointId(99, 99)] = { position: [550, 480], roles: [] };
  return svg(floor);
}

/** A move that turns two triangles over, and so has a warning of its own. */
export function withFold() {
  const floor = grid(7);
  drag(floor, 2, 2, [260, 30]);
  drag(floor, 5, 5, [40, 0]);
  return svg(floor);
}

/** A point that was dragged in all its triangles but one. A later save has one more move. */
export function withStraggler({ isLaterSave = false } = {}) {
  const floor = grid(7);
  drag(floor, 2, 2, [50, 30]);
  floor.triangles.get("tri-2x2-lower")[0] = [600, 600];
  if (isLaterSave) drag(floor, 2, 0, [0, -50]);
  return svg(floor);
}

/** Some 50 changes, with warnings, a note, and a missing triangle that the app cannot delete. */
export function crowded() {
  const floor = grid(22);
  for (let n = 0; n < 48; n++) {
    drag(floor, 2 + (n % 7) * 3, 2 + Math.floor(n / 7) * 3, [40 * Math.cos(n), 40 * Math.sin(n)]);
  }
  drag(floor, 4, 4, [260, 30]);
  drag(floor, 10, 10, [8, 8]);
  floor.triangles.delete("tri-21x21-upper");
  return svg(floor);
}

/** 10,082 triangles and 500 changes. */
export function large({ inLines = false } = {}) {
  const floor = grid(71);
  for (let n = 0; n < 400; n++) {
    const [column, row] = [2 + (n % 20) * 3 + (n % 7 ? 0 : 1), 2 + Math.floor(n / 20) * 3];
    drag(floor, column, row, [40 * Math.cos(n), 40 * Math.sin(n)]);
  }
  for (const ring of [...floor.zones.values()].slice(0, 100)) {
    ring[0] = ring[0].map((along) => along - 45);
  }
  return svg({ ...floor, inLines });
}
