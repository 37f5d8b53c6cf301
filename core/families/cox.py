"""A time to an event, which may be censored, fitted by Cox's proportional hazards."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from core.data.design import Design
from core.data.numbers import read_numbers
from core.data.outlook import Outlook, look_at
from core.data.table import Text, Used
from core.errors import DataError, OptionError
from core.families.classes import Classes, classes_of, labels_in
from core.families.events import asked_events, doubts, event_in_words, naming_advice
from core.families.family import KeptRows, Response
from core.families.likelihood import LikelihoodFamily, events_of
from core.families.links import Link, ProportionalHazards
from core.families.strata import check_comparisons
from core.phrases import listed, quoted
from core.records import Notice, ResultRecord
from core.runtime.arrays import Floats
from core.selection.effort import Setting

if TYPE_CHECKING:
    from core.likelihood.outcomes import Outcome

_YES = {"1", "true", "t", "yes", "y"}
_NO = {"0", "false", "f", "no", "n"}


class Cox(LikelihoodFamily):
    name = "cox"
    accepts = ("event", "entry", "strata", "ties", "times", "event_levels")
    labelled_role = "event"
    ratio_name = "hazard ratio"
    fit_measure, fit_name = "Likelihood-ratio R²", "partial-likelihood fit"
    residual_name = "martingale residual"

    def outcome(self) -> "type[Outcome]":
        from core.likelihood.survival import Survival

        return Survival

    def defaults(self) -> dict[str, Any]:
        if self.options.event is None and self.options.formula is None:
            raise OptionError(
                "Family cox needs event, the column that is 1 where the event happened and 0 where the "
                "time is censored. If no time is censored, add a column of ones.",
                option="event",
            )
        return super().defaults()

    @property
    def link(self) -> Link:
        return ProportionalHazards()

    def read_response(self, named: Mapping[str, Used], locate: Callable[[int], str]) -> dict[str, Used]:
        (name, column), event = named["target"], labels_in(named["event"], locate)
        columns = {"target": Used(name, read_numbers(column, name, "time", locate)), "event": event}
        if entry := named.get("entry"):
            columns["entry"] = Used(
                entry.name, read_numbers(entry.values, entry.name, "time of entry", locate)
            )
        return columns

    def code_response(self, columns: Mapping[str, Used], rows: KeptRows) -> Response:
        name, column = columns["target"]
        assert not isinstance(column, Text)
        times = column[rows.kept].copy()
        rows.refuse(times < 0, times, name, "but a time can't be negative. Correct it, or leave it empty.")
        classes = classes_of(columns["event"], rows, self.options.level_order)
        levels, warnings = self._events(classes, rows)
        events = classes.indicator(levels)
        if (times >= times[events > 0].min()).sum() < 2:
            raise DataError(
                f"The only event in {quoted(classes.name)} comes after all other times, so no row is at "
                "risk to compare it with. A Cox model needs more events.",
                column=classes.name,
            )
        entry = _entry(columns["entry"], times, name, rows) if "entry" in columns else None
        if entry is not None or rows.strata is not None:
            lack = "no event, or no other row at risk at one"
            warnings += check_comparisons(times, entry, events, rows, plural="strata", lack=lack)
        warnings += self.role_warnings(rows)
        return Response(times, warnings, rows.offset, events, " or ".join(levels), entry)

    def outlook(self, design: Design) -> Outlook:
        """By log-rank scores, which are the martingale residuals of the empty model."""
        assert design.events is not None
        order = (design.response if design.entry is None else design.response - design.entry).argsort()
        scores = design.events.copy()
        scores[order] -= np.cumsum(scores[order] / np.arange(len(order), 0, -1))
        return look_at(design, scores)

    def setting(self, design: Design) -> Setting:
        return Setting(
            row_cost=2.7 if design.entry is None else 22,
            fitted_share=0.2 if design.strata is None else 0.4,
            most_tested=0.4 * len(design.response),
        )

    def response_details(self, result: ResultRecord) -> str:
        column = self.options.event or "the status"
        strata, entry = self.options.strata, self.options.entry
        return (
            f"Cox model, {events_of(result)} where {column} is {event_in_words(result)}"
            + (f", at risk after {entry}" if entry else "")
            + (f", stratified by {listed(strata)}" if strata else "")
        )

    def _events(self, classes: Classes, rows: KeptRows) -> tuple[list[str], list[Notice]]:
        if rows.event_levels:
            return asked_events(classes, rows)
        if len(classes.labels) > 2:
            advice = "The others then count as censored, as a competing event should."
            classes.refuse_third(rows, f"{naming_advice(classes, rows, timed=True)} {advice}")
        if rows.reference is not None and len(classes.labels) == 2:
            return [classes.other_than(rows.reference)], []
        if self.options.level_order == "declared" and len(classes.declared) == 2:
            level, warnings = classes.labels[1], list[Notice]()
        else:
            level, warnings = _usual_event(classes, rows)
        return [level], [*doubts(classes, level, rows, timed=True), *warnings]


def _entry(column: Used, times: Floats, time_name: str, rows: KeptRows) -> Floats:
    name, values = column
    assert not isinstance(values, Text)
    entry = values[rows.kept].copy()
    problem = (
        f"which is not before that row's {quoted(time_name)}. A row is at risk after its entry and up to its "
        "time, on one clock. Correct it, or leave it empty to drop a row that was never at risk."
    )
    rows.refuse(entry >= times, entry, name, problem)
    return entry


def _usual_event(classes: Classes, rows: KeptRows) -> tuple[str, list[Notice]]:
    name, labels, keys = classes.name, classes.labels, classes.keys
    if set(keys) <= _NO or rows.reference in labels:
        raise DataError(
            f"There are no events: column {quoted(name)} is {listed(labels)} in every row used, so every "
            "time is censored. Check that event names the right column, or name the event in event_levels.",
            column=name,
        )
    happened = [place for place, key in enumerate(keys) if key not in _NO]
    if len(happened) == 1 and keys[happened[0]] in _YES:
        return labels[happened[0]], []
    if keys in (["1", "2"], ["2"]):
        message = (
            f"In {quoted(name)}, 2 was read as the event and 1 as censored, as R reads them. If 1 is the "
            f"event, give reference={name}:2."
        )
        return labels[-1], [Notice(code="event_coding", message=message)]
    raise DataError(
        f"Column {quoted(name)} has the values {listed(labels)}, and it is not clear which is the event. "
        f"{naming_advice(classes, rows, timed=True)}",
        option="event",
        column=name,
    )
