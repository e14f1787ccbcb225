// The outlines of the touched polygons, as the ticks have them. `outlines.rs` lists the variants.

import { all, one } from "./dom.js";

/**
 * Values, each with the number of a change. The first whose change is ticked holds, and the last
 * has none.
 * @template T
 * @typedef {[number | null, T][]} Alternatives
 */

/** @typedef {{ changes: number[], ring: Alternatives<Alternatives<string>[]> }} Variants */
/** @typedef {{ group: Element, ring: Variants["ring"] }} Outline */

/**
 * @param {Variants["ring"]} ring
 * @param {(change: number) => boolean} isTicked
 */
function pointsOf(ring, isTicked) {
  /** @type {<T>(alternatives: Alternatives<T>) => T} */
  const pick = (alternatives) =>
    alternatives.filter(([change]) => change === null || isTicked(change))[0][1];
  return pick(ring).map(pick).join(" ");
}

export class Outlines {
  /** @type {Map<number, Outline[]> | undefined} */
  #byChange;

  /**
   * The outlines that a change touches.
   * @param {number} change
   */
  of(change) {
    this.#byChange ??= Outlines.#read();
    return this.#byChange.get(change) ?? [];
  }

  /**
   * @param {number[]} changes
   * @param {(change: number) => boolean} isTicked
   */
  redraw(changes, isTicked) {
    for (const { group, ring } of new Set(changes.flatMap((change) => this.of(change)))) {
      const [was, now] = [pointsOf(ring, () => false), pointsOf(ring, isTicked)];
      one(".now", group).setAttribute("points", now);
      group.classList.toggle("idle", now === was);
      group.classList.toggle("deleted", now !== was && now === "");
    }
  }

  static #read() {
    /** @type {Variants[]} */
    const variants = JSON.parse(one("#variants").textContent ?? "");
    const byChange = new Map();
    for (const [index, group] of all("#outlines > g").entries()) {
      const outline = { group, ring: variants[index].ring };
      for (const change of variants[index].changes) {
        if (!byChange.has(change)) byChange.set(change, []);
        byChange.get(change).push(outline);
      }
    }
    return byChange;
  }
}
