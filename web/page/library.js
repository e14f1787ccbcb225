// The library, as the page sees it: requests to the worker, and the shapes of its answers.

import { one } from "../../src/report/html/script/dom.js";

/** @import { Parts } from "../../src/report/html/script/review.js" */
/** @import { Settings } from "./settings.js" */

/**
 * @typedef {"edited" | "base" | "state" | "survey" | "floor-plan"} Role
 * @typedef {"replacement" | "svg" | "state" | "backup" | "plan" | "review"} Output
 *
 * @typedef {object} Files
 * @property {{ name: string, role: Role | null, possibleRoles: Role[] }[]} files
 * @property {{ role: Role, candidates: string[] } | null} question
 * @property {{ id: string, name: string | null }[]} locations
 *
 * @typedef {object} Choice Changes are given by their numbers.
 * @property {number[]} unticked
 * @property {number[]} drawingWins
 *
 * @typedef {object} Chosen
 * @property {Parts} parts
 * @property {number} taken How many changes are left.
 * @property {boolean} isBlocked
 * @property {Output[]} downloads Besides those for the app.
 *
 * @typedef {object} Step
 * @property {string} title
 * @property {string[]} details
 * @property {string | null} answer What the app will say.
 * @property {string | null} file
 *
 * @typedef {{ change: number, what: string, why: string }} Shortfall
 *
 * @typedef {object} Delivery
 * @property {Step[]} checklist
 * @property {(Shortfall & { needsReplace: boolean })[]} undelivered
 * @property {string[]} sideEffects
 * @property {string | null} replacement The name of the backup, which is written on request.
 *
 * @typedef {object} Unplanned
 * @property {string} what
 * @property {string} why
 *
 * @typedef {object} Verdict
 * @property {boolean} isComplete
 * @property {string} summary
 * @property {Shortfall[]} missing
 * @property {Shortfall[]} changedSince
 * @property {Unplanned[]} harm
 * @property {Unplanned[]} otherWork
 * @property {string[]} unchecked
 * @property {string[]} notes
 *
 * @typedef {object} Requests
 * @property {(packedModule: string) => Promise<void>} start
 * @property {(drawing: File, settings: Settings) => void} rehearse Plans, and keeps nothing.
 * @property {(file: File) => void} add
 * @property {(name: string) => void} remove
 * @property {(name: string, role: Role) => void} setRole
 * @property {() => Files} files
 * @property {(settings: Settings) => string} plan Gives the review, as HTML.
 * @property {() => void} floorPlan Writes the image, if there is one.
 * @property {(choice: Choice) => Chosen} choose
 * @property {() => Delivery} deliver Writes the files for the app.
 * @property {(output: Output, now: number) => void} write
 * @property {(replacement: File) => void} writeZip The file is empty if no step replaces.
 * @property {(file: File) => boolean} takeSteps Whether it is the steps.json of an earlier visit.
 * @property {(fresh: File) => Verdict | null} verify Null for a file that is no fresh export.
 */

/** What the library refused, in its own words. */
export class Problem extends Error {
  place = "";
  reason = "";
  /** @type {string[]} */
  details = [];
  remedy = "";
  /** The settings that would get past it. @type {string[]} */
  settings = [];

  /** @param {Partial<Problem>} members */
  constructor(members) {
    super(members.reason);
    Object.assign(this, members);
  }
}

/** The library failed in a way that it did not foresee, and must be started again. */
export class Crash extends Error {}

/**
 * Reads a slice that the worker is not allowed to.
 * @param {Blob} slice
 * @param {MessagePort} port
 */
async function readForWorker(slice, port) {
  const bytes = await slice.arrayBuffer().catch(() => new ArrayBuffer(0));
  port.postMessage(bytes, [bytes]);
}

export class Library {
  #worker;
  #onProgress;
  /** The last request. The next waits for it. @type {Promise<unknown>} */
  #last = Promise.resolve();
  #started;

  /** @param {(share: number) => void} onProgress Told how much of a file has been read. */
  constructor(onProgress) {
    const source = new Blob([one("#worker").textContent ?? ""], { type: "text/javascript" });
    this.#worker = new Worker(URL.createObjectURL(source));
    this.#onProgress = onProgress;
    this.#started = this.#send("start", [one("#module").textContent ?? ""]);
    // A failure is shown when the first request meets it.
    this.#started.catch(() => {});
  }

  /**
   * @template {keyof Requests} Name
   * @param {Name} name
   * @param {Parameters<Requests[Name]>} args
   * @returns {Promise<{ value: ReturnType<Requests[Name]>, files: File[] }>}
   */
  ask(name, ...args) {
    const answer = this.#last.then(() => this.#started).then(() => this.#send(name, args));
    this.#last = answer.catch(() => {});
    return answer;
  }

  close() {
    this.#worker.terminate();
  }

  /**
   * @param {keyof Requests} name
   * @param {unknown[]} args
   */
  #send(name, args) {
    return new Promise((resolve, reject) => {
      this.#worker.onerror = ({ message }) => reject(new Crash(message));
      this.#worker.onmessage = ({ data, ports }) => {
        if ("progress" in data) this.#onProgress(data.progress);
        else if ("slice" in data) readForWorker(data.slice, ports[0]);
        else if ("problem" in data) reject(new Problem(data.problem));
        else if ("crash" in data) reject(new Crash(data.crash));
        else resolve(data);
      };
      this.#worker.postMessage({ name, args });
    });
  }
}
