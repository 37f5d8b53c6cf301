// From what the user chose to a request's options. The API says which of them apply.

import { advise } from "./api.js";
import { chosen } from "./chosen.js";
import { controlsOf, namesOf } from "./controls.js";
import * as formula from "./formula.js";
import * as newRows from "./new-rows.js";
import * as outcome from "./outcome.js";
import { ASKED_ONLY, RECIPES, optionsOf } from "./recipes.js";
import * as table from "./table.js";

const DUTIES = {
  target: "Outcome",
  event: "Event",
  entry: "Entry",
  strata: "Strata",
  imputation: "Imputation",
  cluster: "Groups",
  weights: "Weights",
  offset: "Offset",
  fold_column: "Folds",
};
// The API judges each option by those before it. These lead, before and after the procedure.
const OF_THE_MODEL = ["family", "strata", "entry", "imputation"];
const OF_THE_GUARANTEE = ["estimand", "conditioning", "cluster"];

export const isStaged = () => Boolean(RECIPES[chosen.selection.recipe].stages);

/** Every name, with its value or null. */
const asking = (names, values) => Object.fromEntries(names.map((name) => [name, values[name] ?? null]));

const kept = (draft, advice) =>
  Object.fromEntries(Object.entries(draft).filter(([name]) => advice[name].keep));

/** The choices for the whole analysis, with what is suggested where the user has made none. */
export function values() {
  const { _known_sigma: knownSigma, ...options } = chosen.options;
  return {
    ...options,
    target: outcome.column()?.name,
    family: outcome.family(),
    event: outcome.eventColumn()?.name,
    level_order: table.levelOrder(),
    sigma: knownSigma ?? options.sigma,
    intercept: chosen.usesFormula ? null : options.intercept, // A formula says it itself.
  };
}

function stageDraft(stage, number) {
  const { fixes, asks } = RECIPES[stage.recipe];
  const names = namesOf(controlsOf(number)).filter(
    (name) => asks.includes(name) || !ASKED_ONLY.includes(name),
  );
  return asking([...Object.keys(fixes), ...names], optionsOf(stage));
}

/** What a recipe fixes is sent even where it doesn't apply, so that no other procedure runs in its place. */
const stageOptions = (stage, draft, advice) => ({ ...RECIPES[stage.recipe].fixes, ...kept(draft, advice) });

/**
 * Resolves to the request's `options`; the API's `advice` on each, and on those of the `stages`; the `duties` of
 * columns; and the `formula`, if one is in use.
 */
export async function settle() {
  const given = values();
  const model = asking(OF_THE_MODEL, given);
  const stages = await Promise.all(
    (isStaged() ? chosen.stages : []).map(async (stage, index) => {
      const draft = stageDraft(stage, index + 1);
      const advice = await advise({ ...model, ...draft });
      return { advice, options: stageOptions(stage, draft, advice) };
    }),
  );
  const selection = isStaged()
    ? { method: null, stages: stages.map((stage) => stage.options) }
    : stageDraft(chosen.selection, 0);
  const rest = [...OF_THE_GUARANTEE, ...namesOf(controlsOf()), ...Object.keys(given), "predict"];
  const draft = {
    ...model,
    ...selection,
    ...asking(
      rest.filter((name) => name[0] !== "_"),
      given,
    ),
  };
  const advice = await advise(draft);

  const options = isStaged()
    ? { ...kept(draft, advice), stages: selection.stages }
    : stageOptions(chosen.selection, draft, advice);
  const duties = dutiesIn(options);
  if (chosen.usesFormula) {
    options.formula = formula.text(duties);
    delete options.target;
    delete options.event;
  }
  return {
    options: { ...options, ...levelOptions(), ...columnOptions(duties, options.formula) },
    advice,
    stages: stages.map((stage) => stage.advice),
    duties,
  };
}

function dutiesIn(options) {
  const pairs = Object.entries(DUTIES).flatMap(([option, duty]) =>
    [options[option] ?? []].flat().map((name) => [name, duty]),
  );
  return new Map(pairs.reverse());
}

function levelOptions() {
  if (!formula.keepsValues()) return {};
  const [events, order] = [outcome.events(), outcome.order()];
  return { ...(events.length && { event_levels: events }), ...(order && { levels: order.levels }) };
}

function columnOptions(duties, text) {
  const [offered, force, exclude] = ["offer", "force", "exclude"].map((role) => table.withRole(role, duties));
  const used = table
    .free(duties)
    .filter((column) => table.roleOf(column) !== "exclude")
    .filter(text ? formula.usedBy(text) : Boolean);
  const isShorter = !text && offered.length > 0 && offered.length < exclude.length;
  const lists = {
    ...(isShorter ? { features: offered } : { exclude }),
    force: [...force, ...(text ? (chosen.options._force ?? []) : [])],
    categorical: used.filter(table.isCategorical).map((column) => column.name),
    reference: used
      .filter((column) => table.referenceOf(column) !== null)
      .map((column) => referenceItem(column.name, table.referenceOf(column))),
  };
  return Object.fromEntries(Object.entries(lists).filter(([, names]) => names.length));
}

export const referenceItem = (name, level) =>
  (name + level).includes(":") ? `\`${name}\`:${level}` : `${name}:${level}`;

/** What the choices lack before they are worth sending, as the API would put it. */
export function omissions(advice) {
  const stages = isStaged() ? chosen.stages : [chosen.selection];
  const lacks = {
    target: !chosen.usesFormula && !outcome.column() && "Choose the column to explain.",
    formula: chosen.usesFormula && chosen.formula?.trim() === "" && "Write a formula, such as y ~ a + b.",
    event: formula.keepsValues() && outcome.isTimed() && !outcome.eventColumn() && "Choose that column.",
    event_levels:
      formula.keepsValues() &&
      outcome.columnOfEvents() &&
      !outcome.events().length &&
      "Say which is the event. The other way round, every effect is turned upside down.",
    predict: newRows.isLost(advice) && `Choose ${chosen.newRows} again, or remove it. A reload forgets files.`,
    levels:
      formula.keepsValues() &&
      outcome.order()?.isSure === false &&
      "Put the values in order, and confirm it.",
  };
  for (const { recipe, options } of stages) {
    for (const [name, message] of Object.entries(RECIPES[recipe].needs ?? {}))
      lacks[name] ||= !options[name] && message;
  }
  return Object.entries(lacks)
    .filter(([, message]) => message)
    .map(([option, message]) => ({ option, message }));
}
