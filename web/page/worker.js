// Runs the library, away from the page's thread. It answers one request at a time.

import { HeldFile } from "./held-file.js";

/** @import { Requests } from "./library.js" */

/** Few, because a real request has to wait for them. */
const RUNS_IN_A_REHEARSAL = 4;

/** The files that the library reads, by their handles. @type {HeldFile[]} */
const held = [];
/** The handles of the files that are in the job, by their names. @type {Map<string, number>} */
const inJob = new Map();
/** What the library has written for this request. @type {{ name: string, data: Blob }[]} */
let written = [];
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

  /** @param {string} name */
  beginDownload(name) {
    written.push({ name, data: new Blob() });
  },

  /**
   * A blob made of blobs only refers to them, so what was written before is not copied.
   * @param {number} offset
   * @param {Uint8Array<ArrayBuffer>} bytes
   */
  writeSlice(offset, bytes) {
    const download = written[written.length - 1];
    const { data } = download;
    download.data = new Blob([data.slice(0, offset), bytes, data.slice(offset + bytes.length)]);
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
  rehearse(drawing, settings) {
    const rehearsal = new wasm_bindgen.Session();
    for (let run = 0; run < RUNS_IN_A_REHEARSAL; run++) {
      rehearsal.add(drawing.name, handleOf(drawing));
      rehearsal.plan(JSON.stringify(settings));
    }
    rehearsal.free();
  },
  add(file) {
    session.add(file.name, handleOf(file));
    inJob.set(file.name, handleOf(file));
  },
  remove(name) {
    session.remove(name);
    inJob.delete(name);
  },
  setRole: (name, role) => session.set_role(name, JSON.stringify(role)),
  files: () => JSON.parse(session.files()),
  plan: (settings) => session.plan(JSON.stringify(settings)),
  floorPlan: () => session.floor_plan(),
  choose: (choice) => JSON.parse(session.choose(JSON.stringify(choice))),
  deliver: () => JSON.parse(session.deliver()),
  write: (output, now) => session.write(JSON.stringify(output), now),
  writeZip: (replacement) => session.write_zip(handleOf(replacement)),
  takeSteps: (file) => session.take_steps(file.name, handleOf(file)),
  verify: (file) => JSON.parse(session.verify(file.name, handleOf(file))),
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
  /** The library remembers a read that failed, until it is given the file anew. */
  const misread = new Set();
  for (;;) {
    for (const file of held) await file.fetchWanted(readOnPage);
    [written, bytesRead] = [[], 0];
    try {
      for (const [name, handle] of inJob) if (misread.has(held[handle])) session.add(name, handle);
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
    // Without a type, a browser may go by the content, and add an extension to the name.
    const type = "application/octet-stream";
    const files = written.map(({ name, data }) => new File([data], name, { type }));
    postMessage({ value, files });
  } catch (thrown) {
    // The library throws its problems as JSON. Anything else has left it in an unknown state.
    if (typeof thrown === "string") postMessage({ problem: JSON.parse(thrown) });
    else postMessage({ crash: panic || String(thrown) });
  }
  if (["plan", "write", "writeZip"].includes(name)) for (const file of held) file.trim();
};
