// The work that is under way and waiting. One piece runs at a time.

import { clearProblems, showActivity } from "./status.js";

export class Queue {
  #last = Promise.resolve();
  #length = 0;
  #onFailure;
  hasBegun = false;

  /** @param {(error: unknown) => void} onFailure */
  constructor(onFailure) {
    this.#onFailure = onFailure;
  }

  /** Whether more work waits behind the piece that is running. */
  get hasMore() {
    return this.#length > 1;
  }

  /** @param {() => Promise<unknown>} work */
  add(work) {
    this.#length++;
    this.hasBegun = true;
    document.body.ariaBusy = "true";
    this.#last = this.#last.then(async () => {
      clearProblems();
      await work().catch(this.#onFailure);
      showActivity("");
      if (--this.#length === 0) document.body.ariaBusy = null;
    });
  }
}
