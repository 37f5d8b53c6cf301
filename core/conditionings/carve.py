"""Select on the response plus noise, which keeps some information back and so bounds the intervals."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from core.choice import Source
from core.conditionings.conditioning import Conditioning, StudyMaker, Tester
from core.conditionings.findings import Findings, TestResult
from core.conditionings.fragility import USE_HYBRID
from core.data.design import Design
from core.errors import OptionError
from core.families.study import Estimates, Statistic, Statistics, Study
from core.noise import NoiseModel
from core.phrases import counted
from core.records import Notice
from core.selection.procedure import Procedure, Selection

_DEFAULT_RESERVE = 0.25
_RESERVES = (1e-6, 1 - 1e-6)  # beyond these, the noise or the response is lost in the other's rounding
_ENOUGH_DF = 30


class Carve(Conditioning):
    name = "carve"
    accepts = ("reserve",)
    perturbs = is_bounded = True
    relative_cost = 0.65
    sources = (
        Source("Fithian, Sun and Taylor", 2014, "Optimal inference after model selection. arXiv:1410.2597"),
        Source(
            "Rasines and Young", 2023, "Splitting strategies for post-selection inference. Biometrika 110"
        ),
    )

    def defaults(self) -> dict[str, Any]:
        if not _RESERVES[0] <= self._reserve <= _RESERVES[1]:
            raise OptionError("reserve is too close to 0 or 1. Give a share such as 0.25.", option="reserve")
        return {"reserve": self._reserve}

    def select(self, make_study: StudyMaker, design: Design) -> Selection:
        return self._perturbed(make_study(None), self._gamma).select().selection

    def select_and_estimate(self, study: Study) -> tuple[Procedure, Estimates]:
        perturbed = self._perturbed(study, self._gamma)
        procedure = perturbed.select()
        selection = procedure.selection
        estimates = study.estimate(selection)
        own, seen = estimates.statistics, perturbed.estimate(selection).statistics
        factors = own.factors
        if factors:  # y − ω/γ² is independent of the y + ω that selected
            factors = self._perturbed(study, -1 / self._gamma).estimate(selection).statistics.factors
        statistics = Statistics(
            _paired(own.coefficients, seen.coefficients), _paired(own.contrasts, seen.contrasts), factors
        )
        return procedure, replace(estimates, statistics=statistics)

    def tester(self, study: Study, procedure: Procedure) -> Tester:
        from core.conditionings.testing import ordinary_test, pivot_of, selective_test
        from core.inference.carved_pivot import CarvedPivot
        from core.inference.pivots import Pivot
        from core.inference.signed_root import CarvedRootPivot

        def test(statistic: Statistic) -> TestResult:
            law, seen, confidence = statistic.law, statistic.perturbed, self.options.confidence
            if law is None or seen is None or seen.law is None:
                return ordinary_test(pivot_of(statistic, Pivot, confidence))
            stretch = (seen.std_error or 0.0) / (statistic.std_error or 1.0)
            parts = law, seen.law, stretch, self._gamma, confidence
            pivot = CarvedRootPivot(statistic.root(), *parts) if statistic.root else CarvedPivot(*parts)
            return selective_test(procedure, seen.line, pivot)

        return test

    def review(self, study: Study, findings: Findings) -> list[Notice]:
        return [*_few_df(findings.estimates), *super().review(study, findings)]

    def caveat(self, noise: NoiseModel) -> str:
        return "the added noise is scaled by an estimate of sigma" if noise.is_exact_t else ""

    def guarantee(self, also_held: str) -> str:
        seed = self.options.seed
        return (
            f"{super().guarantee(also_held)} The selection saw the response with noise added (seed {seed}); "
            "trying several seeds would void the guarantee."
        )

    def advice(self) -> str:
        return (
            f"The selection saw {100 * (1 - self._reserve):.4g}% of the information, so no interval is more "
            f"than {1 / math.sqrt(self._reserve):.3g} times as long as an ordinary one with the same "
            "standard error."
        )

    @property
    def _reserve(self) -> float:
        return self.options.reserve or _DEFAULT_RESERVE

    @property
    def _gamma(self) -> float:
        """The added noise's standard deviation, as a multiple of the noise's own."""
        return math.sqrt(self._reserve / (1 - self._reserve))

    def _perturbed(self, study: Study, multiple: float) -> Study:
        # With the bare seed, the added noise could be the very noise of a user's simulation.
        return study.perturbed(multiple, np.random.default_rng([self.options.seed, 1]))


def _paired(own: dict[int, Statistic], seen: dict[int, Statistic]) -> dict[int, Statistic]:
    """A coefficient that has no line on the perturbed response has no test."""
    return {
        key: each._replace(law=seen[key].law and each.law, perturbed=seen[key]) for key, each in own.items()
    }


def _few_df(estimates: Estimates) -> list[Notice]:
    """A coefficient that rests on few rows has fewer still, and a warning of its own."""
    laws = [each.law for each in estimates.statistics.coefficients.values() if each.law]
    is_estimated = any(law.residual_df < math.inf for law in laws)
    df = (is_estimated and estimates.noise.df) or math.inf
    if df >= _ENOUGH_DF:
        return []
    message = (
        f"The noise is estimated on only {counted(int(df), 'degree')} of freedom. Below {_ENOUGH_DF}, carve "
        "is a little too bold: up to about 7% false positives at the 5% level. conditioning=hybrid is not."
    )
    return [Notice(code="few_residual_df", message=message, remedies=[USE_HYBRID])]
