// What a designer does on the live page, and what the program gives for the same.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync, rmSync } from "node:fs";
import { basename } from "node:path";
import { SCREENS, tapdiff, written } from "./support.mjs";

export const filesIn = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(`${folder}/${name}`)]));

/** What `apply --for-app` writes. */
export function forApp(...args) {
  rmSync("expected", { recursive: true, force: true });
  tapdiff("apply", ...args, "--for-app", "expected", "--yes");
  return filesIn("expected");
}

/** Clicks "Download for the app", and gives the files in the ZIP. That is kept as download.zip. */
export async function downloadForApp(tab, action = () => tab.use("#for-app")) {
  const { name, bytes } = await tab.download(action);
  assert.match(name, /-[0-9a-f]{12}(-.+)?-for-app\.zip$/);
  rmSync("downloaded", { recursive: true, force: true });
  execFileSync("unzip", ["-q", written("download.zip", bytes), "-d", "downloaded"]);
  await tab.rest();
  return filesIn("downloaded");
}

export async function pick(tab, ...paths) {
  await tab.run(() => {
    window.isPicked = false;
    addEventListener("change", () => (window.isPicked = true), { once: true });
  });
  await tab.pick(paths);
  await tab.until(() => window.isPicked);
  await tab.rest();
}

/** Drops files as the browser would, after a drag from the desktop. */
export async function drop(tab, ...paths) {
  const files = paths.map((path) => [basename(path), readFileSync(path, "base64")]);
  await tab.run((files) => {
    const dataTransfer = new DataTransfer();
    for (const [name, content] of files) {
      const bytes = Uint8Array.from(atob(content), (byte) => byte.charCodeAt(0));
      dataTransfer.items.add(new File([bytes], name));
    }
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
  }, files);
  await tab.rest();
}

/** Clicks the one button on show that has these words. */
export async function press(tab, words) {
  const found = await tab.run((words) => {
    document.querySelector("[data-wanted]")?.removeAttribute("data-wanted");
    const buttons = [...document.querySelectorAll("button")].filter((it) => it.checkVisibility());
    const named = buttons.filter(
      (button) => button.textContent.replace(/\s+/g, " ").trim() === words,
    );
    named[0]?.setAttribute("data-wanted", "");
    return named.length;
  }, words);
  assert.equal(found, 1, `expected one button "${words}"`);
  await tab.use("[data-wanted]");
}

export const view = (tab) => tab.run(() => document.body.dataset.view);

export async function expectNoFlags(tab) {
  assert.doesNotMatch(
    await tab.run(() => document.body.innerText),
    /--[a-z]|tapdiff (plan|apply)|`/,
  );
}

/** Takes a screenshot on each screen, in light and dark, and has axe-core look at each. */
export async function lookAt(tab, name) {
  for (const [screen, size] of Object.entries(SCREENS).reverse()) {
    await tab.resize(...size);
    for (const theme of ["dark", "light"]) {
      await tab.run((theme) => (document.documentElement.dataset.theme = theme), theme);
      await tab.screenshot(`${name}-${screen}-${theme}.png`);
      await tab.expectAccessible();
    }
    assert(await tab.run(() => document.documentElement.scrollWidth <= innerWidth));
  }
  await expectNoFlags(tab);
}
