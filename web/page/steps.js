// The steps in the app. The library renders the checklist, and this makes its files downloads.

import { all, one } from "../../src/report/html/script/dom.js";
import { button, make } from "./elements.js";
import { remedies } from "./settings.js";

/** @import { Steps } from "./library.js" */
/** @import { Round } from "./round.js" */

/**
 * @param {Steps} steps
 * @param {Round} round It keeps the ticks.
 * @param {(name: string) => void} saveFile
 * @param {[label: string, action: () => void][]} waysToCheck
 */
export function showSteps(steps, round, saveFile, waysToCheck) {
  const download = (/** @type {string} */ name) =>
    button(name, () => saveFile(name), "button small download");
  one("#checklist").innerHTML = steps.html;
  const spare = new Set(steps.files);
  for (const file of all("#checklist [data-file]")) {
    spare.delete(file.dataset.file ?? "");
    file.replaceWith(download(file.dataset.file ?? ""));
  }
  one("#spare-files").replaceChildren(...[...spare].map(download));
  one("#zip").replaceChildren(make("bdi", {}, steps.zip));
  one("#no-steps").hidden = !steps.isEmpty;
  if (steps.wantsReplace) {
    const offer = make("div", { className: "wants-replace" }, remedies(["replace"]));
    const list = document.querySelector("#checklist .checklist");
    if (list) list.before(offer);
    else one("#checklist").append(offer);
  }

  const buttons = waysToCheck.map((way) => button(...way));
  const target = make(
    "div",
    { className: "target" },
    make("p", {}, "Drop the fresh export on this page."),
    make("p", { className: "remedies" }, ...buttons),
  );
  document.querySelector("#checklist .checklist > li:last-child")?.append(target);
  keepTicks(steps.id, round);
}

/**
 * @param {string} of The same for the same steps.
 * @param {Round} round
 */
function keepTicks(of, round) {
  /** @type {HTMLInputElement[]} */
  const boxes = all("#checklist input");
  const { steps } = round.decisions;
  for (const [index, box] of boxes.entries()) {
    box.checked = steps.of === of && steps.done.includes(index);
    box.onchange = () => {
      const done = [...boxes.keys()].filter((other) => boxes[other].checked);
      round.decide({ steps: { of, done } });
    };
  }
}
