"""The option `dummy_levels`: the factor that a set of ready-made columns stands for. It changes no figure."""

from collections.abc import Mapping, Sequence

import numpy as np

from core.data.design import Design
from core.data.limits import Limits
from core.errors import DataError, OptionError
from core.phrases import counted, listed, quoted


def with_dummy_levels(design: Design, sets: Mapping[str, Sequence[str]], limits: Limits | None) -> Design:
    """`sets` are the columns of each, as they were listed. The option keeps only the sets whose
    coefficients do compare with their reference."""
    if not design.options.dummy_levels:
        return design
    places, kept = {term.name: place for place, term in enumerate(design.terms)}, {}
    for name, levels in design.options.dummy_levels.items():
        _check_levels(name, levels, sets)
        if limits:
            limits.check_names(levels, f"A level of {quoted(name)}")
        if name in places and _has_reference(design, places[name], sets[name]):
            kept[name] = levels
    return design.with_options(design.options.model_copy(update={"dummy_levels": kept or None}))


def _check_levels(name: str, levels: Sequence[str], sets: Mapping[str, Sequence[str]]) -> None:
    if name not in sets:
        known = f"The sets are {listed(list(sets), 15)}." if sets else "Give its columns there."
        fault = f"names {quoted(name)}, which is no set in groups or fit.terms. {known}"
    elif len(levels) != len(sets[name]) + 1:
        fault = (
            f"gives {quoted(name)} {counted(len(levels), 'level')}, but its set has "
            f"{counted(len(sets[name]), 'column')}. Give the reference, and then one level for each column."
        )
    elif len(set(levels)) < len(levels) or not all(map(str.strip, levels)):
        fault = f"gives {quoted(name)} a blank or repeated level. Give each level a name of its own."
    else:
        return
    raise OptionError(f"dummy_levels {fault}", option="dummy_levels")


def _has_reference(design: Design, place: int, members: Sequence[str]) -> bool:
    """Not if a column was left out, which merges its level with the reference, or if no row has that."""
    term = design.terms[place]
    columns = set(map(term.column_name, range(term.width)))
    if columns < set(members):
        return False
    if design.options.fit is not None:
        return True
    start = design.value_starts[place]
    dummies = design.values[:, start : start + term.width]
    if columns != set(members) or not np.isin(dummies, (0, 1)).all() or dummies.sum(axis=1).max() > 1:
        raise DataError(
            f"dummy_levels names {quoted(term.name)}, whose columns are not a factor's dummies: numbers that "
            "are 0 or 1, with at most one 1 in a row. Recode them, or take the set out of dummy_levels.",
            option="dummy_levels",
        )
    return not dummies.any(axis=1).all()
