"""Warn of infinite estimates, and name the level that is at fault."""

import numpy as np

from core.data.design import Design
from core.data.layout import Layout
from core.notices import MOST_REMEDIES, leave_out, notice_about
from core.phrases import listed, quoted
from core.records import Notice, Remedy


def separation_warnings(
    design: Design, layout: Layout, infinite: list[int], *, has_others: bool
) -> list[Notice]:
    """`infinite` are the layout's columns without an estimate. `has_others`: whether any other has one."""
    rest = " The other coefficients are still tested." if has_others else ""
    warnings, unexplained = [], set(infinite)
    for term in layout.terms_of(infinite):
        columns = layout.columns_of(term)
        # With two levels, the other as the reference would only turn the infinity round.
        is_suspect = len(columns) > 1 and layout.terms[term].levels and unexplained.issuperset(columns)
        if is_suspect and (notice := _reference_warning(design, layout.table_order[term], rest)):
            warnings.append(notice)
            unexplained.difference_update(columns)
    terms = [layout.terms[term] for term in layout.terms_of(unexplained)]
    can_exclude = design.options.formula is None
    return warnings + notice_about(
        "separation",
        [layout.column_name(column) for column in infinite if column in unexplained],
        f"The estimate is infinite for {{}}, so no figures are given there: "
        f"{listed([term.name for term in terms])} can predict the response perfectly in some rows "
        f"(separation).{rest} Merge a level that has no events, or only events, with another. Exclude a "
        "column that gives the response away.",
        *(leave_out(term.name) for term in terms[:MOST_REMEDIES] if can_exclude and not term.forced),
    )


def _reference_warning(design: Design, place: int, rest: str) -> Notice | None:
    """If a factor's reference level has one outcome only, and two others are sound."""
    name, levels = design.terms[place].name, design.terms[place].levels or ()
    codes = design.values[:, design.value_starts[place]].astype(np.int64)
    outcome = design.response if design.events is None else design.events
    rows, totals = np.bincount(codes), np.bincount(codes, outcome)
    # A level of events alone has a finite hazard, and a finite count.
    is_full = (totals == rows) & (design.events is None and outcome.max() <= 1)
    is_sound = (totals > 0) & ~is_full
    if is_sound[0] or is_sound.sum() < 2:
        return None
    other = levels[int((rows * is_sound).argmax())]
    item = f"`{name}`:{other}" if ":" in name + other else f"{name}:{other}"
    message = (
        f"The reference level of {quoted(name)}, {quoted(levels[0])}, has "
        f"{'only' if is_full[0] else 'no'} events, so every comparison with it is infinite and has no "
        f"figures (separation).{rest} To compare the other levels, give reference={quoted(item)}, or merge "
        f"{quoted(levels[0])} with another level."
    )
    # A remedy can only add to `reference`, which names each factor once.
    was_chosen = any(each.startswith((f"{name}:", f"`{name}`:")) for each in design.options.reference or ())
    remedy = Remedy(label=f"Compare with {quoted(other)}", options={"reference": [item]})
    return Notice(code="separation", message=message, remedies=[] if was_chosen else [remedy])
