// Tests of the review itself, which both pages must pass.

import assert from "node:assert/strict";
import { test } from "node:test";
import { MARKUP_NAME, large, varied, withGesture } from "./floors.mjs";
import { SCREENS, demo, isInside, written } from "./support.mjs";

/** The number of the first change whose row has these words. */
export async function numberOf(tab, words) {
  const find = (words) => {
    const rows = [...document.querySelectorAll(".change")];
    return rows.find((row) => row.textContent.replace(/\s+/g, " ").includes(words))?.dataset.label;
  };
  const number = await tab.run(find, words);
  assert(number, `no row says ${words}`);
  return Number(number);
}

export async function toggle(tab, ...numbers) {
  for (const number of numbers) await tab.use(`#row-${number} .take input`);
}

async function expectInMiddle(tab, selector) {
  const [stage, mark] = [await tab.box("#stage"), await tab.box(selector)];
  assert(Math.abs(mark.x - stage.x - stage.width / 2) < stage.width / 4, "it is off to one side");
  assert(Math.abs(mark.y - stage.y - stage.height / 2) < stage.height / 4, "it is above or below");
}

/** Waits until a row is highlighted, and nothing covers or clips its first line. */
function untilRowIsInView(tab, number) {
  return tab.until((number) => {
    const link = document.querySelector(`#row-${number}.chosen a`);
    const { x, y } = link?.getBoundingClientRect() ?? { x: 0, y: 0 };
    return link?.contains(document.elementFromPoint(x + 4, y + 8));
  }, number);
}

/**
 * `review(drawing, work)` opens the review of a drawing, and gives `work` the tab and a function
 * that reloads the review.
 */
