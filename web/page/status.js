// What the page is doing, and what went wrong.

import { one } from "../../src/report/html/script/dom.js";
import { bullets, button, make, quoted } from "./elements.js";
import { remedies } from "./settings.js";

/** @import { Problem } from "./library.js" */

/** @param {string} activity Empty when the page is at rest. */
export function showActivity(activity) {
  one("#activity-text").replaceChildren(make("bdi", {}, activity));
  one("#activity progress").removeAttribute("value");
  one("#activity").classList.toggle("on", activity !== "");
}

/** @param {number} share From 0 to 1. At 1 the file is read, and the rest has no measure. */
export function showProgress(share) {
  if (share < 1) one("#activity progress").setAttribute("value", String(share));
  else one("#activity progress").removeAttribute("value");
}

export function clearProblems() {
  one("#problems").replaceChildren();
}

/** @param {Problem} problem */
export function showProblem({ place, reason, details, remedy, settings }) {
  const sentence = quoted(`${reason.charAt(0).toUpperCase()}${reason.slice(1)}`);
  showCard(
    "costly",
    place && make("p", { className: "detail" }, place),
    make("p", { className: "reason" }, details.length > 0 ? sentence : `${sentence}.`),
    bullets(details.map(quoted)),
    make("p", {}, quoted(remedy)),
    remedies(settings),
  );
}

/**
 * A message above the page, until the designer's next move.
 * @param {"costly" | "doubtful"} tone
 * @param {(Node | string | false)[]} content
 */
export function showCard(tone, ...content) {
  const card = make("div", { className: `problem card ${tone}` }, ...content);
  const close = button("×", () => card.remove(), "close");
  close.ariaLabel = "Close this message";
  card.append(close);
  one("#problems").append(card);
}
