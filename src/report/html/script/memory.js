// What outlasts a reload. It belongs to this tab, and goes when the tab is closed.

/**
 * @template T
 * @param {string} key
 * @param {T} otherwise
 * @returns {T}
 */
export function recall(key, otherwise) {
  try {
    return JSON.parse(sessionStorage.getItem(`tapdiff:${key}`) ?? "null") ?? otherwise;
  } catch {
    return otherwise;
  }
}

/**
 * @param {string} key
 * @param {unknown} value
 */
export function remember(key, value) {
  try {
    sessionStorage.setItem(`tapdiff:${key}`, JSON.stringify(value));
  } catch {
    // The browser forbids storage. The choices then last until the page is left.
  }
}
