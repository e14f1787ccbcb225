// Making elements. Text is only ever put in as text.

/**
 * Text with its control characters written out, since those could hide or reorder a name.
 * @param {string} text
 */
function printable(text) {
  const spelt = (/** @type {string} */ mark) => `\\u{${mark.charCodeAt(0).toString(16)}}`;
  return text.replace(/(?!\n)[\p{Cc}\p{Bidi_Control}]/gu, spelt);
}

/**
 * A message of the library, with quotation marks in place of the backticks around its names.
 * @param {string} message
 */
export function quoted(message) {
  return message.replace(/`([^`]*)`/g, "“$1”");
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<NoInfer<HTMLElementTagNameMap[Tag]>>} properties
 * @param {(Node | string | null | false)[]} children Null, false and "" are left out.
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  for (const child of children) {
    if (child) element.append(typeof child === "string" ? printable(child) : child);
  }
  return element;
}

/**
 * @param {string} label
 * @param {() => void} onclick
 */
export function button(label, onclick, className = "button small") {
  return make("button", { type: "button", className, onclick }, label);
}

/**
 * A list, or nothing if it would be empty.
 * @param {(Node | string)[]} items
 */
export function bullets(items) {
  const list = make("ul", { className: "bullets" }, ...items.map((item) => make("li", {}, item)));
  return items.length > 0 && list;
}

/** @param {File} file */
export function save(file) {
  /** The browser may ask its user first, and reads the file only then. */
  const KEEP_MS = 10 * 60 * 1000;
  const link = make("a", { href: URL.createObjectURL(file), download: file.name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEEP_MS);
}
