"""Matched sets of one case and its controls, fitted by conditional logistic regression."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from core.data.design import Design
from core.data.table import Used
from core.errors import DataError
from core.families.binomial import Binomial
from core.families.events import event_in_words
from core.families.family import KeptRows, Response
from core.families.likelihood import events_of
from core.families.links import Link
from core.families.links.means import ConditionalLogit
from core.families.strata import check_comparisons
from core.phrases import listed, quoted
from core.records import Notice, ResultRecord
from core.runtime.arrays import Floats
from core.selection.effort import Setting

if TYPE_CHECKING:
    from core.likelihood.outcomes import Outcome


class ConditionalLogistic(Binomial):
    """What family binomial is, given `strata`."""

    fit_measure, fit_name = "Likelihood-ratio R²", "conditional-likelihood fit"
    residual_name = "response residual"

    def outcome(self) -> "type[Outcome]":
        from core.likelihood.survival import MatchedSets

        return MatchedSets

    @property
    def link(self) -> Link:
        return ConditionalLogit()

    def code_response(self, columns: Mapping[str, Used], rows: KeptRows) -> Response:
        response, name = super().code_response(columns, rows), columns["target"].name
        cases = response.values
        problem = "but with strata each row is a case or a control. Give each subject a row."
        rows.refuse((cases > 0) & (cases < 1), cases, name, problem)
        _refuse_several_cases(cases, name, response.event_level or "", rows)
        idle = check_comparisons(
            np.zeros(len(cases)), None, cases, rows, plural="matched sets", lack="no case, or no control"
        )
        return response._replace(warnings=[*response.warnings, *idle, *_weight_warnings(cases, rows)])

    def setting(self, design: Design) -> Setting:
        return Setting(row_cost=2, fitted_share=0.34)

    def response_details(self, result: ResultRecord) -> str:
        return (
            f"conditional logistic model of the odds of {event_in_words(result)}, {events_of(result)}, "
            f"matched by {listed(self.options.strata or [])}"
        )


def _refuse_several_cases(cases: Floats, name: str, level: str, rows: KeptRows) -> None:
    assert rows.strata is not None
    counts = np.bincount(rows.strata, cases)
    if counts.max() <= 1:
        return
    crowded = rows.strata[(cases * counts[rows.strata] > 1).argmax()]
    first, second = (
        rows.table_row(place) for place in (cases * (rows.strata == crowded)).nonzero()[0][:2].tolist()
    )
    advice = (
        "Each set has at most one row of the other kind: if that is the case, name it in event_levels."
        if np.bincount(rows.strata, 1 - cases).max() <= 1
        else "For large groups such as centres, remove strata, and force the column in as a factor."
    )
    raise DataError(
        f"A matched set has several cases: {quoted(name)} is {quoted(level)} in {rows.locate(first)} and in "
        f"{rows.locate(second)}, which share their strata. That is so in {(counts > 1).sum():,} of the "
        f"{len(counts):,} sets, and conditional logistic regression needs one case in each. {advice}",
        option="strata",
        column=name,
        row=second + 1,
    )


def _weight_warnings(cases: Floats, rows: KeptRows) -> list[Notice]:
    """A weight can count copies of a whole set, or of a control."""
    if rows.weights is None or rows.strata is None:
        return []
    of_case = np.bincount(rows.strata, cases * rows.weights)[rows.strata]
    if np.isclose(of_case, rows.weights)[(of_case != 0) & (of_case != 1)].all():
        return []
    message = (
        "In some sets the case has a weight other than 1, which its controls don't share. It then counts as "
        "that many cases, by Breslow's approximation, which pulls odds ratios towards 1. To weight a set, "
        "give all its rows the same weight."
    )
    return [Notice(code="uneven_set_weights", message=message)]
