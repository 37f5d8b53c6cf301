"""Guess from a column's name and values what kind of outcome it is, and which of its values are events."""

import re
from collections.abc import Mapping

from core.data.event_words import implied_events
from core.families import FAMILIES
from core.families.binomial import Binomial
from core.families.cox import Cox
from core.families.gaussian import Gaussian
from core.families.poisson import Poisson
from service.intake.column_overview import MOST_LEVELS, ColumnOverview
from service.intake.event_columns import event_likeness

MOST_STATES = 10
_MOST_NUMBERED_STATES = 4


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])", re.I)


_TIME_NAME = _words(r"[a-z]*time|surv[a-z]*|duration|tenure|follow.?up|days|weeks?|months|years|aval")
_COUNT_NAME = _words(r"counts?|num|number")


def family_of_levels(column: ColumnOverview) -> str | None:
    return Binomial.name if column.distinct == 2 else None


def family_of_numbers(column: ColumnOverview, is_whole: bool, centre: float) -> str | None:
    """`centre` is where the mean lies in the range, from 0 to 1."""
    if column.distinct <= 2 or column.range is None:
        return family_of_levels(column)
    # Ages and scores are whole numbers too, but don't pile up against zero as counts do.
    low = column.range[0]
    is_count = is_whole and low >= 0 and ((low == 0 and centre < 0.4) or _COUNT_NAME.search(column.name))
    return Poisson.name if is_count else Gaussian.name


def imply_events(column: ColumnOverview, value_labels: Mapping[str, str]) -> None:
    levels = [level.name for level in column.levels]
    if column.problem or not 0 < column.distinct <= MOST_STATES:
        return
    words = levels if column.declared_levels else [value_labels.get(level, level) for level in levels]
    for family in column.implied_event_levels:
        places = implied_events(column.name, words, timed="event" in FAMILIES[family].accepts)
        column.implied_event_levels[family] = [levels[place] for place in places]


def likely_events(columns: list[ColumnOverview]) -> list[ColumnOverview]:
    possible = (each for each in columns if each.levels and each.distinct <= MOST_STATES and not each.problem)
    return sorted(possible, key=lambda each: (-_likeness(each), each.distinct != 2))


def _likeness(column: ColumnOverview, time_name: str = "") -> int:
    """A number with many values is a count of events, rather than a mark of one."""
    if column.distinct < 2 or (column.kind == "number" and column.distinct > _MOST_NUMBERED_STATES):
        return 0
    return event_likeness(column.name, [level.name for level in column.levels], time_name)


def suggest_survival(columns: list[ColumnOverview], possible: list[ColumnOverview]) -> None:
    """Only names can tell a time to an event from any other amount."""
    for each in columns:
        if each.range and each.range[0] >= 0 and each.distinct > 2 and _TIME_NAME.search(each.name):
            others = [other for other in possible[:MOST_LEVELS] if other is not each]
            scores = [_likeness(other, each.name) for other in others]
            if any(scores):
                each.suggested_family, each.suggested_event = Cox.name, others[scores.index(max(scores))].name
