// Uses the review page as a designer would. Any console error, dialog or request fails the run.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { withBrowser, withPage } from "../browser/browser.mjs";
import { HOSTILE, large, varied } from "./floors.mjs";

const [tapdiff, work] = process.argv.slice(2);
const AWKWARD_FILE = "it's a $(floor) & more.svg";
process.chdir(work);
copyFileSync(new URL("../../fixtures/demo/edited.svg", import.meta.url), "demo.svg");
copyFileSync(new URL("../../fixtures/demo/state.json", import.meta.url), "state.json");
writeFileSync(AWKWARD_FILE, varied());
writeFileSync("large.svg", large());

const text = (page, selector) => page.$eval(selector, (element) => element.textContent);
const count = (page, selector) => page.$$eval(selector, (found) => found.filter((element) => element.checkVisibility()).length);
const box = async (page, selector) => (await page.$(selector)).boundingBox();
const ticked = (page) => page.$$eval("tr:has(:checked)", (rows) => rows.map((row) => Number(row.dataset.label)));
const outlines = (page) => page.$$eval("#outlines g:not(.idle) .now", (found) => found.map((now) => now.getAttribute("points")).sort());
const settled = (page) => page.evaluate(() => new Promise((done) => setTimeout(() => requestAnimationFrame(done), 400)));

async function assertInMiddle(page, selector) {
  const [stage, mark] = [await box(page, "#stage"), await box(page, selector)];
  assert(Math.abs(mark.x - stage.x - stage.width / 2) < stage.width / 4, `${selector} is off to one side`);
  assert(Math.abs(mark.y - stage.y - stage.height / 2) < stage.height / 4, `${selector} is above or below`);
}

