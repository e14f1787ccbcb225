// Which changes are ticked. Each row says which others go with it.

import { all, numbersIn, one } from "./dom.js";

/**
 * @typedef {object} Change
 * @property {number} number
 * @property {string} fingerprint Names the same change in a newer save of the drawing.
 * @property {HTMLElement} row
 * @property {HTMLInputElement} box
 */

export class Ticks {
  /** In the order of their numbers. @type {Change[]} */
  changes;
  /** @type {Map<number, Change>} */
  #byNumber;

  constructor() {
    this.changes = all(".change").map((row) => ({
      number: Number(row.dataset.label),
      fingerprint: row.dataset.fingerprint ?? "",
      row,
      box: /** @type {HTMLInputElement} */ (one(".take input", row)),
    }));
    this.changes.sort((a, b) => a.number - b.number);
    this.#byNumber = new Map(this.changes.map((change) => [change.number, change]));
  }

  /** @param {number} number */
  get(number) {
    return this.#byNumber.get(number);
  }

  get unticked() {
    return this.changes.filter(({ box }) => !box.checked);
  }

  /**
   * Ticks or unticks changes, and those that go with them.
   * @param {Change[]} changes
   * @param {boolean} isTicked
   * @returns {Change[]} The others that went with them.
   */
  set(changes, isTicked) {
    const asked = changes.filter(({ box }) => !box.disabled);
    for (const { box } of asked) box.checked = isTicked;
    const linked = asked.flatMap(({ row }) =>
      numbersIn(row.dataset[isTicked ? "ticks" : "unticks"]),
    );
    const others = [];
    for (const other of linked.map((number) => this.get(number))) {
      if (!other || other.box.disabled || other.box.checked === isTicked) continue;
      other.box.checked = isTicked;
      others.push(other);
    }
    return others.sort((a, b) => a.number - b.number);
  }
}
