// Which part of the page is on show. Each is an entry in the history, so Back stays on the page.

import { control, one } from "../../src/report/html/script/dom.js";

/** @typedef {"files" | "review" | "steps" | "help"} View */

/** @type {Record<View, string>} */
const HEADINGS = {
  files: "#start h1",
  review: "#summary h1",
  steps: "#steps h1",
  help: "#help h1",
};

export function currentView() {
  return /** @type {View} */ (document.body.dataset.view);
}

/** @param {View} view */
export function showView(view) {
  const hadFocus = document.activeElement;
  if (view !== currentView() && history.state !== view) history.pushState(view, "");
  document.body.dataset.view = view;
  one("#help").hidden = view !== "help";
  control("open-help").ariaPressed = String(view === "help");

  const isCheck = document.body.dataset.task === "check";
  const current = view === "review" && isCheck ? "check" : view;
  for (const tab of ["files", "review", "steps", "check"]) {
    control(`tab-${tab}`).ariaCurrent = tab === current ? "step" : null;
  }
  if (view === "review" || view === "steps") one("#summary").after(one("#settings"));
  else one("#settings-place").append(one("#settings"));
  if (hadFocus instanceof HTMLElement && hadFocus.offsetParent) hadFocus.focus();
  else one(HEADINGS[view]).focus();
}

/** @param {(view: View) => void} goTo Called for the browser's Back and Forward. */
export function followHistory(goTo) {
  history.replaceState(currentView(), "");
  // A link within the help makes an entry with no state.
  addEventListener("popstate", ({ state }) => goTo(state ?? "help"));
}
