// The final check: a fresh export of the app, held against the steps that were followed.

import { showActivity } from "./status.js";
import { showLaterCheck, showVerdict } from "./steps.js";

/** @import { Library } from "./library.js" */

export class FinalCheck {
  /** The steps.json of another visit or download, in place of the steps on show. @type {File?} */
  earlierSteps = null;
  /** The export that showed that everything arrived. It ends the round. @type {File?} */
  passedExport = null;
  #showFiles;

  /** @param {() => void} showFiles Goes to where a check against earlier steps is shown. */
  constructor(showFiles) {
    this.#showFiles = showFiles;
  }

  /**
   * Makes the check, if the files are for that.
   * @param {Library} library
   * @param {File[]} dropped
   * @returns {Promise<File[]>} The files that are for something else.
   */
  async take(library, dropped) {
    const others = [];
    for (const file of dropped) {
      const { value: isSteps } = await library.ask("takeSteps", file);
      if (isSteps) this.earlierSteps = file;
      else others.push(file);
    }
    if (others.length < dropped.length) {
      this.#showFiles();
      showLaterCheck();
    }
    const isExpected = this.earlierSteps || document.body.dataset.view === "steps";
    if (!isExpected || others.length !== 1) return others;

    const [fresh] = others;
    showActivity(`Checking ${fresh.name}`);
    // The library lets go of them whenever it makes steps of its own.
    if (this.earlierSteps) await library.ask("takeSteps", this.earlierSteps);
    const { value: verdict } = await library.ask("verify", fresh);
    if (!verdict) return others;
    this.passedExport = verdict.isComplete ? fresh : null;
    if (this.earlierSteps) {
      this.#showFiles();
      showLaterCheck(verdict);
    } else {
      showVerdict(verdict);
    }
    return [];
  }
}
