// WebKitGTK, which has Safari's engine. It needs a display: run it under xvfb-run.

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { TIMEOUTS, installed, tabOf } from "./tab.mjs";

const { WebDriver } = installed("selenium-webdriver");
const { Executor, HttpClient } = installed("selenium-webdriver/http");
const { DriverService } = installed("selenium-webdriver/remote");

/** The browser's toolbar allows no less, so here a phone is a large one. */
const MIN_WINDOW_WIDTH = 450;

/** How long a session may take to start. */
const START_MS = 60_000;

/**
 * Runs in the page. WebDriver reports neither errors nor downloads, so this keeps both. It takes
 * the file of a download link in place of the browser, which would ask where to save it.
 */
function watch() {
  const [blobs, createObjectURL] = [new Map(), URL.createObjectURL];
  Object.assign(window, { faults: [], downloads: [] });
  for (const type of ["error", "unhandledrejection", "securitypolicyviolation"]) {
    addEventListener(type, (event) => {
      window.faults.push(`${type}: ${event.message ?? event.reason ?? event.violatedDirective}`);
    });
  }
  URL.createObjectURL = (blob) => {
    const url = createObjectURL(blob);
    blobs.set(url, blob);
    return url;
  };
  const take = ({ download, href }) => window.downloads.push([download, blobs.get(href)]);
  const { click } = HTMLAnchorElement.prototype;
  HTMLAnchorElement.prototype.click = function () {
    return this.download ? take(this) : click.call(this);
  };
  addEventListener("click", (event) => {
    if (!event.target.download) return;
    event.preventDefault();
    take(event.target);
  });
}

/** Runs in the page. */
async function nextDownload() {
  while (window.downloads.length === 0) await new Promise((done) => setTimeout(done, 20));
  const [name, blob] = window.downloads.shift();
  const reader = new FileReader();
  await new Promise((done) => Object.assign(reader, { onload: done }).readAsDataURL(blob));
  return [name, reader.result.split(",")[1]];
}

/** Runs in the page. */
async function untilDrawnAt({ width, height }) {
  const frame = () => new Promise(requestAnimationFrame);
  while (innerWidth !== width || Math.abs(innerHeight - height) > 50) await frame();
  await frame();
  await frame();
}

/** Now and then the driver never answers a request for a session, but does answer the next. */
async function startSession(executor) {
  for (let attempt = 0; attempt < 2; attempt++) {
    const driver = WebDriver.createSession(executor, { timeouts: TIMEOUTS });
    const session = await Promise.race([
      driver.getSession(),
      sleep(START_MS, null, { ref: false }),
    ]);
    if (session) return driver;
  }
  assert.fail("WebKitWebDriver starts no session");
}

export async function startWebKit() {
  const service = new DriverService.Builder("WebKitWebDriver")
    .setLoopback(true)
    .setEnvironment({ ...process.env, WEBKIT_DISABLE_COMPOSITING_MODE: "1", NO_AT_BRIDGE: "1" })
    .build();
  const executor = new Executor(new HttpClient(await service.start()));

  /** Opens `url` and runs `work` with the tab. Fails if the page throws, or breaks its policy. */
  async function open(url, work) {
    const driver = await startSession(executor);
    const expectNoFaults = async () => assert.deepEqual(await tab.run(() => window.faults), []);
    const tab = {
      ...tabOf(driver),
      async reload() {
        await expectNoFaults();
        await driver.navigate().refresh();
        await tab.run(watch);
      },
      async resize(width, height) {
        const chrome = await tab.run(() => outerHeight - innerHeight);
        const size = { width: Math.max(width, MIN_WINDOW_WIDTH), height };
        await driver
          .manage()
          .window()
          .setRect({ ...size, height: height + chrome });
        await tab.run(untilDrawnAt, size);
      },
      // The driver often never answers a request for one, and no test depends on them.
      screenshot: async () => {},
      async download(action) {
        await action();
        const [name, content] = await tab.run(nextDownload);
        return { name, bytes: Buffer.from(content, "base64") };
      },
    };
    try {
      await tab.resize(1400, 860);
      await driver.get(String(url));
      await tab.run(watch);
      const result = await work(tab);
      await expectNoFaults();
      return result;
    } finally {
      await driver.quit();
    }
  }

  return { open, close: () => service.kill() };
}
