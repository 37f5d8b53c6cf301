// The kinds of outcome. Here they differ only by the options that each accepts, which its tile carries.

import { labelOfChoice } from "./controls.js";

const tiles = [...document.querySelectorAll("#choices [name=family]")];

export const all = tiles.map((tile) => ({
  name: tile.value,
  label: labelOfChoice(tile),
  tile: tile.closest("label"),
  accepts: (option) => (tile.dataset.accepts ?? "").split(" ").includes(option),
  because: tile.dataset.because,
  widens: tile.dataset.widens,
}));

export const [usual] = all;
export const timed = all.find((each) => each.accepts("event"));
export const ordered = all.find((each) => each.accepts("levels"));
export const named = (name) => all.find((each) => each.name === name) ?? usual;
