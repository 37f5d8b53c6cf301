"""The seam for conditionings."""

from collections.abc import Callable
from typing import ClassVar

from core.choice import Choice
from core.conditionings.findings import Findings, TestResult
from core.conditionings.fragility import fragile_warnings
from core.data.design import Design
from core.families.study import Estimates, Statistic, Study
from core.noise import NoiseModel
from core.records import Notice
from core.runtime.arrays import Integers
from core.runtime.control import Control
from core.schema import OptionSet
from core.selection.procedure import Held, Procedure, Selection

StudyMaker = Callable[[Integers | None], Study]
"""Gives the `Study` of some rows of the design, or of all."""
Tester = Callable[[Statistic], TestResult]


class Conditioning(Choice):
    """How the tests allow for the selection. By default: select on all rows, and truncate each law."""

    held: ClassVar[Held] = Held()
    given: ClassVar[str] = "the selected terms"
    """What is held fixed, in words."""
    traces: ClassVar[bool] = True
    """Whether it traces lines, and so has truncation regions to show."""
    perturbs: ClassVar[bool] = False
    """Whether the regions are those of a perturbed estimate."""
    is_bounded: ClassVar[bool] = False
    """Whether no interval can be very long."""
    needs_full_model: ClassVar[bool] = False
    """Whether the coefficients that it tests are those of the model of all the terms."""
    relative_cost: ClassVar[float] = 1.0
    """For the forecast: how much of a line it traces, beside the default."""
    parts: ClassVar[int] = 1
    """The sets of rows that must each be able to fit a model."""

    def selecting_rows(self, design: Design) -> tuple[int, str]:
        """How many rows select, and the words that say which, if not all."""
        return len(design.response), ""

    @classmethod
    def is_chosen(cls, options: OptionSet) -> bool:
        return options.conditioning == cls.name

    def select(self, make_study: StudyMaker, design: Design) -> Selection:
        """What `infer` would select, without its tests."""
        return make_study(None).select().selection

    def infer(self, make_study: StudyMaker, design: Design, control: Control) -> Findings:
        """Select a model and test it."""
        from core.conditionings.testing import run_tests

        study = make_study(None)
        procedure, estimates = self.select_and_estimate(study)
        selection = procedure.selection
        outcomes = run_tests(estimates.statistics, self.tester(study, procedure), control)
        findings = Findings(study.layout, selection, estimates, study.describe(selection), outcomes, [])
        findings.warnings.extend([*study.warnings, *self.review(study, findings)])
        return findings

    def select_and_estimate(self, study: Study) -> tuple[Procedure, Estimates]:
        procedure = study.select()
        return procedure, study.estimate(procedure.selection)

    def tester(self, study: Study, procedure: Procedure) -> Tester:
        from core.conditionings.testing import pivot_of, selective_test
        from core.inference.pivots import Pivot

        confidence = self.options.confidence
        return lambda each: selective_test(procedure, each.line, pivot_of(each, Pivot, confidence))

    def review(self, study: Study, findings: Findings) -> list[Notice]:
        """Warnings where another conditioning, or another estimand, would serve better."""
        return fragile_warnings(study, findings, can_be_bounded=not self.is_bounded)

    def question(self) -> str:
        """Which coefficients are tested, in a sentence."""
        return "Each effect is adjusted for the other selected terms."

    def caveat(self, noise: NoiseModel) -> str:
        """Why it holds only in large samples under this noise, or nothing if it is exact."""
        return ""

    def guarantee(self, also_held: str) -> str:
        """The rest of the sentence "Selective inference is exact". `also_held` is the method's."""
        return f", given {self.given}{also_held and f' and {also_held}'}."

    def advice(self) -> str:
        """What a reader of its intervals should know, in a sentence or two."""
        return (
            "A selective interval can be very long, and can even miss its estimate. The usual cause is a "
            "close call: an estimate near an edge of its truncation region, where slightly different data "
            "would have selected otherwise."
        )
