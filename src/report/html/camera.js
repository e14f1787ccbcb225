// Pan and zoom. The sheet is resized and shifted; all that is on it follows by itself.

/** The longest 1, 2 or 5 times a power of ten that is at most `most`. */
function roundLength(most) {
  const decade = 10 ** Math.floor(Math.log10(most));
  return Number((([5, 2].find((digit) => digit * decade <= most) ?? 1) * decade).toPrecision(1));
}

class Camera {
  /** Browsers lay out nothing much wider than this. */
  static WIDEST_SHEET = 4e6;
  static FLIGHT_MS = 260;
  /** With more paths than this, the lines are stretched during a zoom and drawn anew after it. */
  static FEW_PATHS = 600;
  static REST_MS = 120;

  /** The middle of the stage in map pixels, and CSS pixels to a map pixel. */
  #view;
  #drawnZoom;
  #linesZoom;
  #restTimer;
  #flight;
  #frameRequest;
  #isFitted = true;

  constructor(stage, sheet, scaleBar) {
    Object.assign(this, { stage, sheet, scaleBar });
    this.lines = sheet.querySelector("svg");
    this.isHeavy = this.lines.querySelectorAll("path").length > Camera.FEW_PATHS;
    const [x, y, width, height] = this.lines.getAttribute("viewBox").split(" ").map(Number);
    this.frame = { x, y, width, height };
    this.pixelsPerMeter = Number(sheet.dataset.pixelsPerMeter);
    this.pins = [...sheet.querySelectorAll(".mark, .origin, .name")].map((element) => ({
      element,
      x: x + (parseFloat(element.style.left) / 100) * width,
      y: y + (parseFloat(element.style.top) / 100) * height,
      leastZoom: Number(element.dataset.leastZoom),
    }));
    this.#measure();
    new ResizeObserver(() => this.#measure()).observe(stage);
    this.#followPointers();
    this.#followWheel();
  }

  fit() {
    this.#fly(this.#overview());
    this.#isFitted = true;
  }

  /** Brings a rectangle of the map into view. */
  show(rectangle) {
    this.#fly(this.#around(rectangle));
  }

  panBy(right, down) {
    const { x, y, zoom } = this.#view;
    this.#jump({ x: x + right / zoom, y: y + down / zoom, zoom });
  }

  /** Zooms about a place on the stage, given from its middle. */
  zoomBy(factor, [right, down] = [0, 0]) {
    const { x, y, zoom } = this.#view;
    const next = this.#allowed(zoom * factor);
    const shift = 1 / zoom - 1 / next;
    this.#jump({ x: x + right * shift, y: y + down * shift, zoom: next });
  }

  #measure() {
    // On paper the stage has another size, and a hidden one has none.
    if (this.#view && (matchMedia("print").matches || !this.stage.clientHeight)) return;
    this.size = [this.stage.clientWidth || 1, this.stage.clientHeight || 1];
    if (this.#isFitted) this.#view = this.#overview();
    this.#draw();
  }

  #overview() {
    const { x, y, width, height } = this.frame;
    return { x: x + width / 2, y: y + height / 2, zoom: Math.min(this.size[0] / width, this.size[1] / height) };
  }

  #around([left, top, right, bottom]) {
    const zoom = Math.min(this.size[0] / (right - left), this.size[1] / (bottom - top));
    return { x: (left + right) / 2, y: (top + bottom) / 2, zoom: this.#allowed(zoom) };
  }

  #allowed(zoom) {
    const overview = this.#overview().zoom;
    const closest = Math.min(Math.max(overview * 32, 12), Camera.WIDEST_SHEET / this.frame.width);
    return Math.min(Math.max(zoom, overview / 4), closest);
  }

  #jump(view) {
    [this.#view, this.#flight, this.#isFitted] = [view, undefined, false];
    this.#drawSoon();
  }

