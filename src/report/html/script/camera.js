// Pan and zoom. The sheet is resized and shifted; all that is on it follows by itself.

import { all, numbersIn, one, reached } from "./dom.js";

/**
 * The middle of the stage in map pixels, and CSS pixels to a map pixel.
 * @typedef {{ x: number, y: number, zoom: number }} View
 */
/** @typedef {[right: number, down: number]} Offset */

/** Browsers lay out nothing much wider than this. */
const MAX_SHEET_WIDTH = 4e6;
/** The buttons float over this much of the stage's top, which the whole-floor view keeps clear. */
const TOOLS_HEIGHT = 44;
/** Labels stand out this far from what they label. */
const LABEL_REACH = 12;
const FLIGHT_MS = 260;
/** With more paths than this, the lines are stretched during a zoom and drawn anew after it. */
const FEW_PATHS = 600;
const REST_MS = 120;
const DRAG_STARTS_AT = 4;

/**
 * The longest 1, 2 or 5 times a power of ten that is at most `limit`.
 * @param {number} limit
 */
function roundLength(limit) {
  const decade = 10 ** Math.floor(Math.log10(limit));
  const digit = [5, 2].find((digit) => digit * decade <= limit) ?? 1;
  return Number((digit * decade).toPrecision(1));
}

/** @type {(a: Offset, b: Offset) => number} */
const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

export class Camera {
  #stage;
  #sheet;
  #scaleBar;
  #lines;
  #isHeavy;
  #frame;
  #resizes = new ResizeObserver(() => this.#measure());
  /** @type {{ element: HTMLElement, x: number, y: number, minZoom: number }[]} */
  #pins = [];
  #size = { width: 1, height: 1 };
  /** @type {View} */
  #view = { x: 0, y: 0, zoom: 1 };
  #isFitted = true;
  /** @type {{ from: View, start: number } | undefined} */
  #flight;
  #drawnZoom = 0;
  #linesZoom = 0;
  #restTimer = 0;
  #frameRequest = 0;

