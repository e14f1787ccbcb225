// The work that is under way and waiting. One piece runs at a time.

import { clearProblems, showActivity } from "./status.js";

export class Queue {
  #last = Promise.resolve();
  #length = 0;
  #onFailure;
  #whenIdle;
  hasBegun = false;

  /**
   * @param {(error: unknown) => void} onFailure
   * @param {() => Promise<void>} whenIdle Work that can wait until there is no other.
   */
  constructor(onFailure, whenIdle) {
    this.#onFailure = onFailure;
    this.#whenIdle = whenIdle;
  }

  /** @param {() => Promise<unknown>} work */
  add(work) {
    // A message that came while this work was waiting has not been read yet.
    if (this.#length++ === 0) clearProblems();
    this.hasBegun = true;
    document.body.ariaBusy = "true";
    this.#last = this.#last.then(async () => {
      await work().catch(this.#onFailure);
      if (this.#length === 1) await this.#whenIdle().catch(this.#onFailure);
      showActivity("");
      if (--this.#length === 0) document.body.ariaBusy = null;
    });
  }
}
