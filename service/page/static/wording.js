// The service's messages name options. Here they are made to name the page's controls.

import { defaultChoiceOf, labelOf, labelOfChoice } from "./controls.js";
import { printable } from "./dom.js";
import { RECIPES } from "./recipes.js";

const controls = [...document.querySelectorAll("#setup [name]")].filter(({ name }) => name[0] !== "_");
const cited = (words) => `“${words}”`;

const LABELS = new Map([
  ...controls.map((control) => [control.name, labelOf(control)]).reverse(),
  ...Object.entries({
    formula: "Formula",
    method: "Procedure",
    like: "Procedure",
    stages: "Procedure",
    features: "Offer",
    force: "Always keep",
    exclude: "Leave out",
    categorical: "Read as",
    reference: "Compare with",
    event_levels: "The value that counts as the event",
    levels: "The order of its values",
    predict: "New rows to predict for",
  }),
]);
const NAME = [...LABELS.keys()].join("|");
const KIND = controls
  .filter(({ name }) => ["family", "conditioning"].includes(name))
  .map(({ value }) => value)
  .join("|");
const ASKING = "[Gg]ive|giving|[Uu]se|[Rr]emove|[Cc]heck|needs|implies|without";
const QUOTED = /(?<![\p{L}\p{N}])(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")(?![\p{L}\p{N}])/gu;
const HELD = "\ue000";

/** The page's words for one of an option's named values, if it has any. */
function wordsFor(name, value) {
  const recipe = Object.values(RECIPES).find(({ fixes }) => fixes[name] === value);
  if (recipe) return cited(name === "method" && value === "stepwise" ? "Stepwise" : recipe.label);
  for (const control of controls.filter((each) => each.name === name && !each.dataset.columns)) {
    const item = [...(control.options ?? [])].find((each) => each.value === value);
    if (item) return `${cited(item.textContent)} under ${cited(LABELS.get(name))}`;
    if (["radio", "checkbox"].includes(control.type) && control.value === value) {
      return cited(labelOfChoice(control));
    }
  }
  return null;
}

const asCased = (words, like) => (/^[A-Z]/.test(like) ? words[0].toUpperCase() + words.slice(1) : words);
const label = (name) => cited(LABELS.get(name));
const WHAT = "(it|them|those|the columns?)";
const AS_FACTOR = `as ${cited("Categories")}`;

/** A pattern, and what to say for its groups. They apply in turn, and null leaves the text as it is. */
const RULES = [
  [`[Nn]ame ${WHAT} in exclude(?: to leave \\w+ out)?`, (what) => `set ${what} to ${label("exclude")}`],
  [`with exclude=${HELD}?[^\\s,.]+`, () => `with ${label("exclude")}`],
  [`[Nn]ame ${WHAT} in categorical or exclude`, (what) => `read ${what} ${AS_FACTOR}, or leave it out`],
  [`(?:[Nn]ame ${WHAT} |(?<=or ))in categorical`, (what = "it") => `read ${what} ${AS_FACTOR}`],
  ["categorical names it", () => `it is read ${AS_FACTOR}`],
  ["force or exclude", () => `use ${label("force")} or ${label("exclude")} for`],
  ["[Ff]orce (it|them|the (?:factor|term|column)s?)", (what) => `set ${what} to ${label("force")}`],
  ["[Ff]orc(e|ing)(?= fewer| those| some)", (ending) => (ending === "e" ? "always keep" : "always keeping")],
  ["[Ee]xclude (it|them)", (what) => `leave ${what} out`],
  [`[Ee]xclude(?= (?:the|what|one|some|those|that|a)\\b| ${HELD})`, () => "leave out"],
  [
    "([Rr]emove|without) (estimand|family|conditioning)",
    (how, name) => `${how === "without" ? "with" : "choose"} ${cited(labelOfChoice(defaultChoiceOf(name)))}`,
  ],
  ["in force or features", () => `in ${label("force")} or ${label("features")}`],
  [`Family (${KIND})`, (value) => wordsFor("family", value)],
  [
    `(${NAME})[= ](\\w+(?:(?:,| or) (?!(?:${NAME})=)[a-z_]+)*)`,
    (name, list) =>
      wordsFor(name, list.match(/^\w+/)[0]) &&
      list.replace(/\w+/g, (value) => wordsFor(name, value) ?? value),
  ],
  [`(${NAME})=(\\S*[^\\s.,;:)])`, (name, value) => `${value} under ${label(name)}`],
  [`the option (${NAME})`, label],
  [
    `(?<=^|\\. |, |or )(${KIND})(?= (?:is|spends|for) )`,
    (value) => wordsFor("family", value) ?? wordsFor("conditioning", value),
  ],
  // Many names are plain words too. They are options only where a sentence starts with one, or says what to send.
  [`(?<=^|\\. |Check that )(${NAME})(?= )`, label],
  [
    `(?<=\\b(?:${ASKING}) )(${NAME})(?=[.,;:]| (?:or|and|if|as|in|instead)\\b|$)`,
    label,
  ],
  [`(?<=\\b(?:[Nn]ame|[Ll]ist|[Rr]emove)\\b[^.,]* (?:in|with|from) )(${NAME})(?=[.,;:]| instead|$)`, label],
  [
    "([a-z0-9]+(?:_[a-z]+)+|estimand|conditioning|exclude|categorical)",
    (word) => (LABELS.has(word) ? label(word) : (wordsFor("method", word) ?? wordsFor("sigma", word))),
  ],
  [`(?<=, (?:with|or) |order in |exposure as |there are )(${NAME})(?=\\.| and ${HELD})`, label],
  ["features", () => "columns"],
  ["the target", () => "the outcome"],
].map(([pattern, replace]) => [new RegExp(`(?<!\\w)(?:${pattern})(?!\\w)`, "g"), replace]);

/** What is in quotes is the user's, and stays as it is. */
export function inPageWords(message) {
  const held = [];
  const hold = (text) => `${HELD}${held.push(text) - 1}${HELD}`;
  let text = printable(message).replace(QUOTED, hold);
  for (const [pattern, replace] of RULES) {
    text = text.replace(pattern, (found, ...parts) => {
      const words = replace(...parts.slice(0, -2));
      return words ? asCased(words, found).replace(/“[^”]*”/g, hold) : found;
    });
  }
  return text
    .replace(new RegExp(`${HELD}(\\d+)${HELD}`, "g"), (found, place) => held[place] ?? found)
    .replace(/(“[^”]*”)([^.]*?) under \1/g, "$1$2"); // A control is named once in a sentence.
}
