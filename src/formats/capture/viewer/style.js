// MapLibre refuses a whole style for one part that it does not know. So the parts are added one by
// one, each through MapLibre's own validator, and those that it refuses are listed on the page.

const problems = new Set();
/** While a part is being added, the messages of the errors that it causes. */
let refusals = null;

function reportProblem(message) {
  const MAX_LISTED = 200;
  if (problems.has(message) || problems.size === MAX_LISTED) return;
  problems.add(message);
  element("problem-list").appendChild(document.createElement("li")).textContent = message;
  const noun = problems.size === 1 ? "problem" : "problems";
  element("problem-count").textContent = `${problems.size} ${noun} in drawing this map`;
  element("problems").hidden = false;
}

function onMapError({ error }) {
  if (refusals) refusals.push(error.message);
  else if (error.status !== 404) reportProblem(error.message);
}

/** Runs `add`, and gives the messages of what it threw or what the validator said. */
function attempt(add) {
  const messages = (refusals = []);
  try {
    add();
  } catch (error) {
    messages.push(error.message);
  }
  refusals = null;
  return messages;
}

/** The validator starts with a path, as in `layers.sea.paint.fill-color[2]: …`. */
function isAbout(message, property) {
  const isInPath = [":", "[", "."].some((end) => `.${message}`.includes(`.${property}${end}`));
  return isInPath || message.includes(`unknown property "${property}"`);
}

/** Adds a part without the refused properties of `optionalGroups`, or else not at all. */
function addPart(name, part, add, optionalGroups = []) {
  let messages = attempt(() => add(part));
  const dropped = [];
  for (const message of messages) {
    for (const group of optionalGroups.filter(Boolean)) {
      const property = Object.keys(group).find((key) => isAbout(message, key));
      if (property === undefined) continue;
      delete group[property];
      dropped.push(`"${property}" is left out of ${name}. ${message}`);
    }
  }
  if (dropped.length > 0) messages = attempt(() => add(part));
  for (const problem of dropped) reportProblem(problem);
  if (messages.length > 0) reportProblem(`Left out ${name}. ${messages[0]}`);
}

const local = (path) => `archive://${path}`;

/** What a map must be given at its start: no sources and no layers yet. */
function emptyStyle({ sprite, glyphs, transition }) {
  const sheets = typeof sprite === "string" ? [{ id: "default", url: sprite }] : sprite;
  return {
    version: 8,
    sources: {},
    layers: [],
    transition,
    sprite: sheets?.map(({ id, url }) => ({ id, url: local(url) })),
    glyphs: glyphs && local(glyphs),
  };
}

function addStyle(map, style) {
  for (const [name, state] of Object.entries(style.state ?? {})) {
    addPart(`the state "${name}"`, state, (part) => map.setGlobalStateProperty(name, part.default));
  }
  // Attributions are HTML, and MapLibre would show them as such.
  for (const [name, { attribution, ...source }] of Object.entries(style.sources)) {
    if (!source.url && !source.data) {
      reportProblem(`The source "${name}" was not captured, so its layers are not drawn.`);
      continue;
    }
    if (source.type === "image") source.url = local(source.url);
    addPart(`the source "${name}"`, source, (part) => map.addSource(name, part), [source]);
    if (source.type === "vector" && map.getSource(name)) enlargeMissingTiles(map.getSource(name));
  }
  for (const { ref, ...own } of style.layers) {
    // In old styles, a layer may take all but its paint from another.
    const { paint, ...shared } = style.layers.find(({ id }) => id === ref) ?? {};
    const layer = { ...shared, ...own };
    if (Object.hasOwn(style.sources, layer.source) && !map.getSource(layer.source)) continue;
    const groups = [layer.paint, layer.layout];
    addPart(`the layer "${layer.id}"`, layer, (part) => map.addLayer(part), groups);
  }
  // These two do not pass their errors on to the map.
  for (const part of [map.style.light, map.style.sky]) part.on("error", onMapError);
  const setters = {
    light: (light) => map.setLight(light),
    sky: (sky) => map.setSky(sky),
    terrain: (terrain) => map.getSource(terrain.source) && map.setTerrain(terrain),
    projection: (projection) => projection.type && map.setProjection(projection),
  };
  for (const [name, set] of Object.entries(setters)) {
    if (style[name]) addPart(`the ${name}`, style[name], set, [style[name]]);
  }
}

