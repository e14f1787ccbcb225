// Takes the README's picture of the demo. `web/picture` runs it.

import { pathToFileURL } from "node:url";
import { withChromium } from "../tests/browser/chromium.mjs";
import { inRepository } from "../tests/browser/support.mjs";

async function takePicture(tab) {
  await tab.click("#demo");
  await tab.waitFor("body:not([aria-busy]) #floor img");
  await tab.run(() => document.querySelector("#floor img").decode());
  await tab.driver.actions().move({ x: 0, y: 0 }).perform();
  await tab.screenshot(inRepository("docs/review.png"));
}

const url = pathToFileURL(inRepository("target/web/tapdiff.html"));
await withChromium((open) => open(url, takePicture), { width: 1400, height: 900 });
