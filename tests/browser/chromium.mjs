// Headless Chromium, which can resolve no host but 127.0.0.1. CHROMIUM and CHROMEDRIVER may name
// another build and its driver.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { PATIENCE_MS, TIMEOUTS, installed, tabOf } from "./tab.mjs";

const { Driver, Options, ServiceBuilder } = installed("selenium-webdriver/chrome");

const FLAGS = [
  "--headless",
  "--hide-scrollbars",
  "--no-proxy-server",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  "--disable-component-update",
];
/** An emulated graphics card. It draws a plain page far slower than no card does. */
const WEBGL_FLAGS = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"];

const pathOf = (command) => execFileSync("which", [command], { encoding: "utf8" }).trim();

function launch(webgl, downloads) {
  const options = new Options()
    .setChromeBinaryPath(pathOf(process.env.CHROMIUM ?? "chromium"))
    .addArguments(FLAGS, webgl ? WEBGL_FLAGS : "--disable-gpu")
    .setUserPreferences({ "download.default_directory": downloads })
    .setLoggingPrefs({ browser: "SEVERE" })
    .set("timeouts", TIMEOUTS)
    .enableBidi();
  if (process.getuid?.() === 0) options.addArguments("--no-sandbox");
  // Given a driver, Selenium does not run its manager, which would download one.
  const service = new ServiceBuilder(pathOf(process.env.CHROMEDRIVER ?? "chromedriver"));
  return Driver.createSession(options, service.build());
}

export async function startChromium({ webgl = false, width = 1400, height = 860 } = {}) {
  const downloads = mkdtempSync(join(tmpdir(), "tapdiff-downloads-"));
  const driver = launch(webgl, downloads);
  const [firstWindow, bidi] = [await driver.getWindowHandle(), await driver.getBidi()];
  const [requests, dialogs] = [[], []];
  bidi.on("network.beforeRequestSent", ({ request }) => requests.push(request.url));
  bidi.on("browsingContext.userPromptOpened", (dialog) => dialogs.push(dialog));
  await bidi.subscribe(["network.beforeRequestSent", "browsingContext"]);

  /**
   * Opens `url` and runs `work` with the tab. Fails if the page logs an error, throws, opens a
   * dialog, or requests anything but itself, data: and blob: URLs, and what `allow` matches.
   */
  async function open(url, work, { scale = 1, allow } = {}) {
    const isAllowed = (it) =>
      it.split("#")[0] === String(url) || /^(data|blob):/.test(it) || allow?.test(it);
    const tab = {
      ...tabOf(driver),
      async reload() {
        // Chromium logs an error if a page asks before it is left, and no person has touched it.
        await driver.sendDevToolsCommand("Runtime.evaluate", { expression: "", userGesture: true });
        await driver.navigate().refresh();
      },
      resize(width, height) {
        const metrics = { width, height, deviceScaleFactor: scale, mobile: false };
        return driver.sendDevToolsCommand("Emulation.setDeviceMetricsOverride", metrics);
      },
      screenshot: async (path) => writeFileSync(path, await driver.takeScreenshot(), "base64"),
      async download(action) {
        const signal = AbortSignal.timeout(PATIENCE_MS);
        const ended = once(bidi, "browsingContext.downloadEnd", { signal });
        const [[{ filepath }]] = await Promise.all([ended, action()]);
        const bytes = readFileSync(filepath);
        // Or the next file of that name would get a number.
        rmSync(filepath);
        return { name: basename(filepath), bytes };
      },
      /** Gives the faults so far, and forgets them. */
      async takeFaults() {
        const errors = await driver.manage().logs().get("browser");
        // A page may ask before it is reloaded.
        const unwanted = dialogs.splice(0).filter(({ type }) => type !== "beforeunload");
        const refused = requests.splice(0).filter((it) => !isAllowed(it));
        return [
          ...errors.map(({ message }) => `console: ${message}`),
          ...unwanted.map(({ message }) => `dialog: ${message}`),
          ...refused.map((it) => `request: ${it}`),
        ];
      },
    };
    await driver.switchTo().newWindow("tab");
    try {
      await tab.resize(width, height);
      await driver.get(String(url));
      return await work(tab);
    } finally {
      const faults = await tab.takeFaults();
      await driver.close();
      await driver.switchTo().window(firstWindow);
      // A fault outranks a failure of `work`, which it has usually caused.
      assert.deepEqual(faults, [], `${url}\n  ${faults.join("\n  ")}`);
    }
  }

  return { open, close: () => driver.quit().then(() => rmSync(downloads, { recursive: true })) };
}

/** Runs `work` with the `open` of such a browser. */
export async function withChromium(work, options) {
  const { open, close } = await startChromium(options);
  try {
    return await work(open);
  } finally {
    await close();
  }
}