  /**
   * @param {HTMLElement} stage
   * @param {HTMLElement} sheet
   * @param {HTMLElement} scaleBar
   * @param {Camera} [earlier] A camera whose view to keep, if it looked at the same frame.
   */
  constructor(stage, sheet, scaleBar, earlier) {
    this.#stage = stage;
    this.#sheet = sheet;
    this.#scaleBar = scaleBar;
    this.#lines = one("svg", sheet);
    this.#isHeavy = this.#lines.querySelectorAll("path").length > FEW_PATHS;
    const [x, y, width, height] = numbersIn(this.#lines.getAttribute("viewBox"));
    this.#frame = { x, y, width, height };
    if (earlier && JSON.stringify(earlier.#frame) === JSON.stringify(this.#frame)) {
      [this.#view, this.#isFitted] = [earlier.#view, earlier.#isFitted];
    }
    // Until the first measure, the browser need not lay out the map at a size that will change.
    sheet.hidden = true;
    this.findPins();
    this.#resizes.observe(stage);
    this.#followPointers();
    const showBeyond = all("#beyond button").at(0);
    showBeyond?.addEventListener("click", () => this.show(numbersIn(showBeyond.dataset.view)));
    stage.addEventListener("wheel", (event) => this.#onWheel(event), { passive: false });
  }

  close() {
    this.#resizes.disconnect();
  }

  /** Takes note of what is pinned to the sheet. Call it when that changes. */
  findPins() {
    const { x, y, width, height } = this.#frame;
    this.#pins = all(".mark, .corner, .origin, .name", this.#sheet).map((element) => ({
      element,
      x: x + (parseFloat(element.style.left) / 100) * width,
      y: y + (parseFloat(element.style.top) / 100) * height,
      minZoom: Number(element.dataset.minZoom),
    }));
    if (this.#drawnZoom) this.#draw();
  }

  fit() {
    this.#fly(this.#overview());
    this.#isFitted = true;
  }

  /**
   * Brings a rectangle of the map into view.
   * @param {number[]} rectangle
   */
  show([left, top, right, bottom]) {
    // A review that has just been rendered has not been measured yet.
    if (this.#sheet.hidden) this.#measure();
    const zoom = Math.min(this.#size.width / (right - left), this.#size.height / (bottom - top));
    this.#fly({ x: (left + right) / 2, y: (top + bottom) / 2, zoom: this.#allowed(zoom) });
  }

  /** @param {Offset} offset */
  panBy(...[right, down]) {
    const { x, y, zoom } = this.#view;
    this.#jump({ x: x + right / zoom, y: y + down / zoom, zoom });
  }

  /**
   * @param {number} factor
   * @param {Offset} about The place on the stage that stays, from its middle.
   */
  zoomBy(factor, [right, down] = [0, 0]) {
    const { x, y, zoom } = this.#view;
    const next = this.#allowed(zoom * factor);
    const shift = 1 / zoom - 1 / next;
    this.#jump({ x: x + right * shift, y: y + down * shift, zoom: next });
  }

  #measure() {
    // On paper the stage has another size, and a hidden one has none.
    if (matchMedia("print").matches || !this.#stage.clientHeight) return;
    this.#size = { width: this.#stage.clientWidth, height: this.#stage.clientHeight };
    if (this.#isFitted) this.#view = this.#overview();
    this.#draw();
    this.#sheet.hidden = false;
  }

  #overview() {
    const { x, y, width, height } = this.#frame;
    const across = Math.max(this.#size.width - 2 * LABEL_REACH, 1);
    const down = Math.max(this.#size.height - TOOLS_HEIGHT - 2 * LABEL_REACH, 1);
    const zoom = Math.min(across / width, down / height);
    return { x: x + width / 2, y: y + height / 2 - TOOLS_HEIGHT / 2 / zoom, zoom };
  }

  /** @param {number} zoom */
  #allowed(zoom) {
    const overview = this.#overview().zoom;
    const closest = Math.min(Math.max(overview * 32, 12), MAX_SHEET_WIDTH / this.#frame.width);
    const furthest = overview / 4 / Number(this.#sheet.dataset.reach);
    return Math.min(Math.max(zoom, furthest), closest);
  }

  /** @param {View} view */
  #jump(view) {
    [this.#view, this.#flight, this.#isFitted] = [view, undefined, false];
    this.#drawSoon();
  }

  /** @param {View} to */
  #fly(to) {
    const from = this.#view;
    this.#jump(to);
    if (matchMedia("(prefers-reduced-motion: reduce)").matches) return;
    this.#flight = { from, start: performance.now() };
  }

  #drawSoon() {
    this.#stage.classList.add("moving");
    this.#frameRequest ||= requestAnimationFrame(() => {
      this.#frameRequest = 0;
      this.#draw();
      if (!this.#frameRequest) this.#stage.classList.remove("moving");
    });
  }

  /** The view at this moment of a flight. Interpolating 1 / zoom keeps the destination in sight. */
  #current() {
    if (!this.#flight) return this.#view;
    const elapsed = (performance.now() - this.#flight.start) / FLIGHT_MS;
    if (elapsed >= 1) return this.#view;
    this.#drawSoon();
    const [from, to] = [this.#flight.from, this.#view];
    /** @type {(a: number, b: number) => number} */
    const between = (a, b) => a + (b - a) * (1 - (1 - elapsed) ** 3);
    const zoom = 1 / between(1 / from.zoom, 1 / to.zoom);
    return { x: between(from.x, to.x), y: between(from.y, to.y), zoom };
  }

  #draw() {
    const { x, y, zoom } = this.#current();
    const { width, height } = this.#size;
    const left = width / 2 - (x - this.#frame.x) * zoom;
    const top = height / 2 - (y - this.#frame.y) * zoom;
    this.#sheet.style.translate = `${Math.round(left)}px ${Math.round(top)}px`;
    for (const pin of this.#pins) {
      // The browser would spend most of a frame on those that are far out of sight.
      const stagesAway = Math.max(Math.abs(pin.x - x) / width, Math.abs(pin.y - y) / height) * zoom;
      pin.element.classList.toggle("away", stagesAway > 0.7);
      pin.element.classList.toggle("roomy", zoom >= pin.minZoom);
    }
    if (zoom === this.#drawnZoom) return;
    this.#drawnZoom = zoom;
    this.#sheet.style.width = `${this.#frame.width * zoom}px`;
    if (this.#isHeavy) this.#stretchLines(zoom);
    this.#drawScaleBar(zoom);
  }

  /** @param {number} zoom */
  #drawScaleBar(zoom) {
    const pixelsPerMeter = Number(this.#sheet.dataset.pixelsPerMeter);
    const unit = (pixelsPerMeter || 1) * zoom;
    const length = roundLength(Math.min(160, this.#size.width / 4) / unit);
    this.#scaleBar.style.width = `${length * unit}px`;
    this.#scaleBar.textContent = `${length} ${pixelsPerMeter ? "m" : "px"}`;
  }

  /** @param {number} zoom */
  #stretchLines(zoom) {
    const redraw = () => {
      this.#linesZoom = zoom;
      const [width, height] = [`${this.#frame.width * zoom}px`, `${this.#frame.height * zoom}px`];
      Object.assign(this.#lines.style, { width, height, scale: 1, willChange: "scale" });
    };
    if (!this.#linesZoom) return redraw();
    this.#lines.style.scale = String(zoom / this.#linesZoom);
    clearTimeout(this.#restTimer);
    this.#restTimer = setTimeout(redraw, REST_MS);
  }

  /**
   * @param {MouseEvent} event
   * @returns {Offset}
   */
  #fromMiddle({ clientX, clientY }) {
    const { left, top, width, height } = this.#stage.getBoundingClientRect();
    return [clientX - left - width / 2, clientY - top - height / 2];
  }

  /** One pointer drags, and two pinch. */
  #followPointers() {
    const stage = this.#stage;
    /** @type {Map<number, Offset>} */
    const pointers = new Map();
    stage.addEventListener("pointerdown", (event) => {
      if (event.button === 0) pointers.set(event.pointerId, this.#fromMiddle(event));
    });
    for (const end of /** @type {const} */ (["pointerup", "pointercancel", "pointerleave"])) {
      stage.addEventListener(end, (event) => pointers.delete(event.pointerId));
    }
    stage.addEventListener("pointermove", (event) => {
      const was = pointers.get(event.pointerId);
      if (!was) return;
      const now = this.#fromMiddle(event);
      if (!stage.hasPointerCapture(event.pointerId) && apart(was, now) < DRAG_STARTS_AT) return;
      // Captured only now, so that a click still reaches its mark, and a drag does not.
      stage.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, now);
      const other = [...pointers.values()].find((place) => place !== now);
      if (other) this.zoomBy(apart(now, other) / apart(was, other) || 1, other);
      else this.panBy(was[0] - now[0], was[1] - now[1]);
    });
    stage.addEventListener("dblclick", (event) => {
      if (!reached(event, "a")) this.zoomBy(2, this.#fromMiddle(event));
    });
  }

  /** @param {WheelEvent} event */
  #onWheel(event) {
    event.preventDefault();
    // A pinch on a trackpad arrives as small steps with the control key down.
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 5 : 1);
    this.zoomBy(2 ** Math.max(-1, Math.min(1, -pixels / 300)), this.#fromMiddle(event));
  }
}
