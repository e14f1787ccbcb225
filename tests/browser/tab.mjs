// What a test can do with a page, in either browser. `chromium.mjs` and `webkit.mjs` add what
// WebDriver leaves to each: reloads, the size, screenshots, downloads and the page's errors.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";

/** Loads one of the tools that web/package.json pins. */
export const installed = createRequire(new URL("../../web/", import.meta.url));
const { Key } = installed("selenium-webdriver");

/** Only a hang takes this long, however busy the machine is. */
export const PATIENCE_MS = 300_000;
export const TIMEOUTS = { script: PATIENCE_MS, pageLoad: PATIENCE_MS };

const KEYS = { Tab: Key.TAB, Enter: Key.ENTER, Space: " ", ArrowDown: Key.ARROW_DOWN };

/** Runs in the page: the elements that match, and are rendered. */
function visible(selector, property) {
  // WebKit calls what is in a closed `details` visible.
  const isShown = (it) =>
    it.checkVisibility() && !it.closest("details:not([open]) > :not(summary)");
  const found = [...document.querySelectorAll(selector)].filter(isShown);
  return found.map((element) => element[property] ?? element.getAttribute(property));
}

export function tabOf(driver) {
  const find = (css) => driver.findElement({ css });
  const each = (selector, property) => tab.run(visible, selector, property);
  const words = (text) => text.replace(/\s+/g, " ").trim();
  const tab = {
    /** Selenium's own, for the pointer and for what only Chromium can do. */
    driver,
    run: (script, ...args) => driver.executeScript(script, ...args),
    click: (selector) => find(selector).click(),
    pick: (paths) => find("input[type=file]").sendKeys(paths.join("\n")),
    press: (...keys) =>
      driver
        .actions()
        .sendKeys(...keys.map((key) => KEYS[key] ?? key))
        .perform(),

    waitFor: (selector) =>
      tab.until((it) => document.querySelector(it)?.checkVisibility(), selector),
    each,
    count: async (selector) => (await each(selector, "tagName")).length,
    text: async (selector) => words((await each(selector, "textContent")).join(" ")),
    box: (selector) =>
      tab.run((it) => document.querySelector(it).getBoundingClientRect().toJSON(), selector),
    numbers: async (selector) => (await each(selector, "data-label")).map(Number),
    unticked: () =>
      tab.run(() => {
        const boxes = [...document.querySelectorAll(".change .take input:not(:checked)")];
        return boxes.map((box) => Number(box.closest(".row").dataset.label)).sort((a, b) => a - b);
      }),

    /** Waits for a condition in the page, never for a time. */
    async until(condition, ...args) {
      for (const start = Date.now(); !(await tab.run(condition, ...args)); await sleep(25)) {
        assert(Date.now() - start < PATIENCE_MS / 5, `it never came true: ${condition} ${args}`);
      }
    },

    /** Waits until the library has answered, and the map has come to rest. */
    async rest() {
      await tab.run(async () => {
        for (let frame = 0; frame < 2; frame++) await new Promise(requestAnimationFrame);
      });
      await tab.until(() => !document.querySelector("[aria-busy], .moving"));
    },

    /** Scrolls an element to the middle, clear of what is stuck to the edges, and clicks it. */
    async use(selector) {
      await tab.until(async (it) => {
        const element = document.querySelector(it);
        if (!element.closest("#map")) element.scrollIntoView({ block: "center" });
        const { top } = element.getBoundingClientRect();
        for (let frame = 0; frame < 2; frame++) await new Promise(requestAnimationFrame);
        return element.getBoundingClientRect().top === top;
      }, selector);
      await tab.click(selector);
      await tab.rest();
    },

    /** Sets a field as its user would leave it. */
    async set(selector, value) {
      const set = (it, value) => {
        const field = Object.assign(document.querySelector(it), { value });
        for (const type of ["input", "change"]) {
          field.dispatchEvent(new Event(type, { bubbles: true }));
        }
      };
      await tab.run(set, selector, value);
      await tab.rest();
    },

    async expectAccessible() {
      const axe = readFileSync(installed.resolve("axe-core/axe.min.js"), "utf8");
      if (await tab.run(() => !window.axe)) await tab.run(axe);
      const violations = await tab.run(async () => {
        const { violations } = await window.axe.run({
          resultTypes: ["violations"],
          preload: false,
        });
        return violations.map(
          ({ id, nodes: [first] }) => `${id}: ${first.target}: ${first.failureSummary}`,
        );
      });
      assert.deepEqual(violations, []);
    },
  };
  return tab;
}
