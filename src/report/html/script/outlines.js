// The outlines of the touched polygons, as the ticks have them. `outlines.rs` lists the variants.

import { all, one } from "./dom.js";

/**
 * Values, each with the number of a change. The first whose change is ticked holds, and the last
 * has none.
 * @template T
 * @typedef {[number | null, T][]} Alternatives
 */

/**
 * @typedef {object} Variants
 * @property {number[]} changes
 * @property {Alternatives<Alternatives<string>[]>} ring Its corners, each as `x,y`.
 * @property {number[]} loose The indices of the old edges that are not drawn with the mesh.
 */

/** @typedef {Variants & { group: Element }} Outline */

/**
 * A ring as SVG's `points`, and its edges, each with the last change that put it where it is.
 * @param {Variants["ring"]} ring
 * @param {(change: number) => boolean} isTicked
 */
function shapeOf(ring, isTicked) {
  /** @type {<T>(alternatives: Alternatives<T>) => [number | null, T]} */
  const pick = (alternatives) =>
    alternatives.filter(([change]) => change === null || isTicked(change))[0];
  const [ringBy, alternatives] = pick(ring);
  const corners = alternatives.map(pick);
  const edges = corners.map(([startBy, start], index) => {
    const [endBy, end] = corners[(index + 1) % corners.length];
    return { by: Math.max(ringBy ?? 0, startBy ?? 0, endBy ?? 0), path: segment(start, end) };
  });
  return { points: corners.map(([, corner]) => corner).join(" "), edges };
}

/**
 * An edge as path data, which is the same from either end.
 * @param {string} start
 * @param {string} end
 */
function segment(start, end) {
  const [a, b] = [start, end].map((corner) => corner.split(",").map(Number));
  return (a[0] - b[0] || a[1] - b[1]) <= 0 ? `M${start} ${end}` : `M${end} ${start}`;
}

/**
 * @param {Outline} outline
 * @param {(change: number) => boolean} isTicked
 */
function draw({ group, ring, changes, loose }, isTicked) {
  const [was, now] = [shapeOf(ring, () => false), shapeOf(ring, isTicked)];
  const [oldPaths, newPaths] = [was, now].map(({ edges }) => edges.map(({ path }) => path));
  const loosePaths = loose.map((index) => oldPaths[index]);
  const coming = now.edges.filter(({ path }) => !oldPaths.includes(path));
  // In the order of the group's elements.
  const paths = [
    loosePaths.filter((path) => newPaths.includes(path)),
    loosePaths.filter((path) => !newPaths.includes(path)),
    ...changes.map((change) => coming.filter(({ by }) => by === change).map(({ path }) => path)),
  ];
  for (const [index, element] of all("path", group).entries()) {
    element.setAttribute("d", paths[index].join(""));
  }
  one(".now", group).setAttribute("points", now.points);
  group.classList.toggle("idle", now.points === was.points);
  group.classList.toggle("deleted", now.points !== was.points && now.points === "");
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
    for (const outline of new Set(changes.flatMap((change) => this.of(change)))) {
      draw(outline, isTicked);
    }
  }

  static #read() {
    /** @type {Variants[]} */
    const variants = JSON.parse(one("#variants").textContent ?? "");
    const byChange = new Map();
    for (const [index, group] of all("#outlines > g").entries()) {
      const outline = { group, ...variants[index] };
      for (const change of variants[index].changes) {
        if (!byChange.has(change)) byChange.set(change, []);
        byChange.get(change).push(outline);
      }
    }
    return byChange;
  }
}
