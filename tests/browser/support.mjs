// What the tests of both pages share. TAPDIFF names the program, and BROWSERS may name one browser.

import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { after, before, describe } from "node:test";
import { fileURLToPath } from "node:url";
import { startChromium } from "./chromium.mjs";
import { startWebKit } from "./webkit.mjs";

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
      declare((url, work) => browser.open(url, work), name);
    });
  }
}

/** Whether one box lies wholly in another. */
export function isInside(inner, outer) {
  const across = inner.left >= outer.left - 1 && inner.right <= outer.right + 1;
  return across && inner.top >= outer.top - 1 && inner.bottom <= outer.bottom + 1;
}
