// The list of files with what each is taken for, and the questions about them.

import { one } from "../../src/report/html/script/dom.js";
import { button, make } from "./elements.js";

/** @import { Files, Role } from "./library.js" */

/** @type {Record<Role, string>} */
const ROLES = {
  edited: "the edited drawing",
  base: "the untouched export",
  state: "the app’s data as it is now",
  survey: "the surveys",
  "floor-plan": "the floor plan",
};

/**
 * @typedef {object} FileActions
 * @property {(name: string, role: Role) => void} setRole
 * @property {(name: string) => void} remove
 */

/**
 * @param {Files} listed
 * @param {FileActions} actions
 */
export function showFiles({ files }, actions) {
  one("#file-list").replaceChildren(...files.map((file) => fileRow(file, actions)));
  one("#start").classList.toggle("has-files", files.length > 0);
}

/**
 * @param {Files["files"][number]} file
 * @param {FileActions} actions
 */
function fileRow({ name, role, possibleRoles }, actions) {
  const options = possibleRoles.map((value) =>
    make("option", { value, selected: value === role }, ROLES[value]),
  );
  const unused = !role && make("option", { selected: true, disabled: true }, "not used");
  const choice = make("select", { ariaLabel: `What ${name} is` }, unused, ...options);
  choice.onchange = () => actions.setRole(name, /** @type {Role} */ (choice.value));
  const remove = button("Remove", () => actions.remove(name), "link");
  remove.ariaLabel = `Remove ${name}`;
  const isFixed = role && possibleRoles.length < 2;
  const taken = isFixed ? make("span", { className: "detail" }, ROLES[role]) : choice;
  return make("li", {}, make("b", {}, name), taken, remove);
}

/**
 * Asks a question that has a button for each answer. Without answers, it takes the question away.
 * @param {string} question
 * @param {[label: string, action: () => void][]} answers
 */
export function ask(question = "", answers = []) {
  const buttons = answers.map(([label, action]) => button(label, action));
  const card = one("#question");
  card.hidden = answers.length === 0;
  card.replaceChildren(make("h2", {}, question), make("p", { className: "remedies" }, ...buttons));
  buttons[0]?.focus();
}

/**
 * @param {NonNullable<Files["question"]>} question
 * @param {FileActions} actions
 */
export function askForRole({ role, candidates }, actions) {
  ask(
    `Which is ${ROLES[role]}?`,
    candidates.map((name) => [name, () => actions.setRole(name, role)]),
  );
}
