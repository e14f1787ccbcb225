// Takes the README's picture of the demo. `web/picture` runs it.

import { pathToFileURL } from "node:url";
import { withBrowser, withPage } from "../tests/browser/browser.mjs";
import { inRepository } from "../tests/browser/support.mjs";

async function takePicture(page) {
  await page.click("#demo");
  await page.waitForSelector("body:not([aria-busy]) #floor img");
  await page.$eval("#floor img", (image) => image.decode());
  await page.mouse.move(0, 0);
  await page.screenshot({ path: inRepository("docs/review.png") });
}

const url = pathToFileURL(inRepository("target/web/tapdiff.html"));
await withBrowser((browser) => withPage(browser, url, takePicture, { width: 1400, height: 900 }));
