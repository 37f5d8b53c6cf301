"""The seam for noise models."""

import math
from typing import TYPE_CHECKING, ClassVar

from core.choice import Choice
from core.data.design import Design
from core.errors import OptionError
from core.linear.noise_level import EXACT_FIT, NoiseLevel
from core.notices import notice_about
from core.phrases import counted
from core.records import Noise, NoiseSource, Notice, Remedy
from core.runtime.arrays import Floats
from core.schema import OptionSet
from core.selection.effort import Sizes

if TYPE_CHECKING:
    from core.linear.noise_covariance import NoiseCovariance
    from core.linear.refit import Refit
    from core.selection.problem import Problem

_SIGMA_RANGE = (1e-12, 1e12)  # as a share of the response's length
_USE_ROBUST = Remedy(label="Allow for unequal variances", options={"robust": True, "sigma": None})


class NoiseModel(Choice):
    """How the response varies about its mean. Its name is a result's `sigma.source`.

    The methods that take a `Problem` serve least squares, and by default assume one variance for all rows.
    """

    name: ClassVar[NoiseSource]
    caveat: ClassVar[str] = ""
    """Why tests under it hold only in large samples, or nothing if they are exact."""
    is_exact_t: ClassVar[bool] = False
    """Whether its pivot needs a selection that sees only Xᵀy and the full model's RSS."""
    is_sandwich: ClassVar[bool] = False
    """Whether the variances come from the scores of rows, or of the design's clusters."""
    needs_full_model: ClassVar[bool] = False
    follows_split: ClassVar[bool] = False
    """Whether rows that played no part in the selection use the selected model's own residuals instead."""

    @classmethod
    def is_chosen(cls, options: OptionSet) -> bool:
        return options.sigma == cls.name

    def level(self, problem: "Problem") -> NoiseLevel:
        """The noise as the selection sees it. Meanwhile `problem.noise` is the response's own spread."""
        raise NotImplementedError

    def noise_covariance(self, problem: "Problem", needs_rows: bool) -> "NoiseCovariance":
        """The noise as the selective tests see it. `needs_rows` is the method's."""
        from core.linear.noise_covariance import OneVariance

        return OneVariance(problem.noise.sigma, problem.noise.pivot_df, len(problem.sample.response))

    def simple_variances(self, problem: "Problem", columns: list[int], slopes: Floats) -> Floats:
        """Of each column's ordinary slope beside the intercept alone. Zero where that needs a full fit."""
        return (1 - slopes**2) / (len(problem.sample.response) - 2)

    def ordinary_covariance(self, problem: "Problem", fit: "Refit") -> "NoiseCovariance":
        """The noise as ordinary regression sees it, from the residuals of `fit`, which are not all zero."""
        from core.linear.noise_covariance import OneVariance

        return OneVariance(
            math.sqrt(fit.rss / fit.residual_df), fit.residual_df, len(problem.sample.response)
        )

    def record(self, problem: "Problem") -> Noise:
        """What the result says of `problem.noise`."""
        level = problem.noise
        return Noise(source=level.source, value=level.sigma * problem.sample.response_scale, df=level.df)

    def diagnose(self, problem: "Problem", fit: "Refit") -> list[Notice]:
        """Warnings where the residuals speak against this noise model."""
        from core.linear.variance_check import understated_columns

        full_model = problem.full_model
        if full_model is None or full_model.residual_df == 0 or full_model.rss < EXACT_FIT**2:
            return []
        return notice_about(
            "unequal_variances",
            [
                fit.sample.column_name(column)
                for column in understated_columns(fit, full_model, problem.control)
            ],
            "The noise is larger in the rows that matter most for {}, so their p-values are too small and "
            "their intervals too short. Use robust=true, which allows for unequal variances.",
            _USE_ROBUST,
        )

    def after_split(self) -> "NoiseModel":
        """The one whose words fit rows that played no part in the selection."""
        return self

    def review(self, noise: Noise) -> list[Notice]:
        """Warnings that follow from the record alone, in any family."""
        return []

    def seconds(self, design: Design, sizes: Sizes) -> float:
        """For the forecast: what it adds to an analysis."""
        return 0.0

    def origin(self, noise: Noise) -> str:
        """Where a sigma came from, to follow its value. With no value, a whole sentence."""
        raise NotImplementedError

    def assumption(self) -> str:
        """What it takes for granted, in a sentence or two."""
        variance = (
            "a variance inversely proportional to the row's weight"
            if self.options.weights
            else "one variance"
        )
        linear = " Its estimate assumes that the response's mean is linear in all the columns offered."
        normal = f"The noise is assumed to be normal and independent from row to row, with {variance}."
        return normal + linear if self.needs_full_model else normal


def within_range(sigma: float, option: str) -> float:
    """Refuse a given noise level that is out of all proportion to the response."""
    if not _SIGMA_RANGE[0] < sigma < _SIGMA_RANGE[1]:
        size = "small" if sigma < 1 else "large"
        raise OptionError(
            f"{option} is too {size} beside the spread of the response to compute with. "
            "Check that it is in the response's units.",
            option=option,
        )
    return sigma


def freedom(noise: Noise) -> str:
    """Such as " on 20 degrees of freedom"."""
    return "" if noise.df is None else f" on {counted(noise.df, 'degree')} of freedom"
