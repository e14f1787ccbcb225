// The buttons under the review, and the line above them.

import { all, control, one } from "../../src/report/html/script/dom.js";
import { make } from "./elements.js";

/** @import { Shown, Ticked } from "./library.js" */

/**
 * @param {Shown["kind"]} kind
 * @param {Ticked} ticked
 */
export function showActions(kind, { isBlocked, hasSteps, canUndo, downloads }) {
  const hasRows = document.querySelector(".change") !== null;
  const labels = {
    drawing: "Download for the app",
    comparison: "",
    // With no change left, all that can be in doubt is the last import, which leaves no trace.
    check: hasRows ? "Download the steps that finish the job" : "Download the last steps again",
    undo: "Download the undo",
  };
  const forApp = control("for-app");
  forApp.textContent = labels[kind];
  forApp.hidden = kind === "comparison" || (kind === "check" && !hasSteps && !isBlocked);
  document.body.classList.toggle("has-no-steps", forApp.hidden === true);
  forApp.classList.toggle("primary", kind !== "check" || hasRows);
  forApp.disabled = control("tab-steps").disabled = !hasSteps;
  control("undo").hidden = !canUndo;
  control("sheet-to-calibrate").classList.toggle("primary", !hasRows);
  for (const offer of all("[data-download]")) {
    offer.hidden = !downloads.includes(offer.dataset.download ?? "");
  }
  control("other-files").hidden = kind === "check";

  if (isBlocked) say("Settle the errors first, or untick the changes that cause them.");
  else if (kind === "drawing" && !hasSteps) say("There is nothing to bring into the app.");
  else say("");
}

/** @param {string} sentence */
export function say(sentence) {
  one("#outlook").replaceChildren(...(sentence ? [make("bdi", {}, sentence)] : []));
}
