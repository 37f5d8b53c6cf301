"""Data splitting: select on a random half of the rows, and run ordinary tests on the other half."""

from typing import Any

import numpy as np

from core.choice import Room
from core.conditionings.conditioning import Conditioning, StudyMaker
from core.conditionings.findings import Findings
from core.data.design import Design
from core.errors import OptionError
from core.families import family_of
from core.records import Notice
from core.runtime.arrays import Integers
from core.runtime.control import Control
from core.selection.procedure import Selection

_FEWEST_CLUSTERS = 4


class Split(Conditioning):
    name = "split"
    traces = False
    parts, relative_cost = 2, 0.0

    def defaults(self) -> dict[str, Any]:
        if source := family_of(self.options).source:
            raise OptionError(
                f"conditioning split needs rows, but with {source} the selection sees only estimates. "
                "conditioning carve does the same job, by holding back a share of the information.",
                option="conditioning",
            )
        return {}

    def selecting_rows(self, design: Design) -> tuple[int, str]:
        rows = len(design.response) // 2 if _units(design) is None else len(halves(design)[0])
        return rows, " in the half that selects"

    def check_design(self, design: Design, room: Room) -> None:
        covariance = self.options.covariance
        if covariance is not None and np.count_nonzero(covariance) > len(covariance):
            raise OptionError(
                "conditioning split needs two independent halves, but the covariance ties rows together. "
                "Use conditioning model or history.",
                option="conditioning",
            )
        if design.clusters is not None and (count := design.clusters.max() + 1) < _FEWEST_CLUSTERS:
            raise OptionError(
                f"conditioning split keeps each cluster whole, so it needs at least {_FEWEST_CLUSTERS} of "
                f"them, and there are {count}. Use conditioning model or hybrid.",
                option="conditioning",
            )

    def select(self, make_study: StudyMaker, design: Design) -> Selection:
        return make_study(halves(design)[0]).select().selection

    def infer(self, make_study: StudyMaker, design: Design, control: Control) -> Findings:
        from core.conditionings.testing import ordinary_test, pivot_of, run_tests
        from core.inference.pivots import Pivot

        first, second = halves(design)
        whole, selecting, testing = make_study(None), make_study(first), make_study(second)
        selection = selecting.select().selection
        estimates = testing.estimate(selection, held_out=True)
        confidence = self.options.confidence
        outcomes = run_tests(
            estimates.statistics, lambda each: ordinary_test(pivot_of(each, Pivot, confidence)), control
        )
        message = (
            f"The model was selected on {len(first)} rows, and estimated and tested on the other "
            f"{len(second)}. Another seed gives another split. {selecting.selection_note}"
        )
        warnings = [*whole.warnings, Notice(code="data_split", message=message.rstrip())]
        return Findings(whole.layout, selection, estimates, whole.describe(selection), outcomes, warnings)

    def guarantee(self, also_held: str) -> str:
        units = "clusters" if self.options.cluster else "data" if self.options.strata else "rows"
        return f": half of the {units} select, and the other half test. Naive figures use all rows."

    def advice(self) -> str:
        return ""


def _units(design: Design) -> Integers | None:
    return design.matched_sets if design.clusters is None else design.clusters


def halves(design: Design) -> tuple[Integers, Integers]:
    """The rows to select on, and those to test on, which get the odd one.

    A cluster stays whole, or the halves would share its noise. So does a matched set.
    """
    if (units := _units(design)) is None:
        units = np.arange(len(design.response))
    order = np.random.default_rng(design.options.seed).permutation(units.max() + 1)
    selects = np.isin(units, order[: len(order) // 2])
    return selects.nonzero()[0], (~selects).nonzero()[0]
