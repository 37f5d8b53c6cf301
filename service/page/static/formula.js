// A formula's text, kept in step with the outcome. It is only searched for names here: the service parses it.

import { chosen, put } from "./chosen.js";
import * as families from "./families.js";
import * as outcome from "./outcome.js";
import * as table from "./table.js";

const MOST_SPELT_OUT = 12;
// A quoted text, a name in backticks, or a bare name and what shows it to be a function's or an argument's.
const WORD =
  /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`((?:[^`\\]|\\.)*)`|([\p{L}\p{M}\p{N}._]+)(\s*\(|\s*=(?!=))?/gu;
const LEFT_SIDE = /^(?:`(?:[^`\\]|\\.)*`|[^~])*(?=~)/;

const spelt = (name) => (/^[A-Za-z][\w.]*$/.test(name) ? name : `\`${name.replace(/[\\`]/g, "\\$&")}\``);

function columnOf(ticked, bare, isCall) {
  if (isCall || /^[\d.]*$/.test(ticked === undefined ? (bare ?? "") : "name")) return undefined;
  const name = ticked?.replace(/\\(.)/g, "$1") ?? bare;
  const loosely = (each) => each.name.trim().toLowerCase() === name.trim().toLowerCase();
  return (table.named(name) ?? table.all().find(loosely))?.name;
}

const namesIn = (text) =>
  [...text.matchAll(WORD)].map((found) => columnOf(...found.slice(1))).filter(Boolean);

/** The arguments of the call that the text is. */
function argumentsOf(text) {
  const masked = text.replace(WORD, (word) =>
    word.replace(/^(["'`]).*/s, (quoted) => "_".repeat(quoted.length)),
  );
  const cuts = [];
  let depth = 0;
  for (const { 0: mark, index } of masked.matchAll(/[(),]/g)) {
    if (mark === "(") depth++;
    if (depth === 1) cuts.push(index);
    if (mark === ")") depth--;
  }
  return cuts.slice(1).map((end, place) => text.slice(cuts[place] + 1, end));
}

/** Whether an expression is one column, whose values it leaves as they are. */
function isColumn(text) {
  const rest = text.replace(WORD, (word, ...parts) => (columnOf(...parts.slice(0, 3)) ? "#" : word));
  return /^\s*(event\s*=)?(\s*(factor|I)?\s*\()*\s*#[\s)]*$/.test(rest);
}

/** `isPlain` is whether the events, or else the outcome, are a column as it is. */
function responseIn(text) {
  const left = text.match(LEFT_SIDE)?.[0] ?? "";
  const isTimed = /^\s*Surv\s*\(/.test(left);
  if (!isTimed) return { left, isTimed, target: namesIn(left)[0], isPlain: isColumn(left) };
  const parts = argumentsOf(left);
  const marks =
    parts.find((part) => /^\s*event\s*=(?!=)/.test(part)) ?? (parts.length > 1 ? parts.at(-1) : "");
  const time = parts.findLast((part) => part !== marks) ?? "";
  return { left, isTimed, target: namesIn(time)[0], event: namesIn(marks)[0], isPlain: isColumn(marks) };
}

function leftSide() {
  const response = spelt(outcome.column()?.name ?? "y");
  return outcome.isTimed() ? `Surv(${response}, ${spelt(outcome.eventColumn()?.name ?? "event")})` : response;
}

/** What the user wrote, or else a draft from the table of columns. */
export function text(duties) {
  const used = [...table.withRole("force", duties), ...table.withRole("offer", duties)];
  const terms = used.length <= MOST_SPELT_OUT ? used.map(spelt).join(" + ") : ".";
  return chosen.formula ?? `${leftSide()} ~ ${terms}`;
}

/** Whether the formula, if one is in use, leaves the events, or else the outcome, as they are in the file. */
export const keepsValues = () =>
  !chosen.usesFormula || chosen.formula === null || responseIn(chosen.formula).isPlain;

/** A test of whether a formula uses a column. A dot stands for them all. */
export function usedBy(formula) {
  const hasDot = [...formula.matchAll(WORD)].some(([word]) => word === ".");
  const names = new Set(namesIn(formula));
  return (column) => hasDot || names.has(column.name);
}

/** Take what the user wrote, and the outcome from its left side. */
export function write(formula) {
  chosen.formula = formula;
  const { isTimed, target, event, isPlain } = responseIn(formula);
  if (!target) return;
  if (target !== chosen.options.target) put(chosen.options, "family", isPlain ? null : outcome.family());
  chosen.options.target = target;
  if (event) chosen.options.event = event;
  if (isTimed !== outcome.isTimed()) chosen.options.family = (isTimed ? families.timed : families.usual).name;
}

/** Put the outcome that was chosen on the left side of what the user wrote. */
export function followOutcome() {
  if (chosen.formula === null) return;
  const { left, isTimed, target, event } = responseIn(chosen.formula);
  if (!left) return;
  const now = new Map([
    [target, outcome.column()?.name],
    [event, outcome.eventColumn()?.name],
  ]);
  const renamed = (word, ...parts) => {
    const name = columnOf(...parts.slice(0, 3));
    return name && now.get(name) ? spelt(now.get(name)) : word;
  };
  const keepsShape = target && isTimed === outcome.isTimed() && (event || !isTimed);
  chosen.formula =
    (keepsShape ? left.replace(WORD, renamed) : `${leftSide()} `) + chosen.formula.slice(left.length);
}
