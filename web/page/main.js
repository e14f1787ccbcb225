// Connects the buttons, the file picker and dropped files to the job.

import { all, control, one, reached } from "../../src/report/html/script/dom.js";
import { followDrops } from "./drops.js";
import { Job } from "./job.js";
import { remembersRounds } from "./round.js";
import { pickFiles } from "./settings.js";
import { currentView, followHistory } from "./views.js";

const job = new Job();

function demoFiles() {
  return all("script[data-demo]").map(({ textContent, dataset }) => {
    const bytes = Uint8Array.from(atob(textContent ?? ""), (byte) => byte.charCodeAt(0));
    return new File([bytes], dataset.demo ?? "");
  });
}

let viewBeforeHelp = currentView();
function toggleHelp() {
  if (currentView() === "help") return job.goTo(viewBeforeHelp);
  viewBeforeHelp = currentView();
  job.goTo("help");
}

const BUTTONS = {
  pick: pickFiles,
  demo: () => job.take(demoFiles(), { isDemo: true }),
  "start-again": () => job.startAgain(),
  "tab-files": () => job.goTo("files"),
  "tab-review": () => job.turnTo("review"),
  "tab-steps": () => job.deliver(),
  "tab-check": () => job.turnTo("check"),
  "open-help": toggleHelp,
  "first-help": toggleHelp,
  "for-app": () => job.deliver({ andSave: true }),
  zip: () => job.deliver({ andSave: true }),
  undo: () => job.turnTo("undo"),
};
for (const [id, action] of Object.entries(BUTTONS)) control(id).addEventListener("click", action);

one("#actions").addEventListener("click", (event) => {
  const download = reached(event, "[data-download]")?.dataset.download;
  if (!download) return;
  one("#others").togglePopover(false);
  job.download(download);
});

one("#review").addEventListener("click", (event) => {
  const [choice, taken] = [reached(event, "[data-choice]"), reached(event, "[data-taken]")];
  if (choice) job.offer(choice);
  if (taken) job.takeBack(taken.dataset.taken ?? "");
});

/** A pointer that only passes over a button must not keep the library busy. */
const HOVER_MS = 60;
let hoverTimer = 0;
for (const type of ["pointerover", "focusin"]) {
  one("#review").addEventListener(type, (event) => {
    const choice = reached(event, "[data-choice]")?.dataset.choice;
    clearTimeout(hoverTimer);
    if (choice) hoverTimer = setTimeout(() => job.expect(choice), HOVER_MS);
  });
}

one("#review").addEventListener("change", (event) => {
  const side = reached(event, ".sides input");
  const change = Number(reached(event, ".row")?.dataset.label);
  if (side) job.takeSide(change, side.getAttribute("value") === "drawing");
});

// On a narrow screen, the steps cover the settings.
addEventListener("settings-wanted", () => one("#settings").offsetParent || job.goTo("review"));

control("picker").addEventListener("change", () => {
  job.take([...(control("picker").files ?? [])]);
  // A newer save has the same name, and would otherwise be no change.
  control("picker").value = "";
});

// The page stores no file, so it cannot come back to them.
addEventListener("beforeunload", (event) => job.hasWork && event.preventDefault());

followDrops((files, folders) => job.take(files, { folders }));
followHistory((view) => job.goTo(view));
job.warmUp(demoFiles()[0]);
one("#remembered").hidden = !remembersRounds();
document.documentElement.classList.add("live");
