// What the page adds to the review: which files it shows, and what a download would hold.

import { all, control, counted, one } from "../../src/report/html/script/dom.js";
import { make } from "./elements.js";
import { Problem } from "./library.js";

/** @import { Review } from "../../src/report/html/script/review.js" */
/** @import { Chosen, Delivery, Files, Library } from "./library.js" */

/**
 * Names the files under the review's title.
 * @param {Files["files"]} files
 */
export function showSources(files) {
  const edited = files.find(({ role }) => role === "edited")?.name;
  const others = files.filter(({ role }) => role && role !== "edited").map(({ name }) => name);
  const names = others.length > 0 ? `${edited}, with ${others.join(" and ")}` : edited;
  const lines = [make("p", { id: "sources" }, `From ${names}`)];
  if (!document.querySelector(".row")) {
    const doubt = `${edited} has no edits. Is it the untouched export?`;
    lines.push(make("p", { className: "verdict doubtful" }, doubt));
  }
  one("#summary h1").after(...lines);
}

/**
 * Says what a download would hold, or why there is none.
 * @param {Chosen} chosen
 * @param {number} total
 */
export function showOutlook({ taken, isBlocked, downloads }, total) {
  let outlook = `${taken} of ${counted(total, "change")} ticked.`;
  if (total === 0) outlook = "There is nothing to bring into the app.";
  if (isBlocked) outlook = "Settle the errors first, or untick the changes that cause them.";
  one("#outlook").textContent = outlook;
  control("for-app").disabled = control("tab-steps").disabled = isBlocked || taken === 0;
  for (const offer of all("#others [data-output]")) {
    offer.hidden = !downloads.some((output) => output === offer.dataset.output);
  }
}

/** Tells in the review which of its ticked changes would not arrive in the app. */
export class Foresight {
  #review;
  /** The last ticked changes that would all arrive. Fewer of them need no new trial. */
  #arriving = new Set();

  /** @param {Review} review */
  constructor(review) {
    this.#review = review;
  }

  /** @param {Library} library */
  async show(library) {
    document.querySelector("#undelivered")?.remove();
    const ticked = this.#review.ticks.changes.filter(({ box }) => box.checked);
    if (control("for-app").disabled || ticked.every((it) => this.#arriving.has(it))) return;
    try {
      const { undelivered } = (await library.ask("deliver")).value;
      if (undelivered.length === 0) this.#arriving = new Set(ticked);
      else showUndelivered(undelivered);
    } catch (error) {
      // The download meets the same problem, and shows it.
      if (!(error instanceof Problem)) throw error;
    }
  }
}

/** @param {Delivery["undelivered"]} undelivered */
function showUndelivered(undelivered) {
  for (const { change, why } of undelivered) {
    const alert = make("p", { className: "alert warning" }, `Will not arrive in the app. ${why}`);
    one(`#row-${change} .alerts`).append(alert);
  }
  const numbers = undelivered.map(({ change }) => change);
  const which = numbers.length === 1 ? `Change ${numbers}` : `${numbers.length} changes`;
  const text = `${which} will not arrive in the app. The list says why.`;
  one("#summary").append(make("p", { id: "undelivered", className: "verdict doubtful" }, text));
}
