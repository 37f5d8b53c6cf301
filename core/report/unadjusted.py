"""Each term by itself: its levels' counts, and its effect when no other term is adjusted for."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from core.data.design import Design
from core.errors import InputError, NumericalError
from core.families.links import Link
from core.families.study import NaiveTest, Study
from core.records.unadjusted import Unadjusted
from core.runtime.control import Control
from core.selection.procedure import Selection

_MOST_OFFERED = 40  # columns. Beyond, a table of them all is too long to print, and slow to fit


def unadjusted_rows(
    design: Design, link: Link, study: Study, selected: Collection[int], control: Control
) -> list[Unadjusted]:
    """Of all the terms offered if they are few, and else of the `selected` ones, in the table's order."""
    layout, rows, events = study.layout, [], link.events(design)
    offered = (
        range(len(layout.terms)) if layout.starts[-1] - layout.has_intercept <= _MOST_OFFERED else selected
    )
    terms = sorted(offered, key=layout.table_order.__getitem__)[layout.has_intercept :]
    if events is not None and design.weights is not None:
        events = events * design.weights
    totals = _counts(np.zeros(len(design.response), np.int64), 1, design, events)[0]
    simple = study.simple_tests(terms)
    for index in terms:
        term, columns = layout.terms[index], layout.columns_of(index)
        tests = simple if columns[0] in simple else _tests_alone(study, index, design, control)
        effects = [_effect(tests.get(column)) for column in columns]
        if not (levels := design.levels_of(term)):
            for place, effect in enumerate(effects):
                rows.append(Unadjusted(name=term.column_name(place), term=term.name, **totals, **effect))
            continue
        counts = _counts(_level_codes(design, layout.table_order[index]), len(levels), design, events)
        names = [f"{term.name}[{next(iter(levels))}]", *map(term.column_name, range(term.width))]
        rows += [
            Unadjusted(name=name, term=term.name, level=level, **count, **effect)
            for name, level, count, effect in zip(
                names, levels, counts, [{"is_reference": True}, *effects], strict=True
            )
        ]
    return rows


def _level_codes(design: Design, place: int) -> np.ndarray:
    """Each row's level. A factor is stored as just that, and a set as its dummies."""
    start, stored = design.value_starts[place], len(design.terms[place].parts or ()) or 1
    return (design.values[:, start : start + stored] @ np.arange(1, stored + 1)).astype(np.int64)


def _counts(
    codes: np.ndarray, levels: int, design: Design, events: np.ndarray | None
) -> list[dict[str, Any]]:
    sums = {"rows": np.bincount(codes, minlength=levels).tolist()}
    for name, values in (("weight", design.weights), ("events", events)):
        if values is not None:
            sums[name] = [float(f"{total:.12g}") for total in np.bincount(codes, values, levels).tolist()]
    return [dict(zip(sums, level, strict=True)) for level in zip(*sums.values(), strict=True)]


def _tests_alone(study: Study, term: int, design: Design, control: Control) -> dict[int, NaiveTest]:
    """By column. An interaction is fitted with its margins."""
    from core.families.naive import coefficient_tests  # only now, as it loads SciPy

    control.raise_if_stopped()
    terms = sorted(study.layout.with_margins([*range(study.layout.has_intercept), term]))
    try:
        return coefficient_tests(study.fit(Selection(terms, [], [])), design.options.confidence)
    except (InputError, NumericalError):  # a term that nobody selected must not fail the analysis
        return {}


def _effect(test: NaiveTest | None) -> dict[str, Any]:
    if test is None or test.interval is None or not all(map(math.isfinite, test.interval)):
        return {}
    return {
        "estimate": test.estimate,
        "std_error": test.std_error,
        "confidence_interval": test.interval,
        "p_value": test.p_value,
    }
