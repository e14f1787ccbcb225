// Ties the list, the map, the buttons and the keys together.

import { Camera } from "./camera.js";
import { all, control, numbersIn, one, ranges, reached } from "./dom.js";
import { List, pressBanner } from "./list.js";
import { Outlines } from "./outlines.js";
import { Ticks } from "./ticks.js";

/** @import { Change } from "./ticks.js" */

/**
 * What the library renders again for a selection: the content of elements by their ids, and the
 * alerts in rows by their numbers.
 * @typedef {{ elements: Record<string, string>, alerts: Record<string, string> }} Parts
 */

const ZOOM_STEP = 1.6;
const PAN_STEP = 80;

export class Review {
  ticks = new Ticks();
  /** @type {Camera} */
  camera;
  #outlines = new Outlines();
  #list = this.ticks.changes.length > 0 ? new List(this.ticks.changes) : undefined;
  #onTick;
  #listening = new AbortController();
  /** The row, mark and lines of each change, by its number. @type {Map<string, Element[]>} */
  #elements = new Map();
  /** The number or the letter of what is highlighted. @type {string | undefined} */
  #chosen;
  /** @type {Record<string, string>} */
  #parts = {};

  /**
   * Takes over the review that is in the document.
   * @param {() => void} onTick Called when the reader has changed the ticks.
   * @param {Review} [earlier] The review that it replaces, whose view of the map it keeps.
   */
  constructor(onTick, earlier) {
    this.#onTick = onTick;
    document.documentElement.classList.add("live");
    this.camera = new Camera(one("#stage"), one("#sheet"), one("#scale"), earlier?.camera);
    for (const element of all("[data-label]")) {
      const label = element.dataset.label ?? "";
      if (!this.ticks.get(Number(label))) continue;
      this.#elements.set(label, [...(this.#elements.get(label) ?? []), element]);
    }
    this.#list?.showTicks();
    this.#listen();
    showTheme();
  }

  close() {
    this.#listening.abort();
    this.camera.close();
  }

  /**
   * Ticks or unticks changes with those that go with them, and shows the result.
   * @param {Change[]} changes
   * @param {boolean} isTicked
   */
  tick(changes, isTicked) {
    if (changes.length === 0) return;
    const others = this.ticks.set(changes, isTicked);
    const numbers = [...changes, ...others].map(({ number }) => number);
    const isOn = (/** @type {number} */ number) => this.ticks.get(number)?.box.checked ?? false;
    for (const number of numbers) {
      const elements = this.#elements.get(String(number)) ?? [];
      for (const element of elements) element.classList.toggle("off", !isOn(number));
    }
    this.#outlines.redraw(numbers, isOn);
    this.#list?.showTicks();
    const [total, unticked] = [this.ticks.changes.length, this.ticks.unticked.length];
    one("#ticked-count").textContent = unticked > 0 ? `${total - unticked} of ` : "";

    const which = ranges(others.map(({ number }) => number)).replaceAll(",", ", ");
    const sentence = isTicked
      ? `Ticked too, because your choice needs them: ${which}.`
      : `Unticked too, because they need what you left out: ${which}.`;
    one("#linked").textContent = which && sentence;
  }

  /**
   * Puts in what the library says of the ticked changes.
   * @param {Parts} parts
   */
  update({ elements, alerts }) {
    for (const [id, html] of Object.entries(elements)) {
      if (this.#parts[id] === html) continue;
      this.#parts[id] = one(`#${id}`).innerHTML = html;
      if (id === "notice-marks") this.camera.findPins();
      if (id === "verdicts") pressBanner(one("#panel").dataset.banner);
    }
    for (const shown of all(".change .alerts:not(:empty)")) shown.replaceChildren();
    for (const [number, html] of Object.entries(alerts)) {
      one(`#row-${number} .alerts`).innerHTML = html;
    }
  }

  /**
   * Highlights a change or a notice, and brings its mark and its row into view.
   * @param {string} label
   */
  choose(label) {
    this.#highlight(label);
    this.camera.show(numbersIn(one(`#mark-${label}`).dataset.focus));
    const row = one(`#row-${label}`);
    this.#list?.uncover(row);
    one("a", row).focus({ preventScroll: true });
    scrollToRow(row);
  }

  /** @param {string} [label] */
  #highlight(label) {
    for (const element of all(".chosen")) element.classList.remove("chosen");
    this.#chosen = label;
    one("#linked").textContent = "";
    if (!label) return;
    const outlines = this.#outlines.of(Number(label)).map(({ group }) => group);
    for (const element of [...all(`[data-label="${label}"]`), ...outlines]) {
      element.classList.add("chosen");
    }
  }

  /** @param {1 | -1} step */
  #chooseNext(step) {
    const rows = all(".row[data-label]").filter((row) =>
      row.matches(".notice") ? row.offsetParent : !row.hidden,
    );
    const labels = rows.map((row) => row.dataset.label);
    const index = labels.indexOf(this.#chosen);
    const next = index < 0 ? labels.at(step > 0 ? 0 : -1) : labels[index + step];
    if (next) this.choose(next);
  }

