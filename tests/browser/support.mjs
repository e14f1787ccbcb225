// What the tests of both pages share. TAPDIFF names the program, and BROWSERS may name one browser.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { after, before, describe } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { PATIENCE_MS } from "./browser.mjs";
import { startChromium } from "./chromium-tab.mjs";
import { startWebKit } from "./webkit-tab.mjs";

export const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
export const demo = (name) => inRepository(`fixtures/demo/${name}`);

/** The time of every download, in the page and in the program. */
export const NOW = Date.UTC(2026, 2, 3, 10);

export const SCREENS = { laptop: [1440, 800], tablet: [820, 1100], phone: [390, 664] };

/** Makes an empty folder below target/, and works in it. */
export function workIn(folder) {
  const path = inRepository(`target/${folder}`);
  rmSync(path, { recursive: true, force: true });
  mkdirSync(path, { recursive: true });
  process.chdir(path);
}

/** Writes a file into the working folder, and gives its whole path. */
export function written(name, content) {
  writeFileSync(name, content);
  return `${process.cwd()}/${name}`;
}

export function tapdiff(...args) {
  return tapdiffAt(NOW, ...args);
}

export function tapdiffAt(time, ...args) {
  const env = { ...process.env, SOURCE_DATE_EPOCH: String(time / 1000) };
  const options = { env, encoding: "utf8", stdio: "pipe", maxBuffer: Infinity };
  return execFileSync(process.env.TAPDIFF, args, options);
}

/** Declares tests once for each browser. They get a way to open a page, and its name. */
export function inEachBrowser(declare) {
  for (const [name, start] of Object.entries({ Chromium: startChromium, WebKit: startWebKit })) {
    if (process.env.BROWSERS && !process.env.BROWSERS.includes(name)) continue;
    describe(name, () => {
      let browser;
      before(async () => (browser = await start()));
      after(() => browser.close());
      declare((url, work) => browser.open(url, (tab) => work(withQueries(tab))), name);
    });
  }
}

/** Runs in the page: the elements that match, and are rendered. */
function visible(selector, property) {
  // WebKit calls what is in a closed `details` visible.
  const isShown = (it) =>
    it.checkVisibility() && !it.closest("details:not([open]) > :not(summary)");
  const found = [...document.querySelectorAll(selector)].filter(isShown);
  return found.map((element) => element[property] ?? element.getAttribute(property));
}

export function withQueries(tab) {
  const each = (selector, property) => tab.run(visible, selector, property);
  const words = (text) => text.replace(/\s+/g, " ").trim();
  const queries = {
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
      await queries.until(() => !document.querySelector("[aria-busy], .moving"));
    },

    /** Scrolls an element to the middle, clear of what is stuck to the edges, and clicks it. */
    async use(selector) {
      await queries.until(async (it) => {
        const element = document.querySelector(it);
        if (!element.closest("#map")) element.scrollIntoView({ block: "center" });
        const { top } = element.getBoundingClientRect();
        for (let frame = 0; frame < 2; frame++) await new Promise(requestAnimationFrame);
        return element.getBoundingClientRect().top === top;
      }, selector);
      await tab.click(selector);
      await queries.rest();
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
      await queries.rest();
    },

    async expectAccessible() {
      const axe = readFileSync(inRepository("web/node_modules/axe-core/axe.min.js"), "utf8");
      await tab.run(new Function(`if (!window.axe) { ${axe} }`));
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
  return { ...tab, ...queries };
}

/** Whether one box lies wholly in another. */
export function isInside(inner, outer) {
  const across = inner.left >= outer.left - 1 && inner.right <= outer.right + 1;
  return across && inner.top >= outer.top - 1 && inner.bottom <= outer.bottom + 1;
}
