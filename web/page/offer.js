// Another reading of the drawing, in the list and on the map, before it is taken.

import { one } from "../../src/report/html/script/dom.js";
import { button, make } from "./elements.js";

/** @import { Camera } from "../../src/report/html/script/camera.js" */
/** @import { Preview } from "./library.js" */

/**
 * @param {HTMLElement} choice Its button.
 * @param {Preview} preview
 * @param {Camera} camera
 * @param {() => void} take
 */
export function showOffer(choice, { words, lines, focus }, camera, take) {
  closeOffer();
  const cancel = () => {
    closeOffer();
    choice.focus();
  };
  const accept = button("Take this instead", take, "button small primary");
  const offer = make("div", { className: "offer" });
  offer.innerHTML = words;
  offer.append(make("p", { className: "remedies" }, accept, button("Cancel", cancel)));
  offer.onkeydown = ({ key }) => key === "Escape" && cancel();
  choice.ariaExpanded = "true";
  choice.after(offer);
  one("#preview").innerHTML = lines;
  one("#map").classList.toggle("previewing", focus !== null);
  if (focus) camera.show(focus);
  accept.focus({ preventScroll: true });
  offer.scrollIntoView({ block: "nearest" });
}

export function closeOffer() {
  const offer = document.querySelector(".offer");
  if (!offer) return;
  if (offer.previousElementSibling) offer.previousElementSibling.ariaExpanded = "false";
  offer.remove();
  one("#preview").replaceChildren();
  one("#map").classList.remove("previewing");
}
