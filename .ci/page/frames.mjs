// A benchmark: the frames of a review page with 10,000 triangles and 500 changes, beside the demo's.
//
// usage: .ci/browser/install && node .ci/page/frames.mjs TAPDIFF

import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { withBrowser, withPage } from "../browser/browser.mjs";
import { large } from "./floors.mjs";

/** Milliseconds between frames while a gesture is repeated. */
async function frameTimes() {
  const stage = document.getElementById("stage");
  const frame = () => new Promise(requestAnimationFrame);
  const key = (key) => stage.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  const gestures = {
    zoom: (n) => stage.dispatchEvent(new WheelEvent("wheel", { deltaY: n < 30 ? -40 : 20, clientX: 400, clientY: 400 })),
    pan: (n) => key(n % 20 < 10 ? "ArrowRight" : "ArrowLeft"),
    tick: () => document.querySelector("tr input").click(),
  };
  const results = {};
  for (const [name, gesture] of Object.entries(gestures)) {
    const times = [];
    for (let n = 0, last = await frame(); n < 60; n++) {
      gesture(n);
      times.push(-last + (last = await frame()));
    }
    times.sort((a, b) => a - b);
    results[name] = { median: Math.round(times[30]), ninthDecile: Math.round(times[54]) };
  }
  return results;
}

mkdirSync("target/review", { recursive: true });
writeFileSync("target/review/large.svg", large());
await withBrowser(async (browser) => {
  for (const drawing of ["fixtures/demo/edited.svg", "target/review/large.svg"]) {
    execFileSync(process.argv[2], ["plan", drawing, "--html", "target/review/frames.html"], { stdio: "ignore" });
    const measure = (page) => page.evaluate(frameTimes);
    console.log(drawing, await withPage(browser, pathToFileURL("target/review/frames.html"), measure, { width: 1400, height: 860 }));
  }
});
