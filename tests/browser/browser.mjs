// Headless Chromium without a network, for tests of the pages that tapdiff writes.
// Run ./install first.
//
//     await withBrowser((browser) => withPage(browser, url, async (page) => { … }));

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";

const installed = createRequire(new URL("../../target/browser/", import.meta.url));
const puppeteer = installed("puppeteer-core");

/** Only a hang takes this long, however busy the machine is. */
export const PATIENCE_MS = 300_000;

const FLAGS = [
  "--no-sandbox",
  "--no-proxy-server",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  "--disable-component-update",
];
/** An emulated graphics card. It draws a plain page far slower than no card does. */
const WEBGL_FLAGS = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"];

/** Starts a browser that can resolve no host but 127.0.0.1. */
export function launch({ webgl = false } = {}) {
  const find = ["-c", 'command -v "${CHROMIUM:-chromium}"'];
  const executablePath = execFileSync("sh", find, { encoding: "utf8" }).trim();
  const args = [...FLAGS, ...(webgl ? WEBGL_FLAGS : ["--disable-gpu"])];
  const patience = { timeout: PATIENCE_MS, protocolTimeout: PATIENCE_MS };
  return puppeteer.launch({ executablePath, args, ...patience });
}

/** Runs `work` with such a browser. */
export async function withBrowser(work, options) {
  const browser = await launch(options);
  try {
    return await work(browser);
  } finally {
    await browser.close();
  }
}

/**
 * Opens `url` and runs `work` with the Puppeteer page. Fails if the page logs an error, throws,
 * opens a dialog, or requests anything but itself, data: and blob: URLs, and what `allow` accepts.
 */
export async function withPage(browser, url, work, options = {}) {
  const { width = 1024, height = 700, scale = 1, allow = () => false } = options;
  const page = await browser.newPage();
  const faults = [];
  page.setDefaultTimeout(PATIENCE_MS);
  page.on("console", (message) => {
    if (message.type() === "error") faults.push(`console: ${message.text()}`);
  });
  page.on("pageerror", (error) => faults.push(`exception: ${error.message}`));
  page.on("dialog", (dialog) => {
    // A page may ask before it is reloaded.
    if (dialog.type() === "beforeunload") return dialog.accept();
    faults.push(`dialog: ${dialog.message()}`);
    return dialog.dismiss();
  });
  page.on("request", (request) => {
    const target = request.url();
    const isItself = target.split("#")[0] === String(url).split("#")[0];
    if (!isItself && !/^(data|blob):/.test(target) && !allow(target))
      faults.push(`request: ${target}`);
  });
  try {
    await page.setViewport({ width, height, deviceScaleFactor: scale });
    await page.goto(String(url));
    return await work(page);
  } finally {
    await page.close();
    // A fault outranks a failure of `work`, which it has usually caused.
    assert.deepEqual(faults, [], `${url}\n  ${faults.join("\n  ")}`);
  }
}
