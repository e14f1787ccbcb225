// Finding and making elements.

/**
 * The first element that matches, which must exist.
 * @template {Element} [T=HTMLElement]
 * @param {string} selector
 * @param {ParentNode} [within]
 * @returns {T}
 */
export function one(selector, within = document) {
  const found = within.querySelector(selector);
  if (!found) throw new Error(`the page has no ${selector}`);
  return /** @type {T} */ (found);
}

/**
 * @template {Element} [T=HTMLElement]
 * @param {string} selector
 * @param {ParentNode} [within]
 * @returns {T[]}
 */
export function all(selector, within = document) {
  return /** @type {T[]} */ ([...within.querySelectorAll(selector)]);
}

/**
 * An input, a select or a button, by its id.
 * @param {string} id
 * @returns {HTMLInputElement}
 */
export function control(id) {
  return one(`#${id}`);
}

/**
 * The nearest element that matches, from where an event happened upward.
 * @param {Event} event
 * @param {string} selector
 * @returns {HTMLElement | null}
 */
export function reached({ target }, selector) {
  return target instanceof Element ? target.closest(selector) : null;
}

/**
 * The numbers in an attribute, which has spaces between them.
 * @param {string | null | undefined} text
 */
export function numbersIn(text) {
  return text ? text.split(" ").map(Number) : [];
}

/**
 * `1 change`, `2 changes`.
 * @param {number} n
 * @param {string} singular
 */
export function counted(n, singular, plural = `${singular}s`) {
  return `${n} ${n === 1 ? singular : plural}`;
}

/**
 * `1,2,5-9`, from numbers in order.
 * @param {number[]} numbers
 */
export function ranges(numbers) {
  /** @type {number[][]} */
  const runs = [];
  for (const number of numbers) {
    const run = runs.at(-1);
    if (run?.at(-1) === number - 1) run.push(number);
    else runs.push([number]);
  }
  return runs.map((run) => (run.length > 2 ? `${run[0]}-${run.at(-1)}` : run.join())).join();
}
