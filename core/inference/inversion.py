"""Inverting a pivot: the null values at which it crosses its levels."""

import math
import operator
from collections.abc import Callable
from typing import NamedTuple

from core.inference.crossings import build_root_finder
from core.inference.pivots import Pivot
from core.inference.plain_interval import plain_interval
from core.runtime.arrays import Floats


class _Values(dict[float, float]):
    """A function's, each worked out when it is first asked for."""

    def __init__(self, function: Callable[[float], float]) -> None:
        self._function = function

    def __missing__(self, null: float) -> float:
        return self.setdefault(null, self._function(null))


_ROOT_FINDER = build_root_finder(operator.getitem, lambda function: function)


class Precision(NamedTuple):
    """In standard errors."""

    reach: float  # an end that is not found within this distance is infinite
    tolerance: float


class Conclusion(NamedTuple):
    """Null values are in standard errors from the estimate."""

    log_p_value: float
    interval: tuple[float, float] | None = None
    median: float | None = None  # where F = ½


def conclude(pivot: Pivot, log_odds_at: Callable[[float], float], precision: Precision) -> Conclusion:
    """The p-value, and for a coefficient the null values at which F is 1 − α/2 and α/2.

    `log_odds_at(t)` is the pivot when the null value is t. F need not be monotone, so each end is sought
    outward from the estimate, on the side of zero that the p-value dictates: the interval then excludes zero
    exactly when p < α.
    """
    at_zero = log_odds_at(pivot.zero)
    log_p_value = pivot.log_p_value(at_zero)
    if pivot.law.factor_df:
        return Conclusion(log_p_value)
    precision = Precision(min(precision.reach, pivot.reach), precision.tolerance)
    scale = _straightened if pivot.is_bounded else float
    scaled = _Values(lambda null: scale(log_odds_at(null)))
    scaled[pivot.zero] = scale(at_zero)
    interval = _ROOT_FINDER.interval(scaled, pivot.zero, scaled[pivot.zero], scale(pivot.level), *precision)
    median = _ROOT_FINDER.crossing(scaled, 0.0, *interval, *precision) if pivot.has_median else None
    return Conclusion(log_p_value, interval, median)


def _straightened(odds: float) -> float:
    """Close to the normal quantile of these log odds. Nearly linear in the null, it is quick to solve."""
    return odds / math.sqrt(math.hypot(2.55, 0.6 * odds))


def conclude_on(pivot: Pivot, region: Floats, precision: Precision) -> Conclusion:
    """`conclude`, for a region that is the same at every null value."""
    if not pivot.is_plain or pivot.law.factor_df:
        return conclude(pivot, lambda null: pivot.log_odds(null, region), precision)
    odds, lower, upper = plain_interval(pivot.zero, pivot.law.residual_df, region, pivot.level, *precision)
    return Conclusion(pivot.log_p_value(odds), (lower, upper))
