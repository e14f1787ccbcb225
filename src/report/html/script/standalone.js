// The page that `plan --html` writes. It has no library to ask, so a tick changes a command.

import { control, counted, one, ranges } from "./dom.js";
import { recall, remember } from "./memory.js";
import { Review } from "./review.js";

const MEMORY_KEY = `unticked:${location.pathname}`;
const review = new Review(onTick);
const hasCommand = document.querySelector("#command") !== null;
const untickedAsPlanned = review.ticks.unticked.length;

function onTick() {
  const { unticked } = review.ticks;
  const byReader = unticked.filter(({ box }) => !box.disabled);
  remember(
    MEMORY_KEY,
    byReader.map(({ fingerprint }) => fingerprint),
  );
  one("#summary").classList.toggle("unticked", unticked.length !== untickedAsPlanned);
  showVerdict();
  if (hasCommand) showCommand();
}

function showCommand() {
  const numbers = ranges(review.ticks.unticked.map(({ number }) => number));
  one("#skip").textContent = numbers && ` --skip ${numbers}`;
  one("#instruction").textContent = "This checks the ticked changes again, and applies them:";
  control("copy").textContent = "Copy";
}

/** Counts what the ticked rows say that they lose. */
function showVerdict() {
  const ticked = review.ticks.changes.filter(({ box }) => box.checked);
  const [points, polygons] = ["calibration", "polygon"].map(
    (loss) => ticked.filter(({ row }) => row.dataset.loses === loss).length,
  );
  // What the app's importer loses was worked out for the whole plan, and may hold for this part.
  const mayLoseInApp = ticked.length > 0 && document.querySelector("#verdicts .in-app") !== null;
  const sentences = [];
  if (points > 0) {
    sentences.push(`${counted(points, "point loses its", "points lose their")} calibration.`);
  } else if (!mayLoseInApp) {
    sentences.push("No calibration is lost.");
  }
  if (polygons > 0) sentences.push(`${counted(polygons, "shape is", "shapes are")} deleted.`);
  const verdict = one("#ticked-verdict");
  verdict.textContent = sentences.join(" ");
  verdict.hidden = sentences.length === 0;
  verdict.classList.toggle("costly", points + polygons > 0);
  verdict.classList.toggle("safe", points + polygons === 0 && !mayLoseInApp);
}

async function copyCommand() {
  // Selected too, for a browser that keeps its clipboard from a page on disk.
  getSelection()?.selectAllChildren(one("#command"));
  try {
    await navigator.clipboard.writeText(one("#command").textContent ?? "");
    control("copy").textContent = "Copied";
  } catch {
    control("copy").textContent = "Selected";
  }
}

if (hasCommand) control("copy").addEventListener("click", copyCommand);

const remembered = new Set(recall(MEMORY_KEY, /** @type {string[]} */ ([])));
const leftOut = review.ticks.changes.filter(({ fingerprint }) => remembered.has(fingerprint));
if (leftOut.length > 0) {
  review.tick(leftOut, false);
  onTick();
}
