"""A yes-or-no response, or a share of trials, fitted by logistic regression."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from core.data.design import Design
from core.data.table import Used
from core.errors import DataError, OptionError
from core.families.classes import Classes, classes_of, labels_in
from core.families.events import asked_events, doubts, event_in_words, naming_advice
from core.families.family import KeptRows, Response
from core.families.likelihood import LikelihoodFamily, events_of
from core.families.links import Link, Logit
from core.phrases import quoted
from core.records import Notice, ResultRecord
from core.runtime.arrays import Floats
from core.selection.effort import Setting

if TYPE_CHECKING:
    from core.likelihood.outcomes import Outcome

_ROUNDED_SHARE = 0.00501  # a proportion written to two decimals is off by at most this


class Binomial(LikelihoodFamily):
    name = "binomial"
    accepts = ("event_levels", "strata")
    labelled_role = "target"
    ratio_name = "odds ratio"

    def outcome(self) -> "type[Outcome]":
        from core.likelihood.outcomes import Proportions

        return Proportions

    @property
    def link(self) -> Link:
        return Logit()

    def read_response(self, named: Mapping[str, Used], locate: Callable[[int], str]) -> dict[str, Used]:
        return {"target": labels_in(named["target"], locate)}

    def code_response(self, columns: Mapping[str, Used], rows: KeptRows) -> Response:
        classes = classes_of(columns["target"], rows, self.options.level_order)
        numbers, warnings = classes.numbers, self.role_warnings(rows)
        if numbers is not None and not rows.event_levels and ((numbers > 0) & (numbers < 1)).any():
            return Response(_proportions(classes, numbers[classes.codes], rows), warnings, rows.offset)
        events, notices = self._events(classes, rows)
        if len(events) == len(classes.labels):
            raise DataError(
                f"The response {quoted(classes.name)} has one class only: it is "
                f"{' or '.join(map(quoted, events[:5]))} in every row used. A logistic model needs rows of "
                "both kinds. Check that it is the right column.",
                column=classes.name,
            )
        return Response(
            classes.indicator(events), [*notices, *warnings], rows.offset, event_level=" or ".join(events)
        )

    def can_saturate(self, design: Design) -> bool:
        return design.event_level is None  # Shares of trials. With single trials, all would be separated.

    def setting(self, design: Design) -> Setting:
        return Setting() if self.can_saturate(design) else Setting(most_tested=0.4 * len(design.response))

    def response_details(self, result: ResultRecord) -> str:
        level = "" if result.event_level is None else f" of {event_in_words(result)}"
        return f"logistic model of the odds{level}, {events_of(result)}"

    def _events(self, classes: Classes, rows: KeptRows) -> tuple[list[str], list[Notice]]:
        if rows.event_levels:
            return asked_events(classes, rows)
        if len(classes.labels) > 2:
            classes.refuse_third(
                rows,
                f"{naming_advice(classes, rows, timed=False)} Or correct a misspelt value. For counts of "
                "successes, give their share of the trials, with the trials as weights.",
            )
        if rows.reference is not None and len(classes.labels) == 2:
            return [classes.other_than(rows.reference)], []
        return classes.labels[-1:], doubts(classes, classes.labels[-1], rows, timed=False)


def _proportions(classes: Classes, shares: Floats, rows: KeptRows) -> Floats:
    name, trials = classes.name, rows.weights
    rows.refuse(
        (shares < 0) | (shares > 1),
        shares,
        name,
        "but family binomial needs two classes, or proportions from 0 to 1. For a measurement, remove "
        "family.",
    )
    if trials is None:
        advice = "which is neither 0 nor 1. If it is a proportion, name the column of trials as weights."
        rows.refuse((shares > 0) & (shares < 1), shares, name, advice)
    else:
        misses = np.abs(shares - (shares * trials).round() / trials)
        advice = (
            "which is not a whole number of successes out of that row's weight. The weights must be the "
            "trials."
        )
        rows.refuse((shares < 1) & (misses > _ROUNDED_SHARE), shares, name, advice)
    if rows.reference is not None:
        raise OptionError(
            f"The response {quoted(name)} is a proportion, so it has no reference level. Remove it from "
            "reference.",
            option="reference",
        )
    return shares