  /** @param {Event} event */
  #onBoxChanged(event) {
    const box = reached(event, ".take input, #tick-shown");
    if (!(box instanceof HTMLInputElement)) return;
    const change = this.ticks.get(Number(reached(event, ".change")?.dataset.label));
    const changes = change ? [change] : (this.#list?.shown(reached(event, ".group")) ?? []);
    // If the summary shrank with a tick, the next box would slip from under the pointer.
    one("#summary").style.minHeight = `${one("#summary").offsetHeight}px`;
    this.tick(changes, box.checked);
    this.#onTick();
  }

  /** @param {MouseEvent} event */
  #onClick(event) {
    const banner = reached(event, "[data-filter]")?.dataset.filter;
    if (banner) {
      pressBanner(banner === one("#panel").dataset.banner ? undefined : banner);
      this.#list?.filter();
    }
    const label = reached(event, ".mark, .row[data-label]")?.dataset.label;
    if (label && !reached(event, "label, button, .more summary, .offer")) {
      event.preventDefault();
      this.choose(label);
    }
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    const isTyping = reached(event, "select, input:not([type=checkbox], [type=radio])");
    const isModified = event.ctrlKey || event.metaKey || event.altKey;
    // The list can stay in view beside something else, such as the steps.
    if (isTyping || isModified || !one("#stage").offsetParent) return;
    /** @type {Record<string, () => void>} */
    const actions = {
      j: () => this.#chooseNext(1),
      k: () => this.#chooseNext(-1),
      x: () => this.ticks.get(Number(this.#chosen))?.box.click(),
      b: showNextView,
      "+": () => this.camera.zoomBy(ZOOM_STEP),
      "=": () => this.camera.zoomBy(ZOOM_STEP),
      "-": () => this.camera.zoomBy(1 / ZOOM_STEP),
      0: () => this.camera.fit(),
      escape: () => this.#highlight(undefined),
    };
    if (reached(event, ".row") && !reached(event, ".sides")) {
      Object.assign(actions, { arrowdown: actions.j, arrowup: actions.k });
    } else if (event.target === document.body || reached(event, "#stage")) {
      Object.assign(actions, {
        arrowleft: () => this.camera.panBy(-PAN_STEP, 0),
        arrowright: () => this.camera.panBy(PAN_STEP, 0),
        arrowup: () => this.camera.panBy(0, -PAN_STEP),
        arrowdown: () => this.camera.panBy(0, PAN_STEP),
      });
    }
    const action = actions[event.key.toLowerCase()];
    if (!action) return;
    event.preventDefault();
    action();
  }

  /** What is signed is the whole plan, whatever part of it was on the screen. */
  #prepareToPrint() {
    this.#list?.showAll();
    pressBanner(undefined);
    for (const group of all(".group > details")) group.setAttribute("open", "");
    one("#printed-on").textContent = new Date().toLocaleDateString("en-GB", { dateStyle: "long" });
  }

  #listen() {
    const untilClosed = { signal: this.#listening.signal };
    addEventListener("click", (event) => this.#onClick(event), untilClosed);
    addEventListener("keydown", (event) => this.#onKey(event), untilClosed);
    addEventListener("beforeprint", () => this.#prepareToPrint(), untilClosed);
    SYSTEM_IS_DARK.addEventListener("change", showTheme, untilClosed);
    one("#panel").addEventListener("change", (event) => this.#onBoxChanged(event));
    const buttons = {
      "zoom-in": () => this.camera.zoomBy(ZOOM_STEP),
      "zoom-out": () => this.camera.zoomBy(1 / ZOOM_STEP),
      "zoom-fit": () => this.camera.fit(),
      theme: switchTheme,
      print: () => print(),
    };
    for (const [id, action] of Object.entries(buttons))
      control(id).addEventListener("click", action);
  }
}

/**
 * Rows that are out of view have only an estimated height. A scroll past them lays some out, which
 * shifts the row, and not every browser makes up for that. So it scrolls until the row is at rest.
 * @param {HTMLElement} row
 */
async function scrollToRow(row) {
  const FRAMES_AT_REST = 3;
  const MAX_FRAMES = 30;
  for (let frame = 0, atRest = 0; frame < MAX_FRAMES && atRest < FRAMES_AT_REST; frame++) {
    if (!row.classList.contains("chosen")) return;
    row.scrollIntoView({ block: "nearest" });
    const { bottom } = row.getBoundingClientRect();
    await new Promise(requestAnimationFrame);
    atRest = row.getBoundingClientRect().bottom === bottom ? atRest + 1 : 0;
  }
}

function showNextView() {
  /** @type {HTMLInputElement[]} */
  const views = all("[name=show]");
  views[(views.findIndex((view) => view.checked) + 1) % views.length].checked = true;
}

const SYSTEM_IS_DARK = matchMedia("(prefers-color-scheme: dark)");

function isDark() {
  const { theme } = document.documentElement.dataset;
  return theme ? theme === "dark" : SYSTEM_IS_DARK.matches;
}

function showTheme() {
  control("theme").setAttribute("aria-pressed", String(isDark()));
}

function switchTheme() {
  document.documentElement.dataset.theme = isDark() ? "light" : "dark";
  showTheme();
}
