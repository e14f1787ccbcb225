// Seeded random visits to the live page. After each move it must show what the program plans for
// the files that count, with the ticks and the settings that were made for that location.

import assert from "node:assert/strict";
import { mkdirSync } from "node:fs";
import { test } from "node:test";
import { movedInApp, untouched, varied } from "./floors.mjs";
import { toggle } from "./review-tests.mjs";
import { tapdiff, written } from "./support.mjs";
import { downloadForApp, drop, forApp } from "./visit.mjs";

const SEEDS = [1, 2, 3];
const MOVES = 18;

/** Gives a function that picks an item of a list. It is Park and Miller's generator. */
function picker(seed) {
  let state = seed * 7919;
  return (items) => items[(state = (state * 48271) % 2147483647) % items.length];
}

/** Writes a file into a folder of its own, so that files can have one name. */
function fileIn(folder, name, content) {
  mkdirSync(folder, { recursive: true });
  return written(`${folder}/${name}`, content);
}

/** The same for a change in every save. */
const identity = ({ op, from, to }) => JSON.stringify([op, from, to.position]);

/** What the designer expects of the page. */
class Expectation {
  /** By location. */
  #decisions = {};

  constructor(save) {
    this.save = save;
    this.state = null;
  }

  get decisions() {
    return (this.#decisions[this.save.location] ??= { unticked: new Set(), deletes: false });
  }

  get planning() {
    const state = this.state && this.save.location === "depot" ? ["--state", this.state] : [];
    return [this.save.path, ...state, ...(this.decisions.deletes ? ["--sync-deletions"] : [])];
  }

  plan() {
    const { digest, changes } = JSON.parse(tapdiff("plan", ...this.planning, "--format", "json"));
    // Nothing needs a split here, so each can be unticked by itself.
    const splits = changes.filter(({ op }) => op === "split");
    const unticked = splits.filter((split) => this.decisions.unticked.has(identity(split)));
    return { digest, splits, unticked: unticked.map(({ number }) => number) };
  }
}

export function testSequences(visit) {
  for (const seed of SEEDS) {
    test(`random drops, ticks and reloads end as the program would (seed ${seed})`, () =>
      visit(async (tab) => {
        const pick = picker(seed);
        const later = varied({ isLaterSave: true });
        const saves = [
          { location: "depot", path: fileIn("v1", "floor.svg", varied()) },
          { location: "depot", path: fileIn("v2", "floor.svg", later) },
          { location: "depot", path: fileIn("v2", "floor copy.svg", later) },
          {
            location: "attic",
            path: fileIn("v3", "floor.svg", varied().replace("depot", "attic")),
          },
        ];
        const states = [
          fileIn("fresh", "floor.svg", movedInApp().export),
          written("app.json", movedInApp().state),
        ];
        const expected = new Expectation(saves[0]);
        const moves = {
          save: () => drop(tab, (expected.save = pick(saves)).path),
          state: () => drop(tab, (expected.state = pick(states))),
          untouched: () => drop(tab, fileIn("export", "floor.svg", untouched())),
          logo: () => drop(tab, written("logo.svg", "<svg><path d='M0 0H9V9Z'/></svg>")),
          async tick() {
            const [split, { unticked }] = [pick(expected.plan().splits), expected.decisions];
            if (!unticked.delete(identity(split))) unticked.add(identity(split));
            await toggle(tab, split.number);
          },
          async setting() {
            expected.decisions.deletes = !expected.decisions.deletes;
            await tab.run(() => document.querySelector("#sync-deletions").click());
            await tab.rest();
          },
          async reload() {
            await tab.reload();
            expected.state = null;
            await drop(tab, expected.save.path);
          },
        };

        await drop(tab, expected.save.path);
        const story = [];
        while (story.length < MOVES) {
          story.push(pick([...Object.keys(moves), "save", "save", "tick"]));
          await moves[story.at(-1)]();
          const { digest, unticked } = expected.plan();
          const shown = [(await tab.text("#plan-code")).split("-")[0], await tab.unticked()];
          assert.deepEqual(shown, [digest, unticked], story.join(", "));
        }
        const skips = expected.plan().unticked.flatMap((number) => ["--skip", `${number}`]);
        assert.deepEqual(await downloadForApp(tab), forApp(...expected.planning, ...skips));
      }));
  }
}
