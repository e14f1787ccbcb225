// A file that the library reads in slices, inside the worker.
//
// The library cannot wait for a slice, so the worker reads each one synchronously. WebKit forbids
// that in a page that was opened from disk. There, a read of bytes that are not at hand fails, the
// page's own thread reads them, and the worker makes its request again.

const MEGABYTE = 2 ** 20;
/** Without synchronous reads, a file up to this size is fetched at once. */
const FETCHED_WHOLE = 128 * MEGABYTE;
/** Opening a ZIP reads the header of each entry, and it is opened several times. */
const HEADER_SLICE = 4096;

const canReadHere = (() => {
  try {
    return new FileReaderSync().readAsArrayBuffer(new Blob(["."])).byteLength === 1;
  } catch {
    return false;
  }
})();

/** @typedef {{ start: number, end: number }} Span */

export class HeldFile {
  /** What the page's thread has read. @type {(Span & { bytes: Uint8Array })[]} */
  #fetched = [];
  /** The short slices that have been read here, by their start. @type {Map<number, Uint8Array>} */
  #headers = new Map();
  /** What must be fetched before the library reads the file again. @type {Span | undefined} */
  wanted;

  /** @param {File} file */
  constructor(file) {
    this.file = file;
    if (!canReadHere && file.size <= FETCHED_WHOLE) this.wanted = { start: 0, end: file.size };
  }

  /**
   * @param {number} start
   * @param {Uint8Array} into
   */
  read(start, into) {
    const end = start + into.length;
    const bytes = canReadHere ? this.#readHere(start, end) : this.#atHand(start, end);
    if (bytes.length !== into.length) throw new Error("the file has become shorter");
    into.set(bytes);
  }

  /** @param {(slice: Blob) => Promise<ArrayBuffer>} readElsewhere */
  async fetchWanted(readElsewhere) {
    if (!this.wanted) return;
    const { start, end } = this.wanted;
    this.wanted = undefined;
    const bytes = new Uint8Array(await readElsewhere(this.file.slice(start, end)));
    this.#fetched.push({ start, end, bytes });
  }

  /** Frees what was fetched in bulk. The small parts, which are needed often, stay. */
  trim() {
    this.#fetched = this.#fetched.filter(({ bytes }) => bytes.length <= 4 * MEGABYTE);
  }

  /**
   * @param {number} start
   * @param {number} end
   */
  #readHere(start, end) {
    const isHeader = end - start === HEADER_SLICE;
    const known = isHeader && this.#headers.get(start);
    if (known) return known;
    const slice = this.file.slice(start, end);
    const bytes = new Uint8Array(new FileReaderSync().readAsArrayBuffer(slice));
    if (isHeader) this.#headers.set(start, bytes);
    return bytes;
  }

  /**
   * @param {number} start
   * @param {number} end
   */
  #atHand(start, end) {
    const near = this.#fetched.filter((part) => part.start <= start && start <= part.end);
    const holder = near.find((part) => end <= part.end);
    if (holder) return holder.bytes.subarray(start - holder.start, end - holder.start);
    // The slices grow as a read runs on, and as they mount up, so that few requests are made again.
    const usual = HEADER_SLICE * 2 ** Math.floor(this.#fetched.length / 32);
    const length = Math.max(usual, ...near.map(({ bytes }) => 3 * bytes.length));
    this.wanted ??= { start, end: Math.max(end, start + Math.min(length, FETCHED_WHOLE)) };
    throw new Error("these bytes have not been fetched yet");
  }
}
