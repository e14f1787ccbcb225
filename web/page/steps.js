// The steps in the app, as a checklist with their files, and the check at the end.

import { one } from "../../src/report/html/script/dom.js";
import { recall, remember } from "../../src/report/html/script/memory.js";
import { bullets, button, downloadLink, make } from "./elements.js";
import { pickFiles, remedies } from "./settings.js";

/** @import { Delivery, Shortfall, Step, Unplanned, Verdict } from "./library.js" */

/** The links on show, whose files the browser holds for them. @type {HTMLAnchorElement[]} */
let links = [];

/**
 * @param {Delivery} delivery
 * @param {File[]} files
 * @param {string} identity The same for the same changes, so that the checklist keeps its ticks.
 * @param {() => void} saveReplacement
 */
export function showSteps(delivery, files, identity, saveReplacement) {
  const { checklist, replacement } = delivery;
  for (const { href } of links) URL.revokeObjectURL(href);
  links = files.map((file) => downloadLink(file));
  const fileButton = (/** @type {string | null} */ name) =>
    name && name === replacement
      ? button(name, saveReplacement)
      : (links.find(({ download }) => download === name) ?? null);

  const remembered = recall("steps", { identity, done: /** @type {boolean[]} */ ([]) });
  const done = remembered.identity === identity ? remembered.done : [];
  const items = checklist.map((step, index) => {
    const box = make("input", { type: "checkbox", checked: done[index] });
    box.onchange = () => {
      done[index] = box.checked;
      remember("steps", { identity, done });
    };
    return stepItem(step, index, box, fileButton(step.file));
  });
  items.at(-1)?.append(finalCheck());
  one("#checklist").replaceChildren(...items);
  one("#spare-files").replaceChildren(...links.filter((link) => !link.isConnected));
  one("#no-steps").hidden = checklist.length > 0;
  one("#caveats").replaceChildren(...caveats(delivery));
}

/**
 * @param {Step} step
 * @param {number} number Getting ready is 0, and shows none.
 * @param {HTMLInputElement} box
 * @param {HTMLElement | null} file
 */
function stepItem({ title, details, answer }, number, box, file) {
  file?.classList.add("file");
  return make(
    "li",
    {},
    make("label", {}, box, make("span", {}, number > 0 ? `${number}. ${title}` : title)),
    file,
    ...details.map((detail) => make("p", {}, detail)),
    answer && make("p", { className: "answer" }, answer),
  );
}

function finalCheck() {
  const target = make(
    "div",
    { className: "target" },
    make("p", {}, "Drop the fresh export on this page."),
    button("Choose the fresh export", pickFiles),
  );
  return make("div", {}, target, make("div", { id: "arrival", role: "status", tabIndex: -1 }));
}

/** @param {Shortfall} shortfall */
function shortfallItem({ change, what, why }) {
  return make("span", {}, make("b", {}, `Change ${change}, ${what}. `), why);
}

/** @param {Delivery} delivery */
function caveats({ undelivered, sideEffects }) {
  const cards = [];
  if (undelivered.length > 0) {
    const mayReplace = undelivered.some(({ needsReplace }) => needsReplace);
    const heading = make("h2", {}, "These changes will not arrive this way");
    const remedy = mayReplace && remedies(["replace"]);
    const list = bullets(undelivered.map(shortfallItem));
    cards.push(make("div", { className: "card costly" }, heading, list, remedy));
  }
  if (sideEffects.length > 0) {
    const heading = make("h2", {}, "The app will also do this");
    cards.push(make("div", { className: "card doubtful" }, heading, bullets(sideEffects)));
  }
  return cards;
}

/** @param {Verdict} verdict */
function verdictCard(verdict) {
  const { isComplete, summary, missing, changedSince, harm, otherWork, unchecked, notes } = verdict;
  const doubtOrSafe = unchecked.length + changedSince.length > 0 ? "doubtful" : "safe";
  return make(
    "div",
    { className: `card ${isComplete ? doubtOrSafe : "costly"}` },
    make("h2", {}, summary),
    bullets([
      ...missing.map(shortfallItem),
      ...changedSince.map((each) => unplannedItem("Changed since, and left as it is", each)),
      ...harm.map((each) => unplannedItem("Not planned", each)),
      ...otherWork.map((each) => unplannedItem("Other work in the app", each)),
      ...unchecked,
      ...notes,
    ]),
  );
}

/**
 * @param {string} kind
 * @param {Unplanned} unplanned
 */
function unplannedItem(kind, { what, why }) {
  return make("span", {}, make("b", {}, `${kind}: ${what}. `), why);
}

/** @param {Verdict} verdict */
export function showVerdict(verdict) {
  one("#arrival").replaceChildren(verdictCard(verdict));
  one("#arrival").focus();
  /** @type {HTMLInputElement} */
  const lastStep = one("#checklist > :last-child input");
  if (lastStep.checked !== verdict.isComplete) lastStep.click();
}

/**
 * The check against the steps of an earlier visit.
 * @param {Verdict} [verdict] Without one, it asks for the export.
 */
export function showLaterCheck(verdict) {
  const request = "These are your steps. Add the app’s fresh export, to see whether all arrived.";
  const card = verdict ? verdictCard(verdict) : make("p", { className: "card" }, request);
  one("#later-check").replaceChildren(card);
}
