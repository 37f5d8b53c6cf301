"""Any covariance of the noise, which the user gives."""

import math
from typing import TYPE_CHECKING, Any

from core.data.design import Design
from core.linear.noise_level import NoiseLevel
from core.noise.model import NoiseModel, within_range
from core.records import Noise, Notice
from core.runtime.arrays import Floats
from core.schema import OptionSet
from core.selection.effort import Sizes

if TYPE_CHECKING:
    from core.linear.noise_covariance import NoiseCovariance
    from core.linear.refit import Refit
    from core.selection.problem import Problem


class Covariance(NoiseModel):
    name = "covariance"

    @classmethod
    def is_chosen(cls, options: OptionSet) -> bool:
        return options.covariance is not None

    def defaults(self) -> dict[str, Any]:
        self.refuse_together("sigma", "covariance")
        self.refuse_together("weights", "covariance")
        return {}

    def level(self, problem: "Problem") -> NoiseLevel:
        covariance = _of(problem)
        variances = covariance if covariance.ndim == 1 else covariance.diagonal()
        return NoiseLevel("covariance", within_range(math.sqrt(variances.mean()), "covariance"))

    def noise_covariance(self, problem: "Problem", needs_rows: bool) -> "NoiseCovariance":
        from core.linear.noise_covariance import GivenCovariance

        return GivenCovariance(_of(problem))

    def record(self, problem: "Problem") -> Noise:
        return Noise(source="covariance", value=None, df=None)

    def diagnose(self, problem: "Problem", fit: "Refit") -> list[Notice]:
        return []

    def seconds(self, design: Design, sizes: Sizes) -> float:
        rows, covariance = len(design.response), design.options.covariance
        is_matrix = covariance is not None and covariance.ndim == 2
        return 2e-10 * rows * rows * (rows / 10 + sizes.columns) if is_matrix else 0.0

    def origin(self, noise: Noise) -> str:
        return "Noise covariance: given."

    def assumption(self) -> str:
        return "The noise is assumed to be normal, with the covariance that was given."


def _of(problem: "Problem") -> Floats:
    assert problem.sample.covariance is not None
    return problem.sample.covariance
