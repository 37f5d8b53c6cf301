// A randomised selection is valid only if it, and its seed, were chosen before any result was seen.

const RANDOMISED = [...document.querySelectorAll("[data-randomised]")].map((control) => control.value);

export const CAUTION =
  "A result for this outcome had already been seen. A randomised selection that is chosen afterwards, " +
  "or tried with another seed, loses its guarantee. Report the first result, or use bounded intervals.";

/** `inForce` gives an option's value by its name. */
function draw(inForce) {
  const [conditioning, seed, reserve] = ["conditioning", "seed", "reserve"].map(inForce);
  return RANDOMISED.includes(conditioning)
    ? `${conditioning} ${Number(seed)} ${Number(reserve ?? 0)}`
    : "none";
}

const slot = ({ fileName, reading }, outcome) =>
  `poststep-seen ${JSON.stringify([fileName, reading.sheet, outcome])}`;

/** Note the first result that this tab shows for a file's outcome. */
export function noteSeen(source, outcome, inForce) {
  const key = slot(source, outcome);
  sessionStorage.setItem(key, sessionStorage.getItem(key) ?? draw(inForce));
}

/** Whether these options draw anew, for an outcome whose result was seen. */
export function isVoid(source, outcome, inForce) {
  const first = sessionStorage.getItem(slot(source, outcome));
  return first !== null && draw(inForce) !== "none" && draw(inForce) !== first;
}

/** Whether a change to a seen result's options would draw anew. */
export const wouldVoid = (options, change) =>
  !["none", draw((name) => options[name])].includes(draw((name) => ({ ...options, ...change })[name]));
