// A tab of WebKitGTK, over WebDriver, with the methods that `chromium-tab.mjs` has too.
// It needs a display: run it under xvfb-run.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { PATIENCE_MS } from "./browser.mjs";

const KEYS = {
  Backspace: "\uE003",
  Tab: "\uE004",
  Enter: "\uE007",
  Space: " ",
  ArrowDown: "\uE015",
};

/** The browser's toolbar allows no less, so here a phone is a large one. */
const MIN_WINDOW_WIDTH = 450;

/** How long a session may take to start. */
const START_MS = 60_000;

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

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

export async function startWebKit() {
  const port = await freePort();
  const env = { ...process.env, WEBKIT_DISABLE_COMPOSITING_MODE: "1", NO_AT_BRIDGE: "1" };
  const driver = spawn("WebKitWebDriver", [`--port=${port}`], { env, stdio: "ignore" });

  async function call(method, path, body, signal) {
    const request = { method, body: JSON.stringify(body), signal };
    const { value } = await (await fetch(`http://127.0.0.1:${port}${path}`, request)).json();
    if (value?.error) throw new Error(`${path}: ${value.error}: ${value.message}`);
    return value;
  }
  while (!(await call("GET", "/status").catch(() => false))) {
    assert.equal(driver.exitCode, null, "WebKitWebDriver did not start");
    await sleep(50);
  }

  // Now and then the driver never answers a request for a session, but does answer the next.
  async function startSession() {
    const capabilities = { alwaysMatch: { timeouts: { script: PATIENCE_MS } } };
    const ask = () => call("POST", "/session", { capabilities }, AbortSignal.timeout(START_MS));
    try {
      return await ask();
    } catch (error) {
      if (error.name !== "TimeoutError") throw error;
      return ask();
    }
  }

  async function open(url, work) {
    const session = `/session/${(await startSession()).sessionId}`;
    const post = (path, body = {}) => call("POST", session + path, body);
    const run = (script, ...args) =>
      post("/execute/sync", { script: `return (${script})(...arguments)`, args });
    const element = async (value) =>
      `/element/${Object.values(await post("/element", { using: "css selector", value }))[0]}`;
    const expectNoFaults = async () => assert.deepEqual(await run(() => window.faults), []);
    const tab = {
      run,
      click: async (selector) => post(`${await element(selector)}/click`),
      async pick(paths) {
        await post(`${await element("input[type=file]")}/value`, { text: paths.join("\n") });
      },
      async press(...keys) {
        const strokes = keys.map((key) => KEYS[key] ?? key);
        const actions = strokes.flatMap((value) => [
          { type: "keyDown", value },
          { type: "keyUp", value },
        ]);
        await post("/actions", { actions: [{ type: "key", id: "keys", actions }] });
      },
      async reload() {
        await expectNoFaults();
        await post("/refresh");
        await run(watch);
      },
      async resize(width, height) {
        const chrome = await run(() => outerHeight - innerHeight);
        const size = { width: Math.max(width, MIN_WINDOW_WIDTH), height };
        await post("/window/rect", { ...size, height: height + chrome });
        await run(untilDrawnAt, size);
      },
      // The driver often never answers a request for one, and no test depends on them.
      screenshot: async () => {},
      async download(action) {
        await action();
        const [name, content] = await run(nextDownload);
        return { name, bytes: Buffer.from(content, "base64") };
      },
    };
    try {
      await tab.resize(1400, 860);
      await post("/url", { url: String(url) });
      await run(watch);
      const result = await work(tab);
      await expectNoFaults();
      return result;
    } finally {
      await call("DELETE", session);
    }
  }

  return { name: "WebKit", open, close: () => driver.kill() };
}
