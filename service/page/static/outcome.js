// What is explained: the outcome, its kind, and which of its values are events or come first.

import { chosen } from "./chosen.js";
import * as families from "./families.js";
import * as table from "./table.js";

const MOST_VALUES = 20;

export const column = () => table.named(chosen.options.target);

export const family = () => chosen.options.family ?? column()?.suggested_family ?? families.usual.name;

export const isTimed = () => family() === families.timed.name;

export const eventColumn = () =>
  isTimed() ? table.named(chosen.options.event ?? column()?.suggested_event) : undefined;

const hasFewValues = (each) => each?.levels.length > 0 && each.distinct <= MOST_VALUES;

/** The column some of whose values count as the event. A proportion has no such values. */
export function columnOfEvents() {
  const isYesOrNo = !isTimed() && families.named(family()).accepts("event_levels");
  const each = isYesOrNo ? column() : eventColumn();
  const isProportion = isYesOrNo && each?.distinct > 2 && each.range?.[0] >= 0 && each.range[1] <= 1;
  return hasFewValues(each) && !isProportion ? each : undefined;
}

/** The user's choice, or else what the words imply. Empty if they must be asked, or asked again. */
export function events() {
  const each = columnOfEvents();
  if (!each) return [];
  const wanted = chosen.events.get(each.name) ?? each.implied_event_levels[family()];
  return wanted.every((level) => table.levelsOf(each).includes(level)) ? wanted : [];
}

/** Before the file is read in another way, under which other values could be implied. */
export function holdEvents() {
  if (events().length) chosen.events.set(columnOfEvents().name, events());
}

export const mayBeOrdered = () => hasFewValues(column()) && column().distinct > 2;

/** The levels of an ordered outcome that isn't numbers, and whether anything vouches for their order. */
export function order() {
  const each = column();
  if (family() !== families.ordered.name || !mayBeOrdered() || each.kind === "number") return null;
  const levels = table.levelsOf(each);
  const own = chosen.orders.get(each.name);
  const fits = own?.levels.length === levels.length && levels.every((level) => own.levels.includes(level));
  return fits ? own : { levels, isSure: levels === each.declared_levels };
}
