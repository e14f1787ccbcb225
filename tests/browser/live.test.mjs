// Does the whole job in target/web/tapdiff.html, and holds the downloads against the program's.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { readFileSync, rmSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { backupOfTwoLocations, backupWithPhotos } from "./backups.mjs";
import { withChromium } from "./chromium.mjs";
import {
  conflictingState,
  crowded,
  untouched,
  varied,
  withFold,
  withStraggler,
} from "./floors.mjs";
import { testFollowUp } from "./follow-up-tests.mjs";
import { numberOf, testReview, toggle } from "./review-tests.mjs";
import { testSequences } from "./sequence-tests.mjs";
import { NOW, demo, inEachBrowser, inRepository, tapdiff, workIn, written } from "./support.mjs";
import {
  downloadForApp,
  drop,
  expectNoFlags,
  forApp,
  lookAt,
  pick,
  press,
  view,
} from "./visit.mjs";

const PAGE = inRepository("target/web/tapdiff.html");

workIn("web/tests");

test("the page is one small file with one file picker", () => {
  assert(statSync(PAGE).size <= 4_000_000, `it has ${statSync(PAGE).size} bytes`);
  assert.equal(readFileSync(PAGE, "utf8").match(/<input type="file"/g).length, 1);
});

inEachBrowser((open) => {
  const stopClock = (tab) => tab.run((now) => void (Date.now = () => now), NOW);
  const visit = (work) => open(pathToFileURL(PAGE), (tab) => stopClock(tab).then(() => work(tab)));
  const review = (paths, work) =>
    visit(async (tab) => {
      await pick(tab, ...[paths].flat());
      return work(tab, () => tab.reload().then(() => pick(tab, ...[paths].flat())));
    });

  testReview(review);

  testFollowUp(visit);
  testSequences(visit);

  test("each file for the app is the program's, in the ZIP and by itself", () =>
    visit(async (tab) => {
      await press(tab, "Try the demo");
      assert.match(await tab.text("#verdicts"), /1 point loses its calibration \(14 samples\)/);
      const expected = forApp(demo("edited.svg"), "--state", demo("backup.tapmap"));
      assert.deepEqual(await downloadForApp(tab), expected);
      for (const [name, bytes] of Object.entries(expected)) {
        assert.deepEqual(await tab.download(() => press(tab, name)), { name, bytes });
      }
    }));

  test("the other downloads are the program's too", () =>
    review([demo("backup.tapmap"), demo("edited.svg")], async (tab) => {
      await toggle(tab, 2);
      const planning = [demo("edited.svg"), "--state", demo("backup.tapmap"), "--skip", "2"];
      const outputs = { svg: "o.svg", state: "o.json", backup: "o.tapmap", plan: "plan.json" };
      for (const [output, file] of Object.entries(outputs)) {
        rmSync(file, { force: true });
        if (output === "plan") tapdiff("plan", ...planning, "-o", file);
        else tapdiff("apply", ...planning, "-o", file, "--yes");
        await press(tab, "Other files");
        const { bytes } = await tab.download(() => tab.use(`[data-download=${output}]`));
        assert(bytes.equals(readFileSync(file)), `${file} differs`);
      }
    }));

  test("Replace carries the surveys through a backup", () =>
    review([demo("edited.svg"), demo("backup.tapmap")], async (tab) => {
      await tab.use("#settings > summary");
      await tab.use("#settings details > summary");
      await tab.use("#replace");
      assert.match(await tab.text(".problem"), /survey/);
      assert.deepEqual(await tab.each("#for-app", "disabled"), [true]);
      await expectNoFlags(tab);
      await pick(tab, demo("survey.mapsurvey"));
      assert.match(await tab.text("#verdicts"), /Replace deletes/);
      const replacing = ["--replace", "--survey", demo("survey.mapsurvey")];
      const expected = forApp(demo("edited.svg"), "--state", demo("backup.tapmap"), ...replacing);
      assert.deepEqual(await downloadForApp(tab), expected);
      const name = Object.keys(expected).find((name) => name.endsWith(".tapmap"));
      assert.deepEqual(await tab.download(() => press(tab, name)), { name, bytes: expected[name] });
    }));

  test("a backup that is too large to be fetched at once gives the same files", () => {
    const backup = backupWithPhotos(70);
    return review([demo("edited.svg"), backup], async (tab) => {
      assert.match(await tab.text("#verdicts"), /14 samples/);
      assert.deepEqual(await downloadForApp(tab), forApp(demo("edited.svg"), "--state", backup));
      rmSync("o.tapmap", { force: true });
      tapdiff("apply", demo("edited.svg"), "--state", backup, "-o", "o.tapmap", "--yes");
      // Only the hash crosses from the page: WebDriver would take long over the bytes.
      await tab.run(() => {
        HTMLAnchorElement.prototype.click = () => {};
        URL.createObjectURL = (blob) => void (window.saved = blob);
        document.querySelector("[data-download=backup]").click();
      });
      await tab.rest();
      const hash = await tab.run(async () => [
        ...new Uint8Array(await crypto.subtle.digest("SHA-256", await window.saved.arrayBuffer())),
      ]);
      assert.deepEqual(hash, [...createHash("sha256").update(readFileSync("o.tapmap")).digest()]);
    });
  });

  test("a choice is shown before it is taken, and outlasts a new save and a reload", () =>
    review(written("floor.svg", withStraggler()), async (tab, reload) => {
      const code = await tab.text("#plan-code");
      await tab.use("#notices .choice");
      assert.match(await tab.text(".offer"), /clears its calibration/);
      assert.equal(await tab.count("#preview polygon"), 6);
      await lookAt(tab, "choice");
      await press(tab, "Cancel");
      assert.deepEqual([await tab.count("#preview *"), await tab.text("#plan-code")], [0, code]);

      const [id] = await tab.each("#notices .choice", "data-choice");
      await tab.use("#notices .choice");
      await press(tab, "Take this instead");
      assert.match(await tab.text(".change.chosen"), /You chose/);
      await lookAt(tab, "chosen");
      await pick(tab, written("floor.svg", withStraggler({ isLaterSave: true })));
      await reload();
      assert.deepEqual(await downloadForApp(tab), forApp("floor.svg", "--choose", id));

      await tab.use("#taken-choices button");
      assert.deepEqual(await downloadForApp(tab), forApp("floor.svg"));
    }));

  test("with 50 changes the list has its room, and each banner is a filter", () =>
    review(written("crowded.svg", crowded()), async (tab) => {
      await press(tab, "Turn deletions on");
      await tab.run(() => document.querySelector("#panel").scrollTo(0, 0));
      await lookAt(tab, "crowded");
      const room = (await tab.box("#panel")).bottom - (await tab.box("#changes")).top;
      assert(room > 375, `the list has ${room} px`);

      const rows = async (banner) => {
        await tab.use(`[data-filter=${banner}]`);
        await tab.screenshot(`filter-${banner}.png`);
        return tab.each(".change", "textContent");
      };
      const [undelivered, ...others] = await rows("undelivered");
      assert(/Will not arrive/.test(undelivered) && others.length === 0);
      const losses = await rows("losses");
      assert(losses.length > 40 && losses.every((row) => /calibration|deleted/.test(row)));
      assert((await rows("alerts")).length < 5);
      assert.match(await tab.text(".change .alerts"), /The same change makes \d+ more overlaps/);
      assert.equal(await tab.count(".notice[data-level=info]"), 0);
      await press(tab, "Show all");
      assert((await tab.count(".notice[data-level=info]")) > 0);
    }));

  test("keys, Back and leaving the page do no harm", () =>
    review(demo("edited.svg"), async (tab) => {
      await tab.press("j");
      await tab.use("#tab-steps");
      await tab.use("#checklist input");
      await tab.press("x");
      assert.deepEqual(await tab.unticked(), []);
      await tab.run(() => history.back());
      await tab.until(() => document.body.dataset.view === "review");
      const isWarned = () => !dispatchEvent(new Event("beforeunload", { cancelable: true }));
      assert(await tab.run(isWarned));
      await tab.use("#tab-files");
      await press(tab, "Start again");
      assert(!(await tab.run(isWarned)));
    }));

  test("the help has the pictures, and leads back to the review", () =>
    review(demo("edited.svg"), async (tab) => {
      await press(tab, "Help");
      assert.equal(await tab.count("#help img"), 13);
      await tab.use("#help a");
      assert.equal(await view(tab), "help");
      await lookAt(tab, "help");
      await press(tab, "Help");
      assert.equal(await tab.count(".change"), 6);
    }));

  test("it says before the download what has no edits, and what will not arrive", () =>
    review(demo("export.svg"), async (tab) => {
      assert.match(await tab.text("#summary"), /export\.svg has no edits/);
      const erased = untouched().replace(/<polygon id="tri-6x6-upper"[^>]*>/, "");
      await pick(tab, written("export.svg", erased));
      await press(tab, "Turn deletions on");
      assert.match(await tab.text("#verdicts"), /Change 1 will not arrive/);
      assert.match(await tab.text("#row-1 .alert"), /^Will not arrive/);
      await expectNoFlags(tab);
      await toggle(tab, 1);
      assert.equal(await tab.count("[data-filter=undelivered], .alert"), 0);
    }));

  test("the notices are those of the ticked changes", () =>
    review(written("fold.svg", withFold()), async (tab) => {
      const [fold] = await tab.numbers(".change:has(.alert)");
      const alerts = () => tab.count(".alert, #notices .row, #notice-marks .mark");
      const before = await alerts();
      await toggle(tab, fold);
      assert.equal(await alerts(), 0);
      assert.match(await tab.text("#verdicts"), /1 point loses/);
      await toggle(tab, fold);
      assert.equal(await alerts(), before);
    }));

  test("settings and a newer save plan again, and keep the ticks", () =>
    review(written("varied.svg", varied()), async (tab) => {
      const split = () => numberOf(tab, "2.15 m up-left");
      const first = await split();
      await toggle(tab, first);
      await expectNoFlags(tab);
      await press(tab, "Turn deletions on");
      await numberOf(tab, "delete Room 6x6");
      await press(tab, "Change the threshold");
      await tab.set("#threshold", "0.1");
      await numberOf(tab, "0.28 m down-right");
      const newer = written("varied copy.svg", varied({ isLaterSave: true }));
      await pick(tab, newer);
      assert.notEqual(await split(), first);
      assert.deepEqual(await tab.unticked(), [await split()]);

      const options = ["--sync-deletions", "--threshold", "0.1m", "--skip", `${await split()}`];
      assert.deepEqual(await downloadForApp(tab), forApp(newer, ...options));
    }));

  test("a download is of the review and the settings that were on show", () =>
    review(written("varied.svg", varied()), async (tab) => {
      await press(tab, "Turn deletions on");
      await tab.set("#threshold", "");
      await tab.run(() => document.querySelector("#sync-deletions").click());
      await tab.rest();
      assert.deepEqual(await downloadForApp(tab), forApp("varied.svg"));

      await tab.use("#tab-review");
      await tab.run(
        (svg) => {
          const picker = document.querySelector("#picker");
          const chosen = new DataTransfer();
          chosen.items.add(new File([svg], "varied.svg"));
          picker.files = chosen.files;
          picker.dispatchEvent(new Event("change"));
          document.querySelector("#for-app").click();
        },
        varied({ isLaterSave: true }),
      );
      await tab.rest();
      assert.deepEqual([await view(tab), await tab.text("#outlook")], ["review", ""]);
    }));

  test("each conflict has its own side", () => {
    const [drawing, state] = [written("v.svg", varied()), written("s.json", conflictingState())];
    return review([drawing, state], async (tab) => {
      const [first, second] = await tab.numbers(".change:has(.sides)");
      await tab.screenshot(`conflicts.png`);
      await tab.expectAccessible();
      await expectNoFlags(tab);
      await tab.use(`#row-${first} [value=drawing]`);
      assert.deepEqual(await tab.numbers(".change:has(.alert.error)"), [second]);
      assert.deepEqual(await tab.each("#for-app", "disabled"), [true]);
      await tab.use(`#row-${second} [value=app]`);
      const options = ["--prefer", "drawing", "--skip", (await tab.unticked()).join()];
      assert.deepEqual(await downloadForApp(tab), forApp(drawing, "--state", state, ...options));
    });
  });

  test("bad input gets a message, and the choices stay", () =>
    review(written("varied.svg", varied()), async (tab) => {
      await toggle(tab, 1);
      const unticked = await tab.unticked();
      await pick(tab, written("<b>notes.txt", "Buy milk."));
      assert.match(await tab.text(".problem"), /<b>notes\.txt/);
      assert.deepEqual(await tab.unticked(), unticked);

      await pick(tab, written("varied.svg", varied().slice(0, 3000)));
      assert.match(await tab.text(".problem"), /varied\.svg, line \d+/);
      await pick(tab, written("varied.svg", varied({ hasManifest: false })));
      await tab.screenshot(`lost-manifest.png`);
      await tab.expectAccessible();
      await expectNoFlags(tab);
      assert.match(await tab.text(".problem button"), /Add the untouched export/);
      await pick(tab, written("export.svg", untouched()));
      assert.deepEqual([await view(tab), await tab.count(".problem")], ["review", 0]);
      assert.deepEqual(await tab.unticked(), unticked);
    }));

  test("it asks which file is meant, and for a linked floor plan", () => {
    const linked = written("b.svg", varied({ isLaterSave: true, background: "floor.png" }));
    return review([written("a.svg", varied()), linked], async (tab) => {
      assert.match(await tab.text("#question"), /Which is the edited drawing\?/);
      await press(tab, "b.svg");
      await numberOf(tab, "1.25 m up");
      assert.match(await tab.text("#legend button"), /Add the floor plan/);
      await pick(tab, demo("floor.png"));
      await tab.until(() => document.querySelector("#floor img")?.naturalWidth > 0);
      assert.equal(await tab.count("#legend button"), 0);
    });
  });

  test("it asks for the location where the drawing does not say", () => {
    const drawing = readFileSync(demo("edited.svg"), "utf8").replace(/<g id="data".*<\/g>/s, "");
    return review([written("bare.svg", drawing), backupOfTwoLocations()], async (tab) => {
      assert.match(await tab.text("#question"), /Which location/);
      await press(tab, "Annex");
      await press(tab, "Treat every shape as new");
      assert.match(await tab.text("#summary h1"), /to annex$/);
    });
  });

  test("the job can be done by keyboard", () =>
    visit(async (tab) => {
      async function tabTo(selector) {
        for (let presses = 0; presses < 80; presses++) {
          await tab.press("Tab");
          if (await tab.run((it) => document.activeElement.matches(it), selector)) return;
        }
        assert.fail(`Tab does not lead to ${selector}`);
      }
      await tabTo("#pick");
      await tabTo("#demo");
      await tab.press("Enter");
      await tab.rest();
      await tabTo("#row-2 input");
      await tab.press("Space");
      await tabTo("#for-app");
      const expected = forApp(demo("edited.svg"), "--state", demo("backup.tapmap"), "--skip", "2");
      assert.deepEqual(await downloadForApp(tab, () => tab.press("Enter")), expected);
      await tabTo("#checklist input");
      await tab.press("Space");
      assert.equal(await tab.count("#checklist :checked"), 1);
      await tabTo(".target button");
    }));

  test("axe-core finds nothing in the other views, on any screen, light or dark", () =>
    visit(async (tab) => {
      const look = (name) => lookAt(tab, name);
      await look("start");
      await tab.use("#demo");
      await tab.use("#tab-steps");
      await look("steps");
      await tab.use("#tab-files");
      await tab.use("#settings > summary");
      await tab.use("#settings details > summary");
      await look("files");
      await drop(tab, demo("edited.svg"), written("logo.svg", "<svg><circle r='9'/></svg>"));
      await look("surprise");
    }));
});

// Chromium reports what the policy refuses as a console error, which fails every other test.
test("the policy refuses every request", async () => {
  const server = createServer((_, response) => response.end()).listen(0, "127.0.0.1");
  let connections = 0;
  server.on("connection", () => connections++);
  await once(server, "listening");
  const tryToConnect = async (tab) => {
    const refused = await tab.run(async (url) => {
      const directives = [];
      addEventListener("securitypolicyviolation", (it) => directives.push(it.effectiveDirective));
      await fetch(url).catch(() => {});
      await Object.assign(new Image(), { src: url })
        .decode()
        .catch(() => {});
      while (directives.length < 2) await new Promise(requestAnimationFrame);
      return directives.sort();
    }, `http://127.0.0.1:${server.address().port}/`);
    assert.deepEqual([refused, connections], [["connect-src", "img-src"], 0]);
    assert.match((await tab.takeFaults()).join(), /console: .*Content Security Policy/);
  };
  await withChromium((open) => open(pathToFileURL(PAGE), tryToConnect)).finally(() =>
    server.close(),
  );
});
