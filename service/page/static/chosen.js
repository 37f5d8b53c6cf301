// What the user chose, with no default and no suggestion. The form and the request both follow from it.

export const blankStage = (recipe = "aic") => ({ recipe, options: {} });

export const blankChoices = () => ({
  /** The reading options. */
  reading: {},
  /** By the names of their controls. One that doesn't apply just now stays here, and out of the request. */
  options: {},
  selection: blankStage(),
  /** For a recipe that has stages. */
  stages: [],
  usesFormula: false,
  /** Null until the draft is edited. */
  formula: null,
  /** The name of the file of rows to predict for. */
  newRows: null,
  /** These three go by a column's name: its `role`, `isCategorical` and `reference`; its events; its order. */
  columns: new Map(),
  events: new Map(),
  orders: new Map(),
});

export const chosen = blankChoices();

export const replaceChoices = (choices) => Object.assign(chosen, choices);

/** Set a value, or take the choice back if it is blank. */
export function put(values, name, value) {
  if (value == null || value === "" || value.length === 0) delete values[name];
  else values[name] = value;
}

export const freeze = (choices) =>
  JSON.stringify(choices, (_, value) => (value instanceof Map ? [...value] : value));

export function thaw(text) {
  const choices = JSON.parse(text);
  for (const name of ["columns", "events", "orders"]) choices[name] = new Map(choices[name]);
  return choices;
}

export const copyOf = (choices) => thaw(freeze(choices));

const listeners = [];
export const onChange = (listener) => listeners.push(listener);
export const changed = () => listeners.forEach((listener) => listener());
