// What comes after Download on the live page: the check, the finish and the way back.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, renameSync, rmSync } from "node:fs";
import { test } from "node:test";
import { NOW, demo, tapdiff, tapdiffAt, written } from "./support.mjs";
import { downloadForApp, drop, filesIn, forApp, lookAt, press } from "./visit.mjs";

/** A file that Illustrator saved. It is no part of this repository. */
const ILLUSTRATOR_FILE = process.env.ILLUSTRATOR_FILE ?? "";
const DAY = 86_400_000;

/** The export that the app makes after these steps, by the model of its importer. */
function exportAfter(files, name, day) {
  const state = written("after.json", JSON.stringify(JSON.parse(files["steps.json"]).record.after));
  tapdiffAt(NOW + day * DAY, "export", state, "-o", name, "--overwrite");
  return name;
}

/** What `verify` or `undo` writes for the app. */
function sequel(command, steps, fresh) {
  rmSync("sequel", { recursive: true, force: true });
  // The status tells whether all has arrived.
  spawnSync(process.env.TAPDIFF, [command, steps, fresh, "--for-app", "sequel", "--yes"]);
  return filesIn("sequel");
}

const heading = (tab) => tab.text("#summary h1");

export function testFollowUp(visit) {
  const skip = !existsSync(ILLUSTRATOR_FILE) && "ILLUSTRATOR_FILE names no file";
  test("Illustrator's file goes through a choice, a slip, the finish and an undo", { skip }, () =>
    visit(async (tab) => {
      await drop(tab, ILLUSTRATOR_FILE);
      await tab.use("#row-2 a");
      const [id] = await tab.each("#row-2 .choice", "data-choice");
      await tab.use("#row-2 .choice");
      await tab.screenshot("illustrator-choice.png");
      await press(tab, "Take this instead");
      const planning = [ILLUSTRATOR_FILE, "--choose", id];
      const first = await downloadForApp(tab);
      assert.deepEqual(first, forApp(...planning));
      renameSync("download.zip", "first.zip");

      tapdiff("apply", ...planning, "--only", "1", "-o", "slip.svg", "--yes", "--overwrite");
      await drop(tab, "slip.svg");
      assert.match(await heading(tab), /^Of 2 changes, 1 did not arrive/);
      assert.equal(await tab.count("#sheet > .mark.move"), 1);
      await tab.screenshot("illustrator-slip.png");
      const finish = () => press(tab, "Download the steps that finish the job");
      const rest = await downloadForApp(tab, finish);
      assert.deepEqual(rest, sequel("verify", "first.zip", "slip.svg"));

      // On a later day.
      await tab.reload();
      await drop(tab, exportAfter(rest, "finished.svg", 1), "first.zip");
      assert.match(await heading(tab), /^Everything arrived: 2 changes/);
      const sheet = await tab.download(() => press(tab, "Points to calibrate"));
      assert.match(sheet.bytes.toString(), /2 points have no calibration/);

      await press(tab, "Undo this import");
      assert.match(await heading(tab), /^Undo: 2 changes/);
      await tab.screenshot("illustrator-undo.png");
      const back = await downloadForApp(tab);
      assert.deepEqual(back, sequel("undo", "first.zip", "finished.svg"));
      await drop(tab, exportAfter(back, "undone.svg", 2));
      assert.match(await heading(tab), /^Everything arrived: 2 changes/);
    }),
  );

  test("the demo can be followed to the end", () =>
    visit(async (tab) => {
      await press(tab, "Try the demo");
      await downloadForApp(tab);
      await tab.use("#tab-review");
      await tab.use("#tab-check");
      await press(tab, "Pretend that a change was missed");
      assert.match(await heading(tab), /^Of 6 changes, 1 did not arrive/);
      await lookAt(tab, "check-failed");
      await downloadForApp(tab);
      await press(tab, "Pretend that all went well");
      assert.match(await heading(tab), /^Everything arrived: 6 changes/);
      await lookAt(tab, "check-passed");
      await press(tab, "Undo this import");
      assert.match(await tab.text("#notices"), /calibration of the point North Pillar/);
      await lookAt(tab, "undo");
      await downloadForApp(tab);
      await press(tab, "Pretend that all went well");
      assert.match(await heading(tab), /^5 changes arrived/);
      assert.match(await tab.text("#notices"), /not taken back: The calibration of/);
      await tab.screenshot("undone.png");
    }));

  test("the ZIP's files make the check, harm is marked, and a state is welcome after it", () =>
    visit(async (tab) => {
      const files = forApp(demo("edited.svg"), "--skip", "1");
      await drop(tab, ...Object.keys(files).map((name) => `expected/${name}`));
      assert.match(await tab.text("#question"), /export the location again/);
      tapdiff("apply", demo("edited.svg"), "-o", "fresh.svg", "--yes", "--overwrite");
      await drop(tab, "fresh.svg");
      assert.match(await tab.text("#row-A"), /not planned: move North Pillar/);
      await tab.use("#row-A a");
      await lookAt(tab, "harm");

      await drop(tab, exportAfter(files, "fresh.svg", 1));
      const planning = [demo("edited.svg"), "--state", demo("backup.tapmap"), "--skip", "1"];
      tapdiff("apply", ...planning, "-o", "now.json", "--yes", "--overwrite");
      await drop(tab, "now.json");
      assert.equal(await tab.text("#sources"), "From fresh.svg, with now.json");
      assert.match(await heading(tab), /^Everything arrived/);
      assert.equal(await tab.count(".problem"), 0);
    }));

  test("two exports alone are compared", () =>
    visit(async (tab) => {
      tapdiff("apply", demo("edited.svg"), "-o", "friday.svg", "--yes", "--overwrite");
      await drop(tab, "friday.svg", written("monday.svg", readFileSync(demo("export.svg"))));
      assert.equal(await tab.text("#sources"), "From monday.svg to friday.svg");
      assert.deepEqual([await tab.count(".change"), await tab.count(".take, #for-app")], [6, 0]);
      await lookAt(tab, "comparison");
    }));
}