await withBrowser(async (browser) => {
  async function review(name, planArguments, work) {
    execFileSync(tapdiff, ["plan", ...planArguments, "--html", `${name}.html`], { stdio: "ignore" });
    const result = await withPage(browser, pathToFileURL(`${name}.html`), work, { width: 1400, height: 860 });
    console.log(`ok: ${name}`);
    return result;
  }
  const demo = ["demo.svg", "--state", "state.json"];

  await review("choosing", demo, async (page) => {
    await page.screenshot({ path: "demo.png" });
    assert(await page.$eval("#floor img", (image) => image.naturalWidth > 0));
    const [sheet, tag] = [await box(page, "#sheet"), await box(page, "#mark-2 .tag")];
    await page.click("#entry-2 a");
    await settled(page);
    await assertInMiddle(page, "#mark-2 .symbol");
    assert((await box(page, "#sheet")).width > 1.5 * sheet.width, "it zooms");
    assert.equal(Math.round((await box(page, "#mark-2 .tag")).width), Math.round(tag.width), "a mark keeps its size");

    // The split is 1.75 m long, so the scale bar can be held against it.
    const [from, to, bar] = await Promise.all(['.origin[data-label="2"]', "#mark-2 .symbol", "#scale"].map((part) => box(page, part)));
    const meters = ((from.y + from.height / 2 - to.y - to.height / 2) / bar.width) * parseFloat(await text(page, "#scale"));
    assert(Math.abs(meters - 1.75) < 0.03, `the scale bar makes it ${meters} m`);

    await page.click("#zoom-fit");
    await settled(page);
    await page.click("#mark-6 .tag");
    await settled(page);
    assert.match(await text(page, "tr.chosen"), /Museum Café/);
    await assertInMiddle(page, "#mark-6 .symbol");
  });

  await review("moving-about", demo, async (page) => {
    const start = await box(page, "#mark-3 .symbol");
    await page.mouse.move(start.x + 10, start.y + 10);
    await page.mouse.down();
    await page.mouse.move(start.x - 90, start.y - 40, { steps: 4 });
    await page.mouse.up();
    await page.mouse.wheel({ deltaY: -300 });
    await settled(page);
    const end = await box(page, "#mark-3 .symbol");
    assert(Math.hypot(end.x - start.x + 100, end.y - start.y + 50) < 3, "what is under the pointer stays there");
    assert.equal(await count(page, ".chosen"), 0, "a drag chooses nothing");

    for (const key of ["j", "ArrowDown", "x", "b"]) await page.keyboard.press(key);
    assert.deepEqual(await ticked(page), [1, 3, 4, 5, 6]);
    assert.deepEqual([await count(page, "#outlines .was"), await count(page, ".add .now")], [0, 3], "after");
    await page.keyboard.press("b");
    assert.deepEqual([await count(page, "#outlines .was") > 0, await count(page, ".add .now")], [true, 0], "before");

    const paper = () => page.$eval("body", (body) => getComputedStyle(body).backgroundColor);
    const light = await paper();
    await page.emulateMediaFeatures([{ name: "prefers-color-scheme", value: "dark" }]);
    await settled(page);
    assert.notEqual(await paper(), light);
    await page.screenshot({ path: "demo-dark.png" });
    await page.click("#theme");
    assert.equal(await paper(), light);
  });

  const options = [AWKWARD_FILE, "--sync-deletions"];
  const redrawn = await review("unticking", options, async (page) => {
    await page.screenshot({ path: "varied.png" });
    assert((await text(page, "#entry-1")).includes(HOSTILE.replace("\u001b", "\\u{1b}")));
    assert.equal(await count(page, "img"), 0);

    for (const number of [2, 3, 5, 8]) await page.click(`#entry-${number} input`);
    assert.deepEqual(await ticked(page), [1, 4, 7], "change 6 needs change 2");
    assert.equal(await page.$eval(".verdicts li:not(.as-planned)", (verdict) => verdict.checkVisibility() && verdict.textContent), "3 of 8 changes ticked. 1 point loses its calibration.");
    assert.equal(await count(page, ".as-planned"), 0);
    const command = await text(page, "#command");
    assert(command.endsWith(" --skip 2,3,5,6,8"), command);
    const env = { ...process.env, PATH: dirname(tapdiff) + delimiter + process.env.PATH };
    const applied = JSON.parse(execFileSync("sh", ["-c", `${command} --yes --format json`], { env, stdio: "pipe" }));
    assert.deepEqual(applied.changes.map((change) => change.number), [1, 4, 7]);
    assert(readFileSync(AWKWARD_FILE.replace(".svg", "-applied.svg"), "utf8").includes("Store"));

    const drawn = await outlines(page);
    await page.click("#entry-6 input");
    assert.deepEqual(await ticked(page), [1, 2, 4, 6, 7]);
    return drawn;
  });
  await review("skipped", [...options, "--skip", "2,3,5,8"], async (page) => {
    assert.deepEqual(await outlines(page), redrawn, "the script draws what the program would");
    await page.click("#tick-all");
    assert((await text(page, "#command")).endsWith(" --skip 2,3,5,6,8"));
  });

  await review("unscripted", demo, async (page) => {
    await page.setJavaScriptEnabled(false);
    await page.reload();
    await page.screenshot({ path: "demo-unscripted.png" });
    assert.deepEqual(await Promise.all(["tr.entry", ".mark .tag", ".scale", "button"].map((part) => count(page, part))), [6, 7, 1, 0]);
  });

  await review("large", ["large.svg"], async (page) => {
    await page.screenshot({ path: "large.png" });
    await page.click("#mark-401 .tag");
    await settled(page);
    await assertInMiddle(page, "#mark-401 .symbol");
    assert.equal(await page.$$eval(".mark[data-least-zoom]:not(.roomy)", (crowded) => crowded.length), 0, "every number has room close up");
    for (const format of ["A4", "Letter"]) {
      await page.pdf({ path: `${format}.pdf`, format, timeout: 0 });
      const pages = execFileSync("pdftotext", ["-layout", `${format}.pdf`, "-"], { encoding: "utf8" }).split("\f");
      const occurrences = (pattern) => pages.map((page) => page.match(pattern)?.length ?? 0);
      const [firstLines, lastLines] = [occurrences(/(move mesh|split a corner)/g), occurrences(/\d m (up|down|left|right)/g)];
      assert.deepEqual(firstLines, lastLines, "no row is cut");
      assert.equal(firstLines.reduce((a, b) => a + b), 500);
      assert.match(pages[0], /^\s*50 m$/m, "the whole map is printed, whatever the zoom");
    }
  });
});