export function testReview(review) {
  test("a row leads to its mark, and a mark to its row", () =>
    review(demo("edited.svg"), async (tab) => {
      await tab.until(() => document.querySelector("#floor img")?.naturalWidth > 0);
      const split = await numberOf(tab, "1.75 m up");
      const [sheet, tag] = [await tab.box("#sheet"), await tab.box(`#mark-${split} .tag`)];
      await tab.use(`#row-${split} a`);
      await expectInMiddle(tab, `#mark-${split} .symbol`);
      assert((await tab.box("#sheet")).width > 1.5 * sheet.width, "it zooms");
      const zoomedTag = await tab.box(`#mark-${split} .tag`);
      assert.equal(Math.round(zoomedTag.width), Math.round(tag.width), "a mark keeps its size");

      const from = await tab.box(`.origin[data-label="${split}"]`);
      const [to, bar] = [await tab.box(`#mark-${split} .symbol`), await tab.box("#scale")];
      const bars = (from.y + from.height / 2 - to.y - to.height / 2) / bar.width;
      const meters = bars * parseFloat(await tab.text("#scale"));
      assert(Math.abs(meters - 1.75) < 0.03, `the scale bar makes the split ${meters} m long`);

      const rename = await numberOf(tab, "Museum Café");
      await tab.use("#zoom-fit");
      await tab.use(`#mark-${rename} .tag`);
      await untilRowIsInView(tab, rename);
      await expectInMiddle(tab, `#mark-${rename} .symbol`);
    }));

  test("keys choose, tick and switch the view", () =>
    review(demo("edited.svg"), async (tab) => {
      await tab.press("j", "ArrowDown", "x", "b");
      await tab.rest();
      assert.deepEqual(await tab.unticked(), [2]);
      const shown = async () => [await tab.count("#outlines .was"), await tab.count(".add .now")];
      assert.deepEqual(await shown(), [0, 3], "after");
      await tab.press("b");
      const [old, added] = await shown();
      assert(old > 0 && added === 0, "before");
    }));

  test("a change takes along those that need it, and ticks survive a reload", () =>
    review(written("varied.svg", varied()), async (tab, reload) => {
      const [move, porch] = [await numberOf(tab, "1.50 m right"), await numberOf(tab, "tri-porch")];
      await toggle(tab, move);
      assert.deepEqual(await tab.unticked(), [move, porch]);
      assert.match(await tab.text("#summary h1"), /^5 of 7 changes/);
      assert.match(await tab.text("#linked"), new RegExp(`^Unticked too.*: ${porch}\\.$`));
      await reload();
      assert.deepEqual(await tab.unticked(), [move, porch]);
      await toggle(tab, porch);
      assert.deepEqual(await tab.unticked(), []);
    }));

  test("a name with markup stays text", () =>
    review(written("varied.svg", varied()), async (tab) => {
      const spelt = MARKUP_NAME.replace("\u001b", "\\u{1b}");
      assert((await tab.text(".change")).includes(spelt));
      await tab.set("#grouping", "zone");
      assert((await tab.text(".group summary")).includes(spelt));
      assert.equal(
        await tab.run(() => document.querySelectorAll("#map img, #panel img").length),
        0,
      );
    }));

  test("a gesture is one entry, and a shape far from the floor is a click away", () =>
    review(written("gesture.svg", withGesture()), async (tab) => {
      const isInView = async (it) => isInside(await tab.box(it), await tab.box("#stage"));
      assert(!(await isInView(".zone.add .now")));
      await tab.use("#beyond button");
      assert((await isInView(".zone.add .now")) && (await isInView(".mesh.triangle")));
      await tab.use("#zoom-fit");
      assert.match(await tab.text(".group summary"), /6 points/);
      assert.equal(await tab.count(".change"), 2, "its own rows are folded");
      await tab.use(".group > .take input");
      const members = await tab.unticked();
      assert.equal(members.length, 6);

      await tab.use(`#mark-${members[0]} .symbol`);
      await tab.until(() => document.querySelector(".group [open] .chosen"));
      await toggle(tab, members[0]);
      assert.deepEqual(await tab.each(".group > .take input", "indeterminate"), [true]);
    }));

  test("500 changes can be grouped, filtered, searched and reached", () =>
    review(written("large.svg", large()), async (tab) => {
      const shown = () => tab.run(() => document.querySelectorAll(".change:not([hidden])").length);
      assert.equal(await shown(), 500);
      await tab.set("#grouping", "zone");
      await tab.set("#kind", "split");
      assert.equal(await shown(), 100);
      await tab.use("#tick-shown");
      assert.equal((await tab.unticked()).length, 100);
      await tab.use("#tick-shown");
      assert.deepEqual(await tab.unticked(), []);
      await tab.use("[data-filter=losses]");
      assert.equal(await shown(), 0, "no split loses calibration");
      await tab.set("#kind", "");
      assert.equal(await shown(), 400);

      await tab.set("#search", "ROOM 33x33");
      const found = await tab.numbers(".change");
      assert(found.length > 0 && found.length < 5, `it found ${found}`);
      await tab.use("#by-zone .group:not([hidden]) > .take input");
      assert((await tab.unticked()).some((number) => found.includes(number)));

      // Far from each other in the list, and hidden by the search at first.
      for (const grouping of ["zone", "gesture"]) {
        await tab.set("#grouping", grouping);
        for (const number of [399, 7, 455]) {
          await tab.run((it) => document.querySelector(`#mark-${it}`).click(), number);
          await untilRowIsInView(tab, number);
        }
      }
      await tab.rest();
      await expectInMiddle(tab, "#mark-455 .symbol");
      const crowded = await tab.count(".mark[data-min-zoom]:not(.roomy)");
      assert.equal(crowded, 0, "every number has room close up");
    }));

  test("it suits every screen, and axe-core finds nothing in light or dark", () =>
    review(written("varied.svg", varied()), async (tab) => {
      for (const theme of ["light", "dark"]) {
        await tab.run((theme) => (document.documentElement.dataset.theme = theme), theme);
        for (const [screen, size] of Object.entries(SCREENS)) {
          await tab.resize(...size);
          await tab.screenshot(`review-${screen}-${theme}.png`);
          await tab.expectAccessible();
          const [width, height] = await tab.run(() => [innerWidth, innerHeight]);
          const stage = await tab.box("#stage");
          assert(stage.height > 0.45 * height, `the map is ${stage.height} px high on a ${screen}`);
          if (screen !== "laptop") assert.equal(stage.width, width);
          assert.equal(await tab.run(() => document.documentElement.scrollWidth), width);
          assert(isInside(await tab.box("#geometry"), stage), "the whole floor is in view");
        }
      }
    }));
}
