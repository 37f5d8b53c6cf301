// From options to choices: those of a remedy, or of a result that another tab made.

import { Problem } from "./api.js";
import { chosen, put } from "./chosen.js";
import { controlsOf, namesOf } from "./controls.js";
import * as families from "./families.js";
import * as formula from "./formula.js";
import * as outcome from "./outcome.js";
import { READING_NAMES } from "./reading.js";
import { RECIPES, optionsOf, stageOf } from "./recipes.js";
import { isStaged, referenceItem, settle } from "./request.js";
import * as table from "./table.js";

const OF_A_STAGE = ["method", "like", ...namesOf(controlsOf(0))];
const OF_THE_RESPONSE = ["target", "formula", "event", "family"];

const listOf = (value) => [value ?? []].flat();
/** A list adds to the option's list. Any other value replaces the option's, and null removes it. */
const merged = (before, value) =>
  Array.isArray(value) ? [...new Set([...listOf(before), ...value])] : value;
const only = (options, isWanted) =>
  Object.fromEntries(Object.entries(options).filter(([name]) => isWanted(name)));

/** The reading options after a change. They come first, since the rest is about the columns that they give. */
export function readingWith(reading, change) {
  const after = { ...reading };
  for (const [name, value] of Object.entries(only(change, (each) => READING_NAMES.includes(each)))) {
    put(after, name, value === null ? null : String(merged(after[name], value)));
  }
  return after;
}

const ADOPTERS = {
  formula(text) {
    chosen.usesFormula = text !== null;
    if (text) formula.write(text);
  },
  features(names) {
    const offered = new Set(names);
    for (const { name } of names ? table.all() : []) {
      if (offered.has(name)) table.mark(name, { role: "offer" });
      else if (!chosen.columns.get(name)?.role) table.mark(name, { role: "exclude" });
    }
  },
  exclude: (names) => listOf(names).forEach((name) => table.mark(name, { role: "exclude" })),
  force(terms) {
    listOf(terms)
      .filter(table.named)
      .forEach((name) => table.mark(name, { role: "force" }));
    put(
      chosen.options,
      "_force",
      merged(
        chosen.options._force,
        listOf(terms).filter((term) => !table.named(term)),
      ),
    );
  },
  categorical: (names) => listOf(names).forEach((name) => table.mark(name, { isCategorical: true })),
  reference(items) {
    const wanted = new Set(listOf(items));
    for (const column of table.all()) {
      const isWanted = (level) =>
        [column.name, `factor(${column.name})`].some(
          (name) => wanted.has(referenceItem(name, level)) || wanted.has(`${name}:${level}`),
        );
      const reference = table.levelsOf(column).find(isWanted);
      if (reference !== undefined) table.mark(column.name, { reference });
    }
  },
  event_levels(levels) {
    const { name } = outcome.columnOfEvents() ?? {};
    if (name) chosen.events.set(name, levels ? merged(chosen.events.get(name), levels) : []);
  },
  levels: (levels) => levels && chosen.orders.set(chosen.options.target, { levels, isSure: true }),
  sigma(value) {
    put(chosen.options, "_known_sigma", typeof value === "number" ? value : null);
    put(chosen.options, "sigma", typeof value === "number" ? null : value);
  },
  stages(stages, { screen }) {
    if (!stages) return;
    chosen.selection.recipe = "stages";
    chosen.stages = [...(screen ? [{ method: "screen", p_enter: screen }] : []), ...stages].map(knownStage);
  },
};

function knownStage(options) {
  const stage = stageOf(only(options, (name) => options[name] !== null));
  if (!stage)
    throw new Problem({ detail: "This page can't state that procedure. Use the commands under the report." });
  return stage;
}

/** Merge a change into the choices. */
export function adopt(change) {
  outcome.holdEvents();
  apply(change);
}

function apply(change) {
  const ofStage = only(change, (name) => OF_A_STAGE.includes(name));
  const rest = only(change, (name) => !OF_A_STAGE.includes(name) && !READING_NAMES.includes(name));
  for (const name of new Set([...OF_THE_RESPONSE.filter((each) => each in rest), ...Object.keys(rest)])) {
    if (Object.hasOwn(ADOPTERS, name)) ADOPTERS[name](rest[name], change);
    else put(chosen.options, name, merged(chosen.options[name], rest[name]));
  }
  if (!Object.keys(ofStage).length || change.stages) return;
  const stage = isStaged() ? chosen.stages.at(-1) : chosen.selection;
  const before = optionsOf(stage);
  const isAnother = "method" in ofStage && ofStage.method !== before.method;
  Object.assign(stage, knownStage({ ...(!isAnother && before), ...ofStage }));
}

/** Make blank choices those of a result. Its options hold defaults too, which are nobody's choice. */
export async function adoptResult({ options, event_level: eventLevel }) {
  chosen.selection.recipe = options.penalty ? "penalty" : "aic";
  const events = options.event_levels ?? (eventLevel ? [eventLevel] : null);
  apply({ family: families.usual.name, level_order: "sorted", ...options, event_levels: events });
  const { advice, stages } = await settle();
  const dropDefaults = (values, known, except) => {
    for (const name of Object.keys(values).filter((each) => !except.includes(each) && known[each])) {
      if (!known[name].keep || String(values[name]) === String(known[name].default)) delete values[name];
    }
  };
  dropDefaults(chosen.options, advice, [...OF_THE_RESPONSE, "level_order"]);
  if (chosen.options.level_order === "declared") delete chosen.options.level_order;
  (isStaged() ? chosen.stages : [chosen.selection]).forEach((stage, index) =>
    dropDefaults(stage.options, stages[index] ?? advice, Object.keys(RECIPES[stage.recipe].presets)),
  );
}
