"""The same model as `model`, with intervals that are bounded at the price of a guarantee on average."""

import math
from functools import partial

from core.choice import Source
from core.conditionings.conditioning import Conditioning, Tester
from core.conditionings.findings import Findings, TestResult
from core.families.study import Statistic, Study
from core.notices import notice_about
from core.records import Notice
from core.selection.procedure import Procedure

_NEAR_THE_FLOOR = 1.2


class Hybrid(Conditioning):
    name = "hybrid"
    is_bounded = True
    relative_cost = 0.65
    sources = (
        Source(
            "Andrews, Kitagawa and McCloskey",
            2024,
            "Inference on winners. Quarterly Journal of Economics 139",
        ),
    )

    def tester(self, study: Study, procedure: Procedure) -> Tester:
        from core.conditionings.testing import pivot_of, selective_test
        from core.inference.scheffe import HybridPivot

        def test(statistic: Statistic) -> TestResult:
            # A mean involves the intercept, so its bound must hold in one more dimension.
            rank = study.full_rank + (study.layout.has_intercept and 0 in statistic.columns)
            pivot = pivot_of(statistic, partial(HybridPivot, rank=rank), self.options.confidence)
            return selective_test(procedure, statistic.line, pivot)

        return test

    def review(self, study: Study, findings: Findings) -> list[Notice]:
        from core.inference.scheffe import SHARE_OF_ALPHA

        floor = SHARE_OF_ALPHA * (1 - self.options.confidence)
        piled = [
            study.layout.column_name(column)
            for column, each in findings.outcomes.coefficients.items()
            if each.log_p_value is not None
            and 1 - 1e-9 <= math.exp(each.log_p_value) / floor < _NEAR_THE_FLOOR
        ]
        text = (
            f"The p-value of {{}} is just above {floor:.3g}, and says little more than that the effect is "
            "significant. hybrid spends that much of the error rate on bounding the intervals, and adds it "
            "to every p-value, unless the effect is large enough to be significant after any selection."
        )
        return [*super().review(study, findings), *notice_about("hybrid_floor", piled, text)]

    def guarantee(self, also_held: str) -> str:
        alpha = f"{100 * (1 - self.options.confidence):.6g}%"
        return f" over all samples, not given this model: on average, at most {alpha} of the intervals miss."

    def advice(self) -> str:
        return (
            "No interval reaches further than one that would hold after any selection whatever, so a close "
            "call can't hide a large effect."
        )
