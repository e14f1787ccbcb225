// The settings form, and the control that stands for each setting that the library can suggest.

import { all, control, one } from "../../src/report/html/script/dom.js";
import { button, make } from "./elements.js";

/** @import { Overview } from "./library.js" */

/**
 * `Settings` in `src/live/settings.rs` has the same members. Distances are a number and a unit.
 * @typedef {ReturnType<SettingsForm["read"]>} Settings
 */
/** @typedef {Record<string, string | boolean>} Fields The form's values, by their ids. */

/** @type {Record<string, [label: string, action: () => void]>} */
const REMEDIES = {
  threshold: ["Change the threshold", () => goTo("threshold")],
  snap: ["Change the snap distance", () => goTo("snap")],
  scale: ["Give the scale", () => goTo("scale-given")],
  frame: ["Say where the map lies", () => goTo("frame")],
  location: ["Choose the location", () => goTo("location")],
  "sync-deletions": ["Turn deletions on", () => turnOn("sync-deletions")],
  "first-import": ["Treat every shape as new", () => turnOn("first-import")],
  replace: ["Allow Replace…", () => goTo("replace")],
  force: ["Go ahead anyway…", () => goTo("force")],
  prefer: ["Choose a side", goToConflict],
  base: ["Add the untouched export", pickFiles],
  state: ["Add that file", pickFiles],
  survey: ["Add the survey file", pickFiles],
  background: ["Add the floor plan", pickFiles],
};

export function pickFiles() {
  control("picker").click();
}

/** @param {string} id */
function goTo(id) {
  dispatchEvent(new Event("settings-wanted"));
  for (const folded of all("#settings, #settings details")) {
    if (folded.contains(control(id))) folded.setAttribute("open", "");
  }
  control(id).focus();
}

/** @param {string} id */
function turnOn(id) {
  if (!control(id).checked) control(id).click();
}

function goToConflict() {
  const sides = document.querySelector(".sides:not(:has(:checked))");
  if (sides) one("a", sides.closest(".row") ?? sides).click();
}

/**
 * A button for each of the settings that the page has a control for.
 * @param {string[]} settings
 */
export function remedies(settings) {
  const buttons = settings.flatMap((name) => (REMEDIES[name] ? [button(...REMEDIES[name])] : []));
  return buttons.length > 0 && make("span", { className: "remedies" }, ...buttons);
}

/** Gives buttons to the notices of the review that suggest settings. */
export function addRemedies() {
  for (const place of all("[data-settings]:not(:has(.remedies))")) {
    place.append(remedies(place.dataset.settings?.split(" ") ?? []) || "");
  }
}

export class SettingsForm {
  element = one("#settings");
  /** @type {HTMLFormElement} */
  #form = one("form", this.element);
  /** @type {HTMLInputElement[]} */
  #fields = all("input, select", this.#form);
  /** @type {Fields} */
  #filled = {};

  /** @param {(fields: Fields) => void} onChange */
  constructor(onChange) {
    this.#form.addEventListener("submit", (event) => event.preventDefault());
    this.#form.addEventListener("change", () => {
      // The form must show what is planned with, so a value that cannot be used goes back.
      for (const field of this.#fields.filter(({ validity }) => !validity.valid)) {
        field.value = String(this.#filled[field.id] ?? field.defaultValue);
      }
      this.#summarise();
      const value = (/** @type {HTMLInputElement} */ field) =>
        field.type === "checkbox" ? field.checked : field.value;
      this.#filled = Object.fromEntries(this.#fields.map((field) => [field.id, value(field)]));
      onChange(this.#filled);
    });
  }

  /** @param {Fields} fields Those that are left out are as usual. */
  fill(fields) {
    this.#filled = fields;
    this.#form.reset();
    for (const field of this.#fields.filter(({ id }) => id in fields)) {
      const value = fields[field.id];
      Object.assign(field, typeof value === "boolean" ? { checked: value } : { value });
    }
    this.#summarise();
  }

  read() {
    const text = (/** @type {string} */ id) => control(id).value.trim() || null;
    const distance = (/** @type {string} */ id) => text(id) && `${text(id)}${text("unit")}`;
    return {
      threshold: distance("threshold"),
      snap: distance("snap"),
      scale: text("scale-given") ? Number(text("scale-given")) : null,
      frame: text("frame"),
      location: text("location"),
      syncDeletions: control("sync-deletions").checked,
      firstImport: control("first-import").checked,
      replace: control("replace").checked,
      force: control("force").checked,
    };
  }

  /** @param {string} id */
  chooseLocation(id) {
    control("location").value = id;
    control("location").dispatchEvent(new Event("change", { bubbles: true }));
  }

  /** @param {Overview["locations"]} locations */
  offerLocations(locations) {
    const options = locations.map(({ id, name }) => make("option", { value: id }, name));
    one("#locations").replaceChildren(...options);
  }

  /** Says, while the form is folded, all that is not as usual. */
  #summarise() {
    const { threshold, snap, scale, frame, location, ...switches } = this.read();
    const ofDrawing = [
      threshold && `threshold ${control("threshold").value} ${control("unit").value}`,
      `deletions ${switches.syncDeletions ? "on" : "off"}`,
      snap && `snap ${control("snap").value} ${control("unit").value}`,
      scale !== null && `${scale} px to a metre`,
      frame && "map placed by hand",
      location && `location ${location}`,
      switches.firstImport && "every shape new",
    ];
    const parts = [
      ...(document.body.dataset.task === "review" ? ofDrawing : []),
      switches.replace && "Replace allowed",
      switches.force && "errors ignored",
    ];
    one("#settings-now").textContent = parts.filter(Boolean).join(" · ");
  }
}
