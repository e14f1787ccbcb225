// Runs the library, away from the page's thread. It answers one request at a time.

import { HeldFile } from "./held-file.js";

/** @import { Requests } from "./library.js" */

/** Few, because a real request has to wait for them. */
const RUNS_IN_A_REHEARSAL = 4;

/** The files that the library reads, by their handles. @type {HeldFile[]} */
const held = [];
/** What the library has written for this request. */
let written = new Blob();
let bytesRead = 0;
let panic = "";
/** @type {wasm_bindgen.Session} */
let session;

/** What `src/host.rs` calls. */
const host = {
  /** @param {number} handle */
  sizeOf: (handle) => held[handle].file.size,

  /**
   * @param {number} handle
   * @param {number} offset
   * @param {Uint8Array} into
   */
  readSlice(handle, offset, into) {
    held[handle].read(offset, into);
    bytesRead += into.length;
    if (into.length > 2 ** 20)
      postMessage({ progress: Math.min(bytesRead / host.sizeOf(handle), 1) });
  },

  /**
   * A blob made of blobs only refers to them, so what was written before is not copied.
   * @param {number} offset
   * @param {Uint8Array<ArrayBuffer>} bytes
   */
  writeSlice(offset, bytes) {
    written = new Blob([written.slice(0, offset), bytes, written.slice(offset + bytes.length)]);
  },

  /** @param {string} message */
  notePanic(message) {
    panic = message;
  },
};
Object.assign(self, { host });

/** @type {Requests} */
const requests = {
  async start(packed) {
    const binary = atob(packed);
    const bytes = new Uint8Array(binary.length);
    for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
    const unpacked = new Response(bytes).body?.pipeThrough(new DecompressionStream("gzip"));
    await wasm_bindgen({ module_or_path: await new Response(unpacked).arrayBuffer() });
    session = new wasm_bindgen.Session();
  },
  rehearse(drawing) {
    const rehearsal = new wasm_bindgen.Session();
    for (let run = 0; run < RUNS_IN_A_REHEARSAL; run++) {
      rehearsal.examine(drawing.name, handleOf(drawing));
      rehearsal.take_drop();
      rehearsal.show("{}", "[]");
      rehearsal.tick(JSON.stringify({ unticked: [1], drawingWins: [] }));
    }
    rehearsal.free();
  },
  clear() {
    session.free();
    session = new wasm_bindgen.Session();
  },
  examine: (file) => session.examine(file.name, handleOf(file)),
  takeDrop: () => JSON.parse(session.take_drop()),
  remove: (id) => session.remove(id),
  setRole: (id, role) => session.set_role(id, JSON.stringify(role)),
  setTask: (task) => session.set_task(JSON.stringify(task)),
  overview: () => JSON.parse(session.overview()),
  show: (settings, choices) =>
    JSON.parse(session.show(JSON.stringify(settings), JSON.stringify(choices))),
  tick: (ticks) => JSON.parse(session.tick(JSON.stringify(ticks))),
  foresee: () => JSON.parse(session.foresee()),
  preview: (choice) => JSON.parse(session.preview(choice)),
  prepareChoice: (choice) => session.prepare_choice(choice),
  takeChoice: (choice) => JSON.parse(session.take_choice(choice)),
  steps: () => JSON.parse(session.steps()),
  write: (download, now) => session.write(JSON.stringify(download), now),
  writeZip: (replacement) => session.write_zip(handleOf(replacement)),
  pretend: (missesOne, now) => session.pretend(missesOne, now),
};

/** @param {File} file */
function handleOf(file) {
  const handle = held.findIndex((it) => it.file === file);
  return handle >= 0 ? handle : held.push(new HeldFile(file)) - 1;
}

/**
 * Has the page's thread read a slice. It is empty if the file can no longer be read.
 * @param {Blob} slice
 * @returns {Promise<ArrayBuffer>}
 */
function readOnPage(slice) {
  const { port1, port2 } = new MessageChannel();
  postMessage({ slice }, { transfer: [port2] });
  return new Promise((resolve) => (port1.onmessage = ({ data }) => resolve(data)));
}

/**
 * Makes a request until it has had all the bytes that it read. `held-file.js` says why.
 * @param {() => unknown} request
 */
async function withAllItsBytes(request) {
  const isWanting = () => held.some(({ wanted }) => wanted);
  /**
   * The library remembers a read that failed, until it is given the file anew.
   * @type {Set<HeldFile>}
   */
  const misread = new Set();
  for (;;) {
    for (const file of held) await file.fetchWanted(readOnPage);
    [written, bytesRead] = [new Blob(), 0];
    try {
      for (const it of misread) session.renew(it.file.name, held.indexOf(it));
      const value = await request();
      if (!isWanting()) return value;
    } catch (thrown) {
      if (typeof thrown !== "string" || !isWanting()) throw thrown;
    }
    for (const file of held) if (file.wanted) misread.add(file);
  }
}

/** @param {MessageEvent<{ name: keyof Requests, args: unknown[] }>} event */
self.onmessage = async ({ data: { name, args } }) => {
  try {
    for (const file of args) if (file instanceof File) handleOf(file);
    const value = await withAllItsBytes(() => Reflect.apply(requests[name], undefined, args));
    postMessage({ value, written });
  } catch (thrown) {
    // The library throws its problems as JSON. Anything else has left it in an unknown state.
    if (typeof thrown === "string") postMessage({ problem: JSON.parse(thrown) });
    else postMessage({ crash: panic || String(thrown) });
  }
  if (["show", "write", "writeZip"].includes(name)) for (const file of held) file.trim();
};
