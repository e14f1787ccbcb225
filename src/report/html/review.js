// Ties the list, the map, the buttons and the keys together.

const byId = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];
const onClick = (id, action) => byId(id)?.addEventListener("click", action);

const root = document.documentElement;
root.classList.add("live");

const labelled = new Map();
for (const part of all("[data-label]")) labelled.set(part.dataset.label, [...(labelled.get(part.dataset.label) ?? []), part]);
const parts = (label) => labelled.get(String(label)) ?? [];
const entries = all(".entry[data-label]");

const camera = new Camera(byId("stage"), byId("sheet"), byId("scale"));
const choice = new Choice(all("tr.entry"), all("#outlines > g"), JSON.parse(byId("histories").textContent), parts);

const optionAsPlanned = choice.option;
let chosen;

function highlight(label) {
  all(".chosen").forEach((part) => part.classList.remove("chosen"));
  chosen = label;
  const outlines = choice.changes.get(Number(label))?.outlines ?? [];
  [...parts(label), ...outlines.map(({ group }) => group)].forEach((part) => part.classList.add("chosen"));
}

function choose(label) {
  highlight(label);
  camera.show(byId(`mark-${label}`).dataset.focus.split(" ").map(Number));
  const entry = byId(`entry-${label}`);
  entry.querySelector("a").focus({ preventScroll: true });
  entry.scrollIntoView({ block: "nearest" });
}

function chooseNext(step) {
  const index = entries.findIndex((entry) => entry.dataset.label === chosen);
  const next = index < 0 ? entries.at(step > 0 ? 0 : -1) : entries[index + step];
  if (next) choose(next.dataset.label);
}

function tick(numbers, isTicked) {
  const others = choice.set(numbers, isTicked);
  const why = isTicked ? `Ticked too: ${ranges(others)} (needed by` : `Unticked too: ${ranges(others)} (needing`;
  const linked = others.length ? `${why} change ${numbers}). ` : "";
  byId("status").textContent = `${linked}This checks your choice anew, and applies it:`;
  const { option, summary } = choice;
  document.querySelector("header").classList.toggle("unticked", option !== optionAsPlanned);
  byId("verdict").textContent = summary.text;
  byId("verdict").classList.toggle("loss", summary.isCostly);
  byId("skip").textContent = option;
  byId("copy").textContent = "Copy";
}

function showNext() {
  const views = all("[name=show]");
  views[(views.findIndex((view) => view.checked) + 1) % views.length].checked = true;
}

function setDark(isDark) {
  root.classList.toggle("dark", isDark);
  root.classList.toggle("light", !isDark);
  byId("theme").setAttribute("aria-pressed", isDark);
}

async function copyCommand() {
  // Selected too, for a browser that keeps its clipboard from a page on disk.
  getSelection().selectAllChildren(byId("command"));
  const copied = navigator.clipboard?.writeText(byId("command").textContent).then(() => true, () => false);
  byId("copy").textContent = (await copied) ? "Copied" : "Selected";
}

addEventListener("click", (event) => {
  const part = event.target.closest(".mark, .entry[data-label]");
  if (!part || event.target.closest(".take")) return;
  event.preventDefault();
  choose(part.dataset.label);
});
byId("changes")?.addEventListener("change", ({ target }) => tick([Number(target.closest("tr").dataset.label)], target.checked));
onClick("tick-all", () => tick([...choice.changes.keys()], true));
onClick("tick-none", () => tick([...choice.changes.keys()], false));
onClick("zoom-in", () => camera.zoomBy(1.6));
onClick("zoom-out", () => camera.zoomBy(1 / 1.6));
onClick("zoom-fit", () => camera.fit());
onClick("theme", () => setDark(!root.classList.contains("dark")));
onClick("print", () => print());
onClick("copy", copyCommand);

const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
systemIsDark.addEventListener("change", () => matchMedia("print").matches || setDark(systemIsDark.matches));
setDark(systemIsDark.matches);

const PAN_STEP = 80;
const ANYWHERE = {
  j: () => chooseNext(1),
  k: () => chooseNext(-1),
  x: () => byId(`entry-${chosen}`)?.querySelector("input")?.click(),
  b: showNext,
  "+": () => byId("zoom-in").click(),
  "=": () => byId("zoom-in").click(),
  "-": () => byId("zoom-out").click(),
  0: () => camera.fit(),
  escape: () => highlight(undefined),
};
const IN_THE_LIST = { arrowdown: ANYWHERE.j, arrowup: ANYWHERE.k };
const ON_THE_MAP = {
  arrowleft: () => camera.panBy(-PAN_STEP, 0),
  arrowright: () => camera.panBy(PAN_STEP, 0),
  arrowup: () => camera.panBy(0, -PAN_STEP),
  arrowdown: () => camera.panBy(0, PAN_STEP),
};

addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const here = event.target.closest("#list") ? IN_THE_LIST : event.target.matches("body, #stage") ? ON_THE_MAP : {};
  const action = { ...ANYWHERE, ...here }[event.key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  action();
});
