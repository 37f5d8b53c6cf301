// The form of choices. It shows what was chosen, and holds nothing itself.

import { changed, chosen, put } from "./chosen.js";
import * as columns from "./columns.js";
import { applies, controlsOf, defaultChoiceOf, isOfUse, labelOf, showControl, valueOf } from "./controls.js";
import { byId, counted, listed, printable, unfold } from "./dom.js";
import * as formula from "./formula.js";
import { CAUTION, isVoid } from "./hindsight.js";
import * as newRows from "./new-rows.js";
import { showOutcome } from "./outcome-fields.js";
import { settle, values } from "./request.js";
import { chooseInStage, showStages, stageAt } from "./stages.js";
import * as table from "./table.js";

const form = byId("choices");
const columnMenus = [...form.querySelectorAll("[data-columns]")];

const LISTS = {
  any: () => table.all().filter((column) => column.kind !== "empty"),
  numbers: () => table.all().filter((column) => column.kind === "number"),
  factors: () => table.all().filter(table.isFactor),
  events: table.likelyEvents,
};

let fileName = "";
let latest = null;

/** Start on another file, or on another reading of it. */
export function load(name) {
  fileName = name;
  for (const menu of columnMenus) menu.replaceChildren(menu.options[0]);
}

/** Thousands of columns take a while to list, so a menu gets them only once it is needed. */
function fill(menu) {
  const listed = LISTS[menu.dataset.columns]();
  if (menu.length === listed.length + 1) return;
  const items = document.createDocumentFragment();
  for (const { name } of listed) items.append(new Option(printable(name), name));
  const { value } = menu;
  menu.replaceChildren(menu.options[0], items);
  menu.value = value;
}

const isInSight = (control) => applies(control) && !control.closest("details:not([open])");

export function focus() {
  form.scrollIntoView();
  byId(chosen.usesFormula ? "_formula" : "target").focus({ preventScroll: true });
}

/** Bring all that follows from the choices up to date. Resolves to what `settle` gave for the latest of them. */
export async function refresh() {
  form.ariaBusy = "true";
  const mine = (latest = settle());
  const settled = await mine;
  if (mine !== latest) return latest;
  show(settled);
  form.ariaBusy = null;
  return settled;
}

function show({ options, advice, stages, duties }) {
  const given = { ...values(), sigma: chosen.options.sigma };
  for (const control of controlsOf().filter(({ name }) => name[0] !== "_")) {
    const { name } = control;
    control.closest(".field").hidden = !isOfUse(control, advice[name]);
    if (control.dataset.columns && (given[name] || isInSight(control))) fill(control);
    showControl(control, given[name], advice[name]);
  }
  showOwnControls(options, advice);
  showOutcome();
  newRows.show(advice);
  showStages(advice, stages);
  columns.setDuties(duties);
  byId("plan").textContent = plan(duties, advice);
  byId("hindsight").textContent = CAUTION;
  const inForce = (name) => options[name] ?? advice[name].default;
  byId("hindsight").hidden = !isVoid({ fileName, reading: chosen.reading }, given.target, inForce);
}

function showOwnControls(options, advice) {
  const hide = (id, isHidden) => (byId(id).closest(".field").hidden = isHidden);
  form.elements._source.value = chosen.usesFormula ? "formula" : "table";
  for (const id of ["_formula", "_force"]) hide(id, !chosen.usesFormula);
  hide("_known_sigma", !advice.sigma.applies);
  if (chosen.usesFormula) hide("intercept", true);
  if (chosen.options._known_sigma) hide("sigma", true);
  showControl(byId("_formula"), options.formula);
  for (const id of ["_force", "_known_sigma"]) showControl(byId(id), chosen.options[id]);
}

/** So that no choice in force is out of sight. */
export function unfoldChoices() {
  for (const control of [...form.elements].filter((each) => each.name && applies(each))) {
    const { stage } = control.dataset;
    const value = (stage ? stageAt(Number(stage)).options : chosen.options)[control.name];
    const isIdle = control.type === "radio" && (!control.checked || control === defaultChoiceOf(control.name));
    if (value !== undefined && !isIdle) unfold(control);
  }
  if (chosen.newRows) unfold(byId("predict"));
}

function plan(duties, advice) {
  const [offered, forced, excluded] = ["offer", "force", "exclude"].map((role) =>
    table.withRole(role, duties),
  );
  const isSetAside = ({ name }) => advice[name]?.problem && !advice[name].keep;
  const unused = new Set([...controlsOf(), ...controlsOf(0)].filter(isSetAside).map(labelOf));
  if (chosen.newRows && !advice.predict.applies) unused.add(labelOf(byId("predict")));
  return [
    chosen.usesFormula
      ? "The formula says what to select from."
      : `${counted(offered.length, "column")} to select from.`,
    forced.length ? `Always kept: ${listed(forced, 3)}.` : "",
    excluded.length ? `Left out: ${listed(excluded, 3)}.` : "",
    unused.size ? `Not used with these choices: “${[...unused].join("”, “")}”.` : "",
  ].join(" ");
}

function choose(control) {
  const { name } = control;
  if (name === "_formula") return formula.write(control.value);
  if (name === "_source") {
    chosen.usesFormula = control.value === "formula";
    return formula.followOutcome();
  }
  put(chosen.options, name, valueOf(control, chosen.options[name]));
  if (name === "target") {
    delete chosen.options.family;
    delete chosen.options.event;
  }
  if (["target", "family", "event"].includes(name)) formula.followOutcome();
}

form.addEventListener("input", ({ target }) => {
  if (!target.name) return;
  if (target.dataset.stage) chooseInStage(target);
  else choose(target);
  changed();
  if (target.name === "_source" && chosen.usesFormula) {
    byId("_formula").closest(".field").hidden = false;
    byId("_formula").scrollIntoView({ block: "center" });
  }
});
form.addEventListener("click", ({ target }) => {
  const chip = target.closest(".chips button");
  if (!chip) return;
  const menu = chip.closest(".field").querySelector("select");
  put(
    chosen.options,
    menu.name,
    chosen.options[menu.name].filter((name) => name !== chip.value),
  );
  menu.focus();
  changed();
});
form.addEventListener("toggle", () => columnMenus.filter(isInSight).forEach(fill), { capture: true });
