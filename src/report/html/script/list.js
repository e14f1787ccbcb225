// The list of changes: its groups, its filters and its search.

import { all, control, counted, numbersIn, one } from "./dom.js";

/** @import { Change } from "./ticks.js" */

/**
 * Text as the search compares it: without case and accents.
 * @param {string} text
 */
function searchable(text) {
  return text
    .normalize("NFD")
    .replace(/\p{Mark}/gu, "")
    .toLowerCase();
}

/**
 * Has a box stand for several changes: ticked, unticked, or in between.
 * @param {HTMLInputElement | null} box
 * @param {Change[]} changes
 */
function showTicksIn(box, changes) {
  if (!box) return;
  const ticked = changes.filter((change) => change.box.checked).length;
  box.checked = ticked > 0 && ticked === changes.length;
  box.indeterminate = ticked > 0 && ticked < changes.length;
}

export class List {
  #changes;
  /** @type {WeakMap<Element, string>} */
  #texts = new WeakMap();

  /** @param {Change[]} changes In the order of their numbers, and not empty. */
  constructor(changes) {
    this.#changes = changes;
    control("search").addEventListener("input", () => this.#filter());
    control("kind").addEventListener("change", () => this.#filter());
    control("grouping").addEventListener("change", () => this.#regroup());
    control("costly").addEventListener("click", () => {
      this.#isOnlyCostly = !this.#isOnlyCostly;
      this.#filter();
    });
  }

  /**
   * The changes that the filters let through, in a group or else in the whole list.
   * @param {HTMLElement | null} [group]
   */
  shown(group) {
    return (group ? this.#members(group) : this.#changes).filter(({ row }) => !row.hidden);
  }

  /** Brings the boxes of the groups in line with those of their changes. */
  showTicks() {
    showTicksIn(control("tick-shown"), this.shown());
    for (const group of this.#groups) {
      showTicksIn(group.querySelector(":scope > .take input"), this.shown(group));
    }
  }

  /**
   * Undoes whatever hides a row.
   * @param {HTMLElement} row
   */
  uncover(row) {
    if (row.hidden) {
      control("search").value = control("kind").value = "";
      this.#isOnlyCostly = false;
      this.#filter();
    }
    const group = row.closest("details");
    if (group) group.open = true;
  }

  get #groups() {
    return all(`#by-${control("grouping").value} > .group`);
  }

  get #isOnlyCostly() {
    return control("costly").getAttribute("aria-pressed") === "true";
  }

  set #isOnlyCostly(isOn) {
    control("costly").setAttribute("aria-pressed", String(isOn));
  }

  /** @param {HTMLElement} group */
  #members(group) {
    return numbersIn(group.dataset.rows).map((index) => this.#changes[index]);
  }

  #regroup() {
    for (const grouping of all("#changes > div")) {
      grouping.hidden = grouping.id !== `by-${control("grouping").value}`;
    }
    for (const group of this.#groups) {
      one("ul", group).append(...this.#members(group).map(({ row }) => row));
    }
    this.#filter();
  }

  /** @param {HTMLElement} row */
  #textOf(row) {
    const text = this.#texts.get(row) ?? searchable(`${row.dataset.zone ?? ""} ${row.textContent}`);
    this.#texts.set(row, text.replace(/\s+/g, " "));
    return this.#texts.get(row) ?? "";
  }

  #filter() {
    const sought = searchable(control("search").value).trim().replace(/\s+/g, " ");
    const [kind, isOnlyCostly] = [control("kind").value, this.#isOnlyCostly];
    for (const { row } of this.#changes) {
      const isOtherKind = kind !== "" && row.dataset.kind !== kind;
      const isHarmless = isOnlyCostly && row.dataset.loses !== "calibration";
      row.hidden = isOtherKind || isHarmless || !this.#textOf(row).includes(sought);
    }
    for (const group of this.#groups) {
      const [shown, total] = [this.shown(group).length, this.#members(group).length];
      group.hidden = shown === 0;
      const [count, details] = [group.querySelector(".count"), group.querySelector("details")];
      if (count) count.textContent = shown < total ? `${shown} of ${total}` : String(total);
      if (details && sought && shown < total) details.open = true;
    }
    const shown = this.shown().length;
    const isWhole = shown === this.#changes.length;
    one("#shown").textContent = isWhole ? "Tick all" : `Tick the ${counted(shown, "change")} shown`;
    one("#no-match").hidden = shown > 0;
    this.showTicks();
  }
}
