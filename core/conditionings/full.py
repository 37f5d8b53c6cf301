"""Test each selected term in the model of all the terms offered (Liu, Markovic and Tibshirani 2018).

That coefficient doesn't depend on what else was kept, so only one thing is held fixed: that it was selected.
"""

from typing import Any

from core.choice import Room, Source
from core.conditionings.conditioning import Conditioning, Tester
from core.conditionings.findings import Findings, TestResult
from core.data.design import Design
from core.errors import OptionError
from core.families.study import Statistic, Study
from core.phrases import counted
from core.records import Notice
from core.schema import OptionSet
from core.selection.procedure import Procedure


class Full(Conditioning):
    """It stands in for `model` under `estimand=full`."""

    name = "model"
    given = "that each term was selected"
    needs_full_model = True
    sources = (
        Source(
            "Liu, Markovic and Tibshirani",
            2018,
            "More powerful post-selection inference, with application to the lasso. arXiv:1801.09037",
        ),
    )

    @classmethod
    def is_chosen(cls, options: OptionSet) -> bool:
        return options.estimand == "full"

    def defaults(self) -> dict[str, Any]:
        if self.options.conditioning != self.name:
            raise OptionError(
                "estimand full holds fixed only that each term was selected, so it doesn't go with "
                f"conditioning {self.options.conditioning}. Remove conditioning, or remove estimand.",
                option="estimand",
            )
        return {}

    def check_design(self, design: Design, room: Room) -> None:
        if room.columns >= room.rows:
            raise OptionError(
                f"estimand full needs the model of all the terms, but that has {room.columns:,} columns "
                f"(counting any intercept) for {counted(room.rows, 'row')}. Offer fewer features, or use "
                "conditioning hybrid without estimand.",
                option="estimand",
            )

    def tester(self, study: Study, procedure: Procedure) -> Tester:
        from core.conditionings.testing import ordinary_test, pivot_of, selective_test
        from core.inference.pivots import PivotWithMedian

        first_free = study.layout.starts[study.layout.forced_count]

        def test(statistic: Statistic) -> TestResult:
            pivot = pivot_of(statistic, PivotWithMedian, self.options.confidence)
            free = [column for column in statistic.columns if column >= first_free]
            return (
                selective_test(procedure.keeping(free), statistic.line, pivot)
                if free
                else ordinary_test(pivot)
            )

        return test

    def review(self, study: Study, findings: Findings) -> list[Notice]:
        return []

    def question(self) -> str:
        return (
            "Each effect is adjusted for all the terms offered: the estimates and the selective figures are "
            "the full model's, and the naive figures the selected model's."
        )

    def guarantee(self, also_held: str) -> str:
        return super().guarantee("")  # all tuning is done afresh

    def advice(self) -> str:
        return (
            "An interval is long where the term was only just selected, or where other columns offered are "
            "too like it for the full model to tell them apart."
        )
