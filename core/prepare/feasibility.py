"""Refuse what the counts of rows and terms rule out, before any computing is queued."""

from collections.abc import Sequence

from core.choice import Room, require_single_columns
from core.data.contrasts import contrasts_of
from core.data.design import Design, Term
from core.data.limits import Limits
from core.errors import DataError
from core.options import Choices, choices_of
from core.prepare.outputs import check_outputs
from core.records import Notice


def check_feasible(design: Design, limits: Limits | None) -> None:
    """Each choice has its say, once the checks that hold for all of them have passed."""
    options, choices = design.options, choices_of(design.options)
    columns = int(design.widths.sum())
    if limits:
        limits.check_names([design.response_name or "", *(options.groups or ())])
        limits.check_names([design.event_level or ""], "The event's level")
    if limits and columns > len(design.terms):
        subject = "With a column for each level of its factors, the table"
        limits.check_shape(len(design.response), columns, subject)
    forced = [design.terms[place].width for place in design.forced_places]
    fixed = options.intercept + sum(forced)
    if choices.conditioning.held.signs and choices.method.selects_whole_terms:
        require_single_columns(design, "conditioning", options.conditioning, "conditioning model or history")
    rows, where = choices.conditioning.selecting_rows(design)
    room = Room(
        rows,
        where,
        columns + options.intercept,
        fixed,
        len(design.terms) - len(forced),
        choices.family.can_saturate(design),
    )
    for choice in (choices.noise, choices.conditioning, choices.method, choices.family):
        choice.check_design(design, room)
    contrasts_of(design)
    check_outputs(design, choices)


def check_row_count(rows: int, terms: Sequence[Term], choices: Choices, row_warnings: list[Notice]) -> None:
    """To come before any check of the response, which a handful of rows would fail for the wrong reason."""
    fixed = choices.method.options.intercept + sum(term.width for term in terms if term.forced)
    parts = choices.conditioning.parts
    needed = (fixed + 2) * parts
    if rows >= needed:
        return
    drops = [notice.message for notice in row_warnings]
    advice = (
        " ".join([*drops, "Give more rows, or exclude the columns at fault."]) if drops else "Give more rows."
    )
    subject = f"conditioning {choices.conditioning.name}" if parts > 1 else "the analysis"
    raise DataError(f"Too few rows: {rows:,} can be used, and {subject} needs at least {needed}. {advice}")
