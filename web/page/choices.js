// The reader's ticks and sides. They are kept by fingerprint, so they outlast a newer save of the
// drawing, another setting and a reload.

import { all } from "../../src/report/html/script/dom.js";
import { recall, remember } from "../../src/report/html/script/memory.js";

/** @import { Review } from "../../src/report/html/script/review.js" */
/** @import { Choice } from "./library.js" */

/** @type {(key: string) => Set<string>} */
const recallSet = (key) => new Set(recall(key, []));

export class Choices {
  #unticked = recallSet("unticked");
  #drawingWins = recallSet("drawing-wins");

  get isEmpty() {
    return this.#unticked.size + this.#drawingWins.size === 0;
  }

  clear() {
    this.#unticked.clear();
    this.#drawingWins.clear();
    this.#remember();
  }

  /**
   * Makes the choices so far in a review that has just been rendered.
   * @param {Review} review
   */
  restore(review) {
    const { changes } = review.ticks;
    review.tick(
      changes.filter(({ fingerprint }) => this.#unticked.has(fingerprint)),
      false,
    );
    this.#showSides(review);
  }

  /**
   * Takes note of the ticks. Those of changes that this review lacks stay as they were.
   * @param {Review} review
   */
  record(review) {
    for (const { fingerprint, box } of review.ticks.changes) {
      if (box.checked) this.#unticked.delete(fingerprint);
      else this.#unticked.add(fingerprint);
    }
    this.#showSides(review);
    this.#remember();
  }

  /**
   * Settles a conflict. To keep what the app has is to leave the change out.
   * @param {Review} review
   * @param {number} number
   * @param {boolean} drawingWins
   */
  takeSide(review, number, drawingWins) {
    const change = review.ticks.get(number);
    if (!change) return;
    if (drawingWins) this.#drawingWins.add(change.fingerprint);
    else this.#drawingWins.delete(change.fingerprint);
    review.tick([change], drawingWins);
    this.record(review);
  }

  /**
   * @param {Review} review
   * @returns {Choice}
   */
  inNumbers({ ticks }) {
    const settled = ticks.changes.filter(({ fingerprint }) => this.#drawingWins.has(fingerprint));
    return {
      unticked: ticks.unticked.map(({ number }) => number),
      drawingWins: settled.map(({ number }) => number),
    };
  }

  /** @param {Review} review */
  #showSides({ ticks }) {
    for (const side of /** @type {HTMLInputElement[]} */ (all(".sides input"))) {
      const change = ticks.get(Number(side.closest(".row")?.getAttribute("data-label")));
      if (!change) continue;
      const drawingWins = change.box.checked && this.#drawingWins.has(change.fingerprint);
      side.checked = side.value === "drawing" ? drawingWins : !change.box.checked;
    }
  }

  #remember() {
    remember("unticked", [...this.#unticked]);
    remember("drawing-wins", [...this.#drawingWins]);
  }
}
