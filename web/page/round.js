// What the designer has decided about one round of edits: ticks, sides, choices and settings.
//
// Changes are kept by fingerprint and choices by id, so they outlast a newer save of the drawing,
// another setting and a reload. Another location, or a drawing from a newer export, starts afresh.

import { all } from "../../src/report/html/script/dom.js";
import { recall, remember } from "../../src/report/html/script/memory.js";

/** @import { Review } from "../../src/report/html/script/review.js" */
/** @import { TickedNumbers } from "./library.js" */
/** @import { Fields } from "./settings.js" */

/**
 * @typedef {object} Decisions
 * @property {Fields} settings
 * @property {string[]} unticked
 * @property {string[]} drawingWins
 * @property {string[]} choices
 * @property {{ of: string, done: number[] }} steps The ticks on a checklist, and which one it is.
 */

/** By the library's names for the rounds. @type {Record<string, Decisions>} */
let rounds = recall("rounds", {});

export function remembersRounds() {
  return Object.keys(rounds).length > 0;
}

export function forgetRounds() {
  remember("rounds", (rounds = {}));
}

export class Round {
  /** @param {string} name */
  constructor(name) {
    this.name = name;
  }

  /** @returns {Readonly<Decisions>} */
  get decisions() {
    const steps = { of: "", done: [] };
    return rounds[this.name] ?? { settings: {}, unticked: [], drawingWins: [], choices: [], steps };
  }

  /** @param {Partial<Decisions>} news */
  decide(news) {
    rounds[this.name] = { ...this.decisions, ...news };
    remember("rounds", rounds);
  }

  /**
   * Makes the ticks so far in a review that has just been rendered.
   * @param {Review} review
   */
  restoreTicks(review) {
    const unticked = new Set(this.decisions.unticked);
    const leftOut = review.ticks.changes.filter(({ fingerprint }) => unticked.has(fingerprint));
    review.tick(leftOut, false);
    this.#showSides(review);
  }

  /**
   * Takes note of the ticks. Those of changes that this review lacks stay as they were.
   * @param {Review} review
   */
  recordTicks(review) {
    const unticked = new Set(this.decisions.unticked);
    for (const { fingerprint, box } of review.ticks.changes) {
      if (box.checked) unticked.delete(fingerprint);
      else unticked.add(fingerprint);
    }
    this.decide({ unticked: [...unticked] });
    this.#showSides(review);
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
    const others = this.decisions.drawingWins.filter((it) => it !== change.fingerprint);
    this.decide({ drawingWins: drawingWins ? [...others, change.fingerprint] : others });
    review.tick([change], drawingWins);
    this.recordTicks(review);
  }

  /**
   * @param {Review} review
   * @returns {TickedNumbers}
   */
  inNumbers({ ticks }) {
    const won = new Set(this.decisions.drawingWins);
    const settled = ticks.changes.filter(({ fingerprint }) => won.has(fingerprint));
    return {
      unticked: ticks.unticked.map(({ number }) => number),
      drawingWins: settled.map(({ number }) => number),
    };
  }

  /** @param {Review} review */
  #showSides({ ticks }) {
    const won = new Set(this.decisions.drawingWins);
    for (const side of /** @type {HTMLInputElement[]} */ (all(".sides input"))) {
      const change = ticks.get(Number(side.closest(".row")?.getAttribute("data-label")));
      if (!change) continue;
      const drawingWins = change.box.checked && won.has(change.fingerprint);
      side.checked = side.value === "drawing" ? drawingWins : !change.box.checked;
    }
  }
}
