// The file of rows to predict for. The choices hold only its name, since they are kept as text.

import { changed, chosen } from "./chosen.js";
import { showChips } from "./controls.js";
import { byId } from "./dom.js";

const control = byId("predict");
const field = control.closest(".field");
const files = new Map();

/** `advice` is the API's on the request. */
const isWanted = (advice) => Boolean(chosen.newRows) && advice.predict.applies;

/** The file to send, if any. */
export const fileFor = (advice) => (isWanted(advice) ? files.get(chosen.newRows) : undefined);

export const isLost = (advice) => isWanted(advice) && !fileFor(advice);

/** What a result's file was called. A link that the page didn't make doesn't say. */
export const nameFor = (result, link) => (result.predictions ? (link.newRows ?? "new-rows.csv") : null);

export function show(advice) {
  field.hidden = !advice.predict.applies;
  showChips(control, [chosen.newRows].filter(Boolean));
}

control.addEventListener("change", () => {
  const [file] = control.files;
  if (!file) return;
  files.set(file.name, file);
  chosen.newRows = file.name;
  control.value = "";
  changed();
});

field.querySelector(".chips").addEventListener("click", (event) => {
  if (!event.target.closest("button")) return;
  event.stopPropagation(); // The form's own handler is for the chips of a menu.
  chosen.newRows = null;
  control.focus();
  changed();
});
