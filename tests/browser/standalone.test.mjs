// Uses the page that `plan --html` writes as a designer would.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { delimiter, dirname } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { large, varied, withUnusedPoint } from "./floors.mjs";
import { numberOf, testReview, toggle } from "./review-tests.mjs";
import { demo, inEachBrowser, tapdiff, workIn, written } from "./support.mjs";

const AWKWARD_NAME = "it's a $(floor) & more.svg";
const PAPER_CM = { A4: { width: 21, height: 29.7 }, Letter: { width: 21.59, height: 27.94 } };

workIn("review");

function runInShell(command) {
  const env = { ...process.env, PATH: dirname(process.env.TAPDIFF) + delimiter + process.env.PATH };
  return execFileSync("sh", ["-c", command], { env, stdio: "pipe" });
}

inEachBrowser((open, browser) => {
  function review(planArguments, work) {
    tapdiff("plan", ...[planArguments].flat(), "--html", "review.html");
    return open(pathToFileURL("review.html"), async (tab) => {
      await tab.rest();
      return work(tab, () => tab.reload().then(tab.rest));
    });
  }

  testReview(review);

  test("the command and the outlines follow the ticks as the program has them", async () => {
    written(AWKWARD_NAME, varied());
    const options = [AWKWARD_NAME, "--sync-deletions"];
    const outlines = (tab) => tab.each("#outlines > g > *, .corner", "outerHTML");
    const [skipped, redrawn] = await review(options, async (tab) => {
      const asPlanned = await outlines(tab);
      const chosen = ["1.50 m right", "2.15 m up-left", "delete Room 6x6"];
      for (const words of chosen) await toggle(tab, await numberOf(tab, words));
      const skipped = await tab.unticked();
      assert.equal(skipped.length, 4, "the new triangle needs the move");
      const verdict = "1 point loses its calibration.";
      assert.match(await tab.text("#summary h1"), /^4 of 8 changes/);
      assert.equal(await tab.text("#ticked-verdict"), verdict);
      assert.equal(await tab.count(".as-planned"), 0);
      assert.notDeepEqual(await outlines(tab), asPlanned);

      const [command] = await tab.each("#command", "textContent");
      assert.match(command, / --expect \w+ .*--skip [\d,-]+$/);
      const applied = JSON.parse(runInShell(`${command} --yes --overwrite --format json`));
      assert.deepEqual(
        applied.skipped.map(({ number }) => number),
        skipped,
      );
      return [skipped, await outlines(tab)];
    });
    await review([...options, "--skip", skipped.join()], async (tab) => {
      assert.deepEqual(await outlines(tab), redrawn, "the script draws what the program would");
      await tab.use("#tick-shown");
      assert.deepEqual(await tab.unticked(), skipped, "what the plan left out stays out");
    });
  });

  test("unused points are shown on request", () =>
    review(written("spare.svg", withUnusedPoint()), async (tab) => {
      const isDrawn = () =>
        tab.run(() => getComputedStyle(document.querySelector("g.dots")).display !== "none");
      assert(!(await isDrawn()));
      await tab.use("#points label");
      assert(await isDrawn());
      assert.match(await tab.text("#legend .dots"), /^1 unused point$/);
      await tab.screenshot("unused.png");
      await tab.expectAccessible();
    }));

  if (browser !== "Chromium") return;

  test("what is under the pointer stays there in a drag and a zoom", () =>
    review(demo("edited.svg"), async (tab) => {
      const start = await tab.box("#mark-2 .symbol");
      const grip = { x: Math.round(start.x) + 10, y: Math.round(start.y) + 10 };
      const [x, y] = [grip.x - 100, grip.y - 50];
      const halfway = { x: x + 50, y: y + 25 };
      await tab.driver
        .actions()
        .move(grip)
        .press()
        .move(halfway)
        .move({ x, y })
        .release()
        .perform();
      const { width } = await tab.box("#sheet");
      await tab.driver.actions().scroll(x, y, 0, -300).perform();
      await tab.until((it) => document.querySelector("#sheet").clientWidth > 1.5 * it, width);
      const end = await tab.box("#mark-2 .symbol");
      assert(Math.hypot(end.x - start.x + 100, end.y - start.y + 50) < 3);
      assert.equal(await tab.count(".chosen"), 0, "a drag chooses nothing");
    }));

  test("it follows the system into the dark, until the reader says otherwise", () =>
    review(demo("edited.svg"), async (tab) => {
      const paper = () => tab.run(() => getComputedStyle(document.body).backgroundColor);
      const light = await paper();
      const features = [{ name: "prefers-color-scheme", value: "dark" }];
      await tab.driver.sendDevToolsCommand("Emulation.setEmulatedMedia", { features });
      assert.notEqual(await paper(), light);
      await tab.use("#theme");
      assert.equal(await paper(), light);
    }));

  test("it reads without its script", () =>
    review(demo("edited.svg"), async (tab) => {
      await tab.driver.sendDevToolsCommand("Emulation.setScriptExecutionDisabled", { value: true });
      await tab.reload();
      await tab.screenshot("unscripted.png");
      const counts = [".change", "#sheet > .mark .tag", ".scale", "button"].map(tab.count);
      assert.deepEqual(await Promise.all(counts), [6, 6, 1, 0]);
    }));

  test("on paper it has the whole map, and no row is cut", () =>
    review(written("large.svg", large()), async (tab) => {
      await tab.use("#zoom-in");
      await toggle(tab, (await tab.numbers(".change"))[0]);
      await tab.set("#kind", "split");
      for (const [format, size] of Object.entries(PAPER_CM)) {
        written(`${format}.pdf`, Buffer.from(await tab.driver.printPage(size), "base64"));
        const text = execFileSync("pdftotext", ["-layout", `${format}.pdf`, "-"], {
          encoding: "utf8",
        });
        const pages = text.split("\f");
        const onEachPage = (pattern) => pages.map((page) => page.match(pattern)?.length ?? 0);
        const beginnings = onEachPage(/\d +(Move|Split) /g);
        assert.deepEqual(beginnings, onEachPage(/its\s+calibration$|old\s+point$/gm));
        assert.equal(
          beginnings.reduce((a, b) => a + b),
          500,
        );
        assert.match(pages[0], /^499 of 500 changes/);
        assert.match(text, /code is [0-9a-f]{12}.*\d+ \w+ 20\d\d.*Date.*Signature/s);
        assert.match(pages[0], /^\s*50 m$/m, "the whole map is printed, whatever the zoom");
      }
    }));
});
