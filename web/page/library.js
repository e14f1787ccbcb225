// The library, as the page sees it: requests to the worker, and the shapes of its answers.

import { one } from "../../src/report/html/script/dom.js";

/** @import { Parts } from "../../src/report/html/script/review.js" */
/** @import { Settings } from "./settings.js" */

/**
 * `src/live` documents these.
 * @typedef {"edited" | "base" | "state" | "survey" | "floor-plan"} Role
 * @typedef {"review" | "check" | "undo"} Task
 * @typedef {string | { "for-app": string }} Download
 *
 * @typedef {object} ListedFile
 * @property {number} id
 * @property {string} name
 * @property {string} purpose
 * @property {boolean} isUsed
 * @property {Role[]} otherRoles
 * @property {string | null} surprise
 *
 * @typedef {object} Overview
 * @property {ListedFile[]} files
 * @property {number[]} question
 * @property {{ id: string, name: string | null }[]} locations
 * @property {Task} task
 * @property {Task[]} tasks
 * @property {boolean} awaitsExport
 * @property {string | null} round
 *
 * @typedef {object} Shown
 * @property {string} html
 * @property {"drawing" | "comparison" | "check" | "undo"} kind
 * @property {string[]} choices
 *
 * @typedef {{ unticked: number[], drawingWins: number[] }} TickedNumbers
 *
 * @typedef {object} Ticked
 * @property {Parts} parts
 * @property {boolean} isBlocked
 * @property {boolean} hasSteps
 * @property {boolean} canUndo
 * @property {Download[]} downloads
 *
 * @typedef {{ words: string, lines: string, focus: number[] | null }} Preview
 *
 * @typedef {object} Steps
 * @property {string} html
 * @property {string} id
 * @property {string} zip
 * @property {string[]} files
 * @property {string | null} replacement
 * @property {boolean} wantsReplace
 * @property {boolean} isEmpty
 *
 * @typedef {object} Requests
 * @property {(packedModule: string) => Promise<void>} start
 * @property {(drawing: File) => void} rehearse Plans, and keeps nothing.
 * @property {() => void} clear
 * @property {(file: File) => void} examine
 * @property {() => Partial<Problem>[]} takeDrop
 * @property {(id: number) => void} remove
 * @property {(id: number, role: Role) => void} setRole
 * @property {(task: Task) => void} setTask
 * @property {() => Overview} overview
 * @property {(settings: Settings, choices: string[]) => Shown} show
 * @property {(ticks: TickedNumbers) => Ticked} tick
 * @property {() => Parts | null} foresee
 * @property {(choice: string) => Preview} preview
 * @property {(choice: string) => void} prepareChoice
 * @property {(choice: string) => Shown} takeChoice
 * @property {() => Steps} steps
 * @property {(download: Download, now: number) => string | undefined} write Gives the name.
 * @property {(replacement: File) => string} writeZip The file is empty if no step replaces.
 * @property {(missesOne: boolean, now: number) => string} pretend Gives an export.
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
   * @returns {Promise<ReturnType<Requests[Name]>>}
   */
  async ask(name, ...args) {
    return (await this.#inTurn(name, args)).value;
  }

  /**
   * For a request that writes a file, and gives its name.
   * @template {"write" | "writeZip"} Name
   * @param {Name} name
   * @param {Parameters<Requests[Name]>} args
   */
  async askForFile(name, ...args) {
    const { value, written } = await this.#inTurn(name, args);
    // Without a type, a browser may go by the content, and add an extension to the name.
    return value ? new File([written], value, { type: "application/octet-stream" }) : null;
  }

  /**
   * @param {keyof Requests} name
   * @param {unknown[]} args
   */
  #inTurn(name, args) {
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