  #fly(to) {
    const from = this.#view;
    this.#jump(to);
    if (!matchMedia("(prefers-reduced-motion: reduce)").matches) this.#flight = { from, start: performance.now() };
  }

  #drawSoon() {
    this.#frameRequest ??= requestAnimationFrame(() => {
      this.#frameRequest = undefined;
      this.#draw();
    });
  }

  /** The view at this moment of a flight. Interpolating 1 / zoom keeps the destination in sight. */
  #current() {
    const elapsed = this.#flight ? (performance.now() - this.#flight.start) / Camera.FLIGHT_MS : 1;
    if (elapsed >= 1) return this.#view;
    this.#drawSoon();
    const [from, to, part] = [this.#flight.from, this.#view, 1 - (1 - elapsed) ** 3];
    const between = (a, b) => a + (b - a) * part;
    return { x: between(from.x, to.x), y: between(from.y, to.y), zoom: 1 / between(1 / from.zoom, 1 / to.zoom) };
  }

  #draw() {
    const { x, y, zoom } = this.#current();
    const left = this.size[0] / 2 - (x - this.frame.x) * zoom;
    const top = this.size[1] / 2 - (y - this.frame.y) * zoom;
    this.sheet.style.translate = `${Math.round(left)}px ${Math.round(top)}px`;
    for (const pin of this.pins) {
      // The browser would spend most of a frame on those that are far out of sight.
      const isAway = Math.abs(pin.x - x) * zoom > this.size[0] * 0.7 || Math.abs(pin.y - y) * zoom > this.size[1] * 0.7;
      pin.element.classList.toggle("away", isAway);
      pin.element.classList.toggle("roomy", zoom >= pin.leastZoom);
    }
    if (zoom === this.#drawnZoom) return;
    this.#drawnZoom = zoom;
    this.sheet.style.width = `${this.frame.width * zoom}px`;
    if (this.isHeavy) this.#stretchLines(zoom);
    const unit = (this.pixelsPerMeter || 1) * zoom;
    const length = roundLength(160 / unit);
    this.scaleBar.style.width = `${length * unit}px`;
    this.scaleBar.textContent = `${length} ${this.pixelsPerMeter ? "m" : "px"}`;
  }

  #stretchLines(zoom) {
    const redraw = () => {
      this.#linesZoom = zoom;
      const [width, height] = [this.frame.width, this.frame.height].map((side) => `${side * zoom}px`);
      Object.assign(this.lines.style, { width, height, scale: 1, willChange: "scale" });
    };
    if (!this.#linesZoom) return redraw();
    this.lines.style.scale = zoom / this.#linesZoom;
    clearTimeout(this.#restTimer);
    this.#restTimer = setTimeout(redraw, Camera.REST_MS);
  }

  #fromMiddle({ clientX, clientY }) {
    const { left, top, width, height } = this.stage.getBoundingClientRect();
    return [clientX - left - width / 2, clientY - top - height / 2];
  }

  /** One pointer drags, and two pinch. */
  #followPointers() {
    const DRAG_STARTS_AT = 4;
    const pointers = new Map();
    this.stage.addEventListener("pointerdown", (event) => event.button === 0 && pointers.set(event.pointerId, this.#fromMiddle(event)));
    for (const end of ["pointerup", "pointercancel"]) addEventListener(end, (event) => pointers.delete(event.pointerId));
    this.stage.addEventListener("pointermove", (event) => {
      const [was, now] = [pointers.get(event.pointerId), this.#fromMiddle(event)];
      const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
      if (!was || (!this.stage.hasPointerCapture(event.pointerId) && apart(was, now) < DRAG_STARTS_AT)) return;
      // Captured only now, so that a click still reaches its mark, and a drag does not.
      this.stage.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, now);
      const other = [...pointers.values()].find((place) => place !== now);
      if (other) this.zoomBy(apart(now, other) / apart(was, other) || 1, other);
      else this.panBy(was[0] - now[0], was[1] - now[1]);
    });
    this.stage.addEventListener("dblclick", (event) => event.target.closest("a") || this.zoomBy(2, this.#fromMiddle(event)));
  }

  #followWheel() {
    const zoom = (event) => {
      event.preventDefault();
      // A pinch on a trackpad arrives as small steps with the control key down.
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 5 : 1);
      this.zoomBy(2 ** Math.max(-1, Math.min(1, -pixels / 300)), this.#fromMiddle(event));
    };
    this.stage.addEventListener("wheel", zoom, { passive: false });
  }
}

