// Between a control and the value of its option. A name that starts with _ is the page's own.

import { byId, element, printable } from "./dom.js";

/** The controls of the whole analysis or, given its number, of one stage. The only stage is number 0. */
export const controlsOf = (stage) => [
  ...byId("choices").querySelectorAll(
    stage === undefined ? "[name]:not([data-stage])" : `[name][data-stage="${stage}"]`,
  ),
];

export const namesOf = (controls) =>
  [...new Set(controls.map((control) => control.name))].filter((name) => name[0] !== "_");

/** Whether a control belongs to the present choices. Those of a hidden view still do. */
export const applies = (control) => !control.closest("[hidden]:not(.view)");

export const labelOf = (control) =>
  (control.type === "radio"
    ? control.closest("fieldset").querySelector("legend")
    : (control.labels[0].querySelector("b") ?? control.labels[0])
  ).textContent.trim();

/** The words of one radio button or checkbox. */
export const labelOfChoice = (control) => control.labels[0].querySelector("b").textContent;

/** A radio button's group lists its default first. */
export const defaultChoiceOf = (name) => byId("choices").querySelector(`[name="${name}"]`);

const linesOf = (text) =>
  text
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);

/** Blank if the control says nothing. `before` is the value that it had. */
export function valueOf(control, before) {
  if (control.type === "checkbox") return control.checked || "";
  if ("several" in control.dataset) return [...new Set([...(before ?? []), control.value])].filter(Boolean);
  if (control.options || control.type === "radio") {
    return "boolean" in control.dataset ? control.value === "true" : control.value;
  }
  if (control.dataset.lines === "list") return linesOf(control.value);
  if (control.dataset.lines === "sets") return setsIn(control.value);
  // Many phones' number pads have a comma for their decimal mark.
  return control.inputMode === "decimal" ? control.value.trim().replace(/^0,/, "0.") : control.value.trim();
}

/** Lines such as "diet = fat, sugar". */
function setsIn(text) {
  const sets = linesOf(text).map((line) => {
    const [name, ...members] = line.split("=");
    return [name.trim(), linesOf(members.join("=").replaceAll(",", "\n"))];
  });
  return sets.length ? Object.fromEntries(sets) : "";
}

function textOf(control, value) {
  if (control.dataset.lines === "list") return [value].flat().join("\n");
  if (control.dataset.lines !== "sets" || !value) return String(value);
  return Object.entries(value)
    .map(([name, members]) => `${name} = ${members.join(", ")}`)
    .join("\n");
}

/**
 * Show an option's `value`, or else its default, and only the values that apply. `advice` is the API's on it.
 * `usual` is a default of the page's own.
 */
export function showControl(control, value, advice, usual = advice?.default) {
  const shown = (advice?.keep === false ? undefined : value) ?? usual;
  const named = advice?.values.map(String);
  if (control.type === "radio") {
    control.checked = control.value === shown;
    control.disabled = !named.includes(control.value);
  } else if (control.type === "checkbox") {
    control.checked = String(shown) === "true";
    control.disabled = named.length < 2;
  } else if ("several" in control.dataset) {
    showSeveral(control, value ?? []);
  } else if (control.options) {
    for (const item of named?.length ? control.options : []) {
      item.hidden = item.disabled = item.value ? !named.includes(item.value) : usual != null;
    }
    control.value = String(shown ?? "");
  } else {
    control.dataset.blank ??= control.placeholder;
    control.placeholder = textOf(control, usual ?? "") || control.dataset.blank;
    // What is being typed stays as it is spelt.
    const text = textOf(control, value ?? "");
    if (text.trim() !== textOf(control, valueOf(control))) control.value = text;
  }
}

/** A menu is of no use without two values to choose from. */
export const isOfUse = (control, advice) =>
  Boolean(advice?.applies) && !(control.options && advice.values.length === 1);

function showSeveral(menu, names) {
  menu.value = "";
  showChips(menu, names);
}

/** A button under the control for each name, which removes it. */
export function showChips(control, names) {
  const chip = (name) =>
    element(
      "button",
      { type: "button", value: name, ariaLabel: `Remove ${printable(name)}` },
      element("bdi", {}, printable(name)),
      " ×",
    );
  control
    .closest(".field")
    .querySelector(".chips")
    .replaceChildren(...names.map(chip));
}
