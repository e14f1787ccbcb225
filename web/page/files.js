// The list of files with what each is taken for, and the questions about them.

import { one } from "../../src/report/html/script/dom.js";
import { button, make } from "./elements.js";
import { showCard } from "./status.js";

/** @import { ListedFile, Role } from "./library.js" */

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
 * @property {(id: number, role: Role) => void} setRole
 * @property {(id: number) => void} remove
 */

/**
 * @param {ListedFile[]} files
 * @param {FileActions} actions
 */
export function showFiles(files, actions) {
  one("#file-list").replaceChildren(...files.map((file) => fileRow(file, actions)));
  one("#start").classList.toggle("has-files", files.length > 0);
}

/**
 * @param {ListedFile} file
 * @param {FileActions} actions
 */
function fileRow({ id, name, purpose, isUsed, otherRoles }, actions) {
  const prompt = make("option", { selected: true, disabled: true }, "Use it as…");
  const options = otherRoles.map((value) => make("option", { value }, ROLES[value]));
  const choice = make("select", { ariaLabel: `Use ${name} as` }, prompt, ...options);
  choice.onchange = () => actions.setRole(id, /** @type {Role} */ (choice.value));
  const remove = button("Remove", () => actions.remove(id), "link");
  remove.ariaLabel = `Remove ${name}`;
  const about = make("p", { className: "about" }, make("b", {}, name), make("small", {}, purpose));
  return make(
    "li",
    { className: isUsed ? "" : "unused" },
    about,
    options.length > 0 && choice,
    remove,
  );
}

/**
 * Says which of the files that have just come do not do what the designer may expect.
 * @param {ListedFile[]} files
 * @param {FileActions} actions
 */
export function showSurprises(files, actions) {
  for (const { id, surprise, otherRoles } of files) {
    if (!surprise) continue;
    const [role] = otherRoles;
    const remedies = make(
      "p",
      { className: "remedies" },
      role && button(`Use it as ${ROLES[role]}`, () => actions.setRole(id, role)),
      button("Remove it", () => actions.remove(id)),
    );
    showCard("doubtful", make("p", { className: "reason" }, surprise), remedies);
  }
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
