// A tab of Chromium, with the methods that `webkit-tab.mjs` has too.

import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { launch, withPage } from "./browser.mjs";

const LAPTOP = { width: 1400, height: 860 };

export async function startChromium() {
  const browser = await launch();
  const downloadPath = mkdtempSync(join(tmpdir(), "tapdiff-downloads-"));
  const session = await browser.target().createCDPSession();
  const behaviour = { behavior: "allowAndName", downloadPath, eventsEnabled: true };
  await session.send("Browser.setDownloadBehavior", behaviour);

  const nextDownload = () =>
    new Promise((resolve) => {
      session.once("Browser.downloadWillBegin", ({ guid, suggestedFilename: name }) => {
        session.on("Browser.downloadProgress", (progress) => {
          if (progress.guid !== guid || progress.state !== "completed") return;
          resolve({ name, bytes: readFileSync(join(downloadPath, guid)) });
        });
      });
    });

  const tabOf = (page) => ({
    /** Puppeteer's own, for what only Chromium can do: print, and feign a colour scheme. */
    page,
    run: (script, ...args) => page.evaluate(script, ...args),
    click: (selector) => page.click(selector),
    reload: () => page.reload(),
    resize: (width, height) => page.setViewport({ width, height }),
    screenshot: (path) => page.screenshot({ path }),
    pick: async (paths) => (await page.$("input[type=file]")).uploadFile(...paths),
    async press(...keys) {
      for (const key of keys) await page.keyboard.press(key);
    },
    async download(action) {
      const [download] = await Promise.all([nextDownload(), action()]);
      return download;
    },
  });

  return {
    name: "Chromium",
    open: (url, work) => withPage(browser, url, (page) => work(tabOf(page)), LAPTOP),
    close: () => browser.close().then(() => rmSync(downloadPath, { recursive: true })),
  };
}
