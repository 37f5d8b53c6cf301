"""Find the levels that an option names: by their labels, or by the codes that a file stores them as."""

from collections.abc import Mapping, Sequence

import numpy as np

from core.data.columns import level_label, number_in, same_name
from core.data.table import Text, Used, missing_in
from core.errors import OptionError
from core.phrases import listed, quoted
from core.prepare.factors import code_factor


def levels_like(text: str, levels: Sequence[str], value_labels: Mapping[str, str]) -> list[str]:
    """The level itself; or else those that differ from it in case, or in how a number is written; or else
    those that it is the code or the label of. `value_labels` gives a label for each code."""
    if found := _spelt_like(text, levels):
        return found
    of_codes = (value_labels[code] for code in _spelt_like(text, list(value_labels)))
    labels = _spelt_like(text, list(value_labels.values()))
    named = {*of_codes, *(code for code, label in value_labels.items() if label in labels)}
    return [level for level in levels if level in named]


def event_levels_in(
    column: Used, items: Sequence[str], value_labels: Mapping[str, str], reference: str | None
) -> list[str]:
    """The option `event_levels`, spelt as in the table. Text that is no level is a list, split at commas."""
    name, values = column
    present = np.flatnonzero(~missing_in(values))
    levels = list(code_factor(values, present, name, None)[1])
    if isinstance(values, Text):  # A declared level may be named though no row has it.
        levels = list(dict.fromkeys([*levels, *values.declared]))
    found: list[str] = []
    for item in dict.fromkeys(items):
        is_whole = levels_like(item, levels, value_labels)
        for text in [item] if is_whole else dict.fromkeys(_items_in(item)):
            matches = levels_like(text, levels, value_labels)
            if len(matches) != 1:
                problem = "which could be several values" if matches else "which is no value"
                raise _error(
                    f"names {quoted(text)}, {problem} of {quoted(name)}. Give one or more of "
                    f"{listed(matches or levels, 15)}.",
                    name,
                )
            found += matches
    if reference in found:
        raise _error(f"names {quoted(reference)}, which reference gives as no event. Remove one.", name)
    return list(dict.fromkeys(found))


def ordered_levels_in(column: Used, items: Sequence[str], value_labels: Mapping[str, str]) -> list[str]:
    """The option `levels`, spelt as in the table. A level of the scale that no row has is kept as it is."""
    name, values = column
    levels = code_factor(values, np.flatnonzero(~missing_in(values)), name, None)[1]
    if len(items) == 1 and not levels_like(items[0], levels, value_labels):
        items = _items_in(items[0])
    found: list[str] = []
    for text in items:
        level, *others = levels_like(text, levels, value_labels) or [text]
        if others or level in found:
            problem = (
                f"which could be {listed([level, *others])}. Spell it exactly"
                if others
                else "a second time. List each once"
            )
            raise OptionError(f"levels names {quoted(text)}, {problem}.", option="levels", column=name)
        found.append(level)
    return found


def _items_in(text: str) -> list[str]:
    """Of a list as people type it, with or without brackets and quotes."""
    return [part.strip().strip("\"'") for part in text.strip("[] ").split(",")]


def _spelt_like(text: str, levels: Sequence[str]) -> list[str]:
    if text.strip() in levels:
        return [text.strip()]
    loose = same_name(text)
    number = None if (value := number_in(loose)) is None else level_label(value)
    return [level for level in levels if same_name(level) == loose or level == number]


def _error(message: str, column: str) -> OptionError:
    return OptionError(f"event_levels {message}", option="event_levels", column=column)
