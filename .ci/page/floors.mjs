// Edited drawings for the review page's tests: a grid of 5 m cells, with a zone on every ninth.

export const HOSTILE = `</script><img src=x onerror=alert(1)>"'&\u001b[2J`;
const CELL = 200;

function grid(cells) {
  const [mapPoints, triangles, zones] = [{}, {}, {}];
  const id = (column, row) => `${String(row * 1000 + column).padStart(8, "0")}-0000-4000-8000-000000000000`;
  for (let row = 0; row <= cells; row++) {
    for (let column = 0; column <= cells; column++) {
      mapPoints[id(column, row)] = { position: [(column + 1) * CELL, (row + 1) * CELL], roles: ["triangle_edge"] };
      if (row === cells || column === cells) continue;
      const [nw, ne, sw, se] = [id(column, row), id(column + 1, row), id(column, row + 1), id(column + 1, row + 1)];
      triangles[`tri-${column}x${row}-upper`] = { vertices: [nw, se, ne] };
      triangles[`tri-${column}x${row}-lower`] = { vertices: [nw, sw, se] };
      if (column % 3 || row % 3) continue;
      zones[`room-${column}x${row}`] = { displayName: `Room ${column}x${row}`, corners: [nw, sw, se, ne] };
    }
  }
  const side = (cells + 2) * CELL;
  const location = { id: "depot", mapDimensions: [side, side], pixelsPerMeter: 40 };
  const manifest = { tapResolver: { version: "1.0" }, location, mapPoints, triangles, zones };
  const drawn = (table) =>
    new Map(Object.entries(table).map(([key, of]) => [key, (of.vertices ?? of.corners).map((id) => [...mapPoints[id].position])]));
  return { manifest, side, triangles: drawn(triangles), zones: drawn(zones) };
}

/** Drags the point at a grid position in every shape. */
function drag(floor, column, row, [right, down]) {
  for (const corner of [...floor.triangles.values(), ...floor.zones.values()].flat()) {
    if (corner[0] === (column + 1) * CELL && corner[1] === (row + 1) * CELL) corner.splice(0, 2, corner[0] + right, corner[1] + down);
  }
}

function svg({ manifest, side, triangles, zones }) {
  const text = (value) => value.replace(/[&<"]/g, (character) => `&#${character.charCodeAt()};`);
  const layer = (name, shapes) =>
    `<g id="${name}">${[...shapes].map(([key, ring]) => `<polygon id="${text(key)}" points="${ring.join(" ")}"/>`).join("\n")}</g>`;
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${side} ${side}">
${layer("triangles", triangles)}${layer("zones", zones)}<g id="data"><text>${text(JSON.stringify(manifest))}</text></g></svg>`;
}

/** One of nearly every kind of change and notice, and a zone with a hostile name. */
export function varied() {
  const floor = grid(7);
  floor.manifest.zones["room-0x0"].displayName = HOSTILE;
  drag(floor, 1, 1, [50, 30]);
  drag(floor, 7, 2, [60, 0]);
  drag(floor, 2, 5, [8, 8]);
  floor.zones.get("room-0x0")[0] = [130, 150];
  floor.zones.get("room-3x0")[3] = [1200, 200];
  floor.zones.get("room-3x3")[0] = [1060, 900];
  floor.triangles.set("tri-porch", [[1660, 600], [1600, 800], [1850, 760]]);
  floor.zones.set("Store", floor.zones.get("room-0x3"));
  ["room-0x3", "room-6x6"].forEach((key) => floor.zones.delete(key));
  return svg(floor);
}

/** 10,082 triangles and 500 changes. */
export function large() {
  const floor = grid(71);
  for (let n = 0; n < 400; n++) drag(floor, 2 + (n % 20) * 3 + (n % 7 ? 0 : 1), 2 + Math.floor(n / 20) * 3, [40 * Math.cos(n), 40 * Math.sin(n)]);
  [...floor.zones.values()].slice(0, 100).forEach((ring) => (ring[0] = ring[0].map((along) => along - 45)));
  return svg(floor);
}
