"""The pivot F: the truncated law's distribution function at the data."""

import math

import numpy as np

from core.inference.laws import Law, log_masses, log_odds_of
from core.runtime.arrays import Floats


class Pivot:
    """F as a function of the null value and the region, both in standard errors from the estimate.

    This one is the plain truncated law. A conditioning that changes the law overrides what differs.
    """

    is_plain = True
    """Whether nothing is overridden, so that a kernel can invert it without calling back."""
    is_bounded = False
    """Whether F crosses every level within a few standard errors."""
    has_median = False
    """Whether the null value at which F = ½ is steady enough to be given as an estimate."""
    reach = math.inf
    """An end of the interval that is not found within this distance is infinite."""

    def __init__(self, law: Law, confidence: float) -> None:
        self.law, self.zero, self.alpha = law, -law.observed, 1 - confidence
        self.level = math.log1p(confidence) - math.log1p(-confidence)
        """The log odds of F at an interval's lower end. At the upper end they are minus this."""

    def law_at(self, null: float) -> Law:
        return Law(-null, self.law.residual_df, self.law.factor_df)

    def window(self, null: float) -> tuple[float, float] | None:
        """The part of the line that counts at this null value, if not all."""
        return None

    def rejects(self, null: float) -> bool:
        """Whether this null value is ruled out whatever the region."""
        return False

    def log_masses(self, null: float, region: Floats) -> tuple[float, float]:
        """The logarithms of the probability below and above the data, up to a constant of the null value."""
        return log_masses(-null, self.law.residual_df, self.law.factor_df, region)

    def log_odds(self, null: float, region: Floats) -> float:
        """log(F / (1 − F)), which keeps both tails precise."""
        return log_odds_of(*self.log_masses(null, region))

    def log_p_value(self, odds: float) -> float:
        """From the log odds at zero. Two-sided for a coefficient; the upper tail for a factor."""
        if self.law.factor_df:
            return -max(odds, 0.0) - math.log1p(math.exp(-abs(odds)))
        return min(0.0, math.log(2) - (abs(odds) + math.log1p(math.exp(-abs(odds)))))


class PivotWithMedian(Pivot):
    is_plain, has_median = False, True


def log_p_value(law: Law, region: Floats | None = None) -> float:
    """Of a law truncated to a region, or not at all."""
    pivot = Pivot(law, 0.5)
    return pivot.log_p_value(pivot.log_odds(pivot.zero, np.array([law.line()]) if region is None else region))
