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

/** Which rows each banner lets through. @type {Record<string, string>} */
const BANNERS = {
  losses: "[data-loses]",
  alerts: ":has(.alert:not(.undelivered))",
  undelivered: ":has(.undelivered)",
  choices: ":has(.taken)",
};

/** @param {string | undefined} banner The one that is pressed. */
export function pressBanner(banner) {
  if (banner) one("#panel").dataset.banner = banner;
  else delete one("#panel").dataset.banner;
  for (const button of all("[data-filter]")) {
    const isPressed = button.dataset.filter === banner;
    button.ariaPressed = String(isPressed);
    button.textContent = isPressed ? "Shown" : "Show";
    button.parentElement?.classList.toggle("open", isPressed);
  }
}

export class List {
  #changes;
  /** @type {WeakMap<Element, string>} */
  #texts = new WeakMap();

  /** @param {Change[]} changes In the order of their numbers, and not empty. */
  constructor(changes) {
    this.#changes = changes;
    control("search").addEventListener("input", () => this.filter());
    control("kind").addEventListener("change", () => this.filter());
    control("grouping").addEventListener("change", () => this.#regroup());
    control("show-all").addEventListener("click", () => this.showAll());
  }

  showAll() {
    if (!this.#changes.some(({ row }) => row.hidden) && !one("#panel").dataset.banner) return;
    control("search").value = control("kind").value = "";
    pressBanner(undefined);
    this.filter();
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
    if (row.hidden || (row.matches(".notice") && !row.offsetParent)) this.showAll();
    const group = row.closest("details");
    if (group) group.open = true;
  }

  get #groups() {
    return all(`#by-${control("grouping").value} > .group`);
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
    this.filter();
  }

  /** @param {HTMLElement} row */
  #textOf(row) {
    const text = this.#texts.get(row) ?? searchable(`${row.dataset.zone ?? ""} ${row.textContent}`);
    this.#texts.set(row, text.replace(/\s+/g, " "));
    return this.#texts.get(row) ?? "";
  }

  /** Hides the rows that the search, the kind or the banner leaves out. */
  filter() {
    const sought = searchable(control("search").value).trim().replace(/\s+/g, " ");
    const [kind, { banner }] = [control("kind").value, one("#panel").dataset];
    for (const { row } of this.#changes) {
      const isOtherKind = kind !== "" && row.dataset.kind !== kind;
      const isBeside = banner !== undefined && !row.matches(BANNERS[banner]);
      row.hidden = isOtherKind || isBeside || !this.#textOf(row).includes(sought);
    }
    for (const group of this.#groups) {
      const [shown, total] = [this.shown(group).length, this.#members(group).length];
      group.hidden = shown === 0;
      const [count, details] = [group.querySelector(".count"), group.querySelector("details")];
      if (count) count.textContent = shown < total ? `${shown} of ${total}` : String(total);
      if (details && (sought || banner) && shown < total) details.open = true;
    }
    const [shown, total] = [this.shown().length, this.#changes.length];
    one("#shown").textContent = `${shown} of ${counted(total, "change")} shown.`;
    one("#filtered").hidden = shown === total && !banner;
    this.showTicks();
  }
}
