// The questions that an outcome raises: its kind, which values are events, and their order.

import { changed, chosen } from "./chosen.js";
import { byId, element, printable } from "./dom.js";
import * as families from "./families.js";
import { keepsValues } from "./formula.js";
import * as outcome from "./outcome.js";
import * as table from "./table.js";

const MOST_GRADES = 7;

export function showOutcome() {
  const family = families.named(outcome.family());
  for (const each of families.all) {
    const suits =
      each === families.ordered ? outcome.mayBeOrdered() : !each.widens || each.widens === family.name;
    each.tile.hidden = !suits && each !== family;
  }
  byId("suggestion").textContent = suggestion(outcome.column(), family);
  byId("event").closest(".field").hidden ||= !keepsValues() && Boolean(outcome.eventColumn());
  showEvents(keepsValues() ? outcome.columnOfEvents() : undefined);
  showOrder(keepsValues() ? outcome.order() : null);
}

function suggestion(column, family) {
  if (!column || !keepsValues()) return "";
  const mayBeGrades = outcome.mayBeOrdered() && (column.kind === "factor" || column.distinct <= MOST_GRADES);
  if (family === families.usual && mayBeGrades) {
    return `If its values are grades, choose “${families.ordered.label}”.`;
  }
  const wider = families.all.find(({ widens }) => widens === family.name);
  if (wider && isWidelySpread(column)) {
    return `Its variance is over twice its mean, so “${wider.label}” may fit better.`;
  }
  if (column.suggested_family === family.name) return family.because ? `Suggested, as ${family.because}.` : "";
  return column.suggested_family || mayBeGrades
    ? ""
    : "An outcome should be varying numbers, or a few categories.";
}

/** Only counts that have few enough values to be listed can be judged here. A job warns of the others. */
function isWidelySpread({ levels }) {
  const total = (of) => levels.reduce((sum, { name, count }) => sum + count * of(Number(name)), 0);
  const mean = total((value) => value) / total(() => 1);
  return total((value) => (value - mean) ** 2) / total(() => 1) > 2 * mean;
}

function levelInWords(column, level) {
  const label = Object.hasOwn(column.value_labels, level) && column.value_labels[level];
  return printable(label && column.kind === "number" ? `${level} (${label})` : level);
}

/** Drawing anew would take the focus away, so it is done only when the `levels` change. */
function drawOnce(place, levels, draw) {
  if (place.dataset.levels !== JSON.stringify(levels)) place.replaceChildren(...draw());
  place.dataset.levels = JSON.stringify(levels);
}

function showEvents(column) {
  const [menu, boxes] = [byId("event-level"), byId("event-levels")];
  menu.closest(".field").hidden = column?.distinct !== 2;
  boxes.closest(".field").hidden = !column || column.distinct === 2;
  if (!column) return;
  const events = outcome.events();
  const levels = table.levelsOf(column).map((level) => [level, levelInWords(column, level)]);
  if (column.distinct === 2) {
    const items = () => levels.map(([level, words]) => new Option(words, level));
    drawOnce(menu, levels, () => [new Option("Choose a value…", ""), ...items()]);
    menu.value = events[0] ?? "";
  } else {
    const box = ([value, words]) =>
      element(
        "label",
        { className: "choice" },
        element("input", { type: "checkbox", value }),
        element("bdi", {}, words),
      );
    drawOnce(boxes, levels, () => levels.map(box));
    for (const each of boxes.querySelectorAll("input")) each.checked = events.includes(each.value);
  }
}

function showOrder(order) {
  byId("order").closest(".field").hidden = !order;
  if (!order) return;
  const item = (level, place) =>
    element(
      "li",
      {},
      element("bdi", {}, printable(level)),
      place > 0 &&
        element(
          "button",
          { type: "button", className: "link", value: place, ariaLabel: `Move ${printable(level)} up` },
          "Move up",
        ),
    );
  drawOnce(byId("order"), order.levels, () => order.levels.map(item));
  byId("order-is-sure").checked = order.isSure;
}

function setEvents(levels) {
  chosen.events.set(outcome.columnOfEvents().name, levels);
  changed();
}

function setOrder(order) {
  chosen.orders.set(outcome.column().name, order);
  changed();
}

byId("event-level").addEventListener("input", ({ target }) => setEvents([target.value].filter(Boolean)));
byId("event-levels").addEventListener("input", ({ currentTarget }) =>
  setEvents([...currentTarget.querySelectorAll(":checked")].map((box) => box.value)),
);
byId("order-is-sure").addEventListener("input", ({ target }) =>
  setOrder({ ...outcome.order(), isSure: target.checked }),
);
byId("order").addEventListener("click", ({ target }) => {
  if (!target.matches("button")) return;
  const place = Number(target.value);
  const levels = [...outcome.order().levels];
  levels.splice(place - 1, 2, levels[place], levels[place - 1]);
  setOrder({ ...outcome.order(), levels });
  showOrder(outcome.order());
  byId("order")
    .querySelector(`[value="${Math.max(place - 1, 1)}"]`)
    .focus();
});
