"""One test: trace its line to the truncation region, then evaluate and invert the pivot."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from core.conditionings.findings import TestResult, TestResults
from core.families.study import Statistic, Statistics
from core.inference.inversion import Precision, conclude, conclude_on
from core.inference.laws import Law, log_odds_of
from core.inference.pivots import Pivot
from core.inference.regions import check_reaches_data, surrounds_data, tidy
from core.inference.signed_root import RootPivot
from core.runtime.arrays import Floats
from core.runtime.control import Control
from core.runtime.threads import run_all
from core.selection.procedure import Procedure, Tracer

_SECOND_ORIGIN = 1e3  # standard errors from the data at which quadratics expanded there lose six digits
_NEGLIGIBLE = 1e-9  # how far a skipped part of the line may move the pivot

_FIXED = Precision(reach=1e18, tolerance=1e-11)
_RETRACED = Precision(reach=2.0**20, tolerance=1e-7)
_RESCANNED = Precision(reach=2.0**12, tolerance=1e-4)
_NUMERICAL = Precision(reach=1e18, tolerance=1e-7)

# For a line that is traced numerically, in standard errors.
_FIRST_SPAN, _LONGEST_SPAN = 8.0, 240.0
_UNTRACED_SHARE = 0.003  # of the probability on either side of the data; it moves a figure by under 1%


def run_tests(
    statistics: Statistics, test: Callable[[Statistic], TestResult], control: Control
) -> TestResults:
    """Test each statistic that has a law, side by side if that pays."""
    outcomes = TestResults({}, {}, {})
    factors = {term: each.statistic for term, each in statistics.factors.items()}
    groups = statistics.coefficients, statistics.contrasts, factors
    tasks = [
        (found, key, each)
        for found, group in zip(outcomes, groups, strict=True)
        for key, each in group.items()
        if each.law
    ]
    results = run_all([partial(test, each) for _, _, each in tasks], control)
    for (found, key, _), outcome in zip(tasks, results, strict=True):
        found[key] = outcome
    return outcomes


def pivot_of(statistic: Statistic, kind: Callable[[Law, float], Pivot], confidence: float) -> Pivot:
    """`kind` makes the conditioning's pivot for a normal estimate, from its law and the confidence."""
    assert statistic.law is not None
    if statistic.root:
        return RootPivot(statistic.law, statistic.root(), lambda law: kind(law, confidence))
    return kind(statistic.law, confidence)


def ordinary_test(pivot: Pivot) -> TestResult:
    """For a statistic that the selection did not see."""
    return _outcome(pivot, np.array([pivot.law.line()]), _FIXED)


def selective_test(procedure: Procedure, line: Any, pivot: Pivot) -> TestResult:
    """Test that the statistic's mean is zero. A coefficient also gets its confidence interval."""
    if procedure.is_numerical and not procedure.depends_on_null:
        return _test_within_span(procedure, line, pivot)
    region, trace = _whole_region(procedure, line, pivot.law)
    if _is_on_edge(procedure, region, pivot.law):
        return TestResult(region)
    if not procedure.depends_on_null:
        return _outcome(pivot, region, _FIXED)

    def log_odds_at(null: float) -> float:
        if null == pivot.zero or pivot.rejects(null):
            return pivot.log_odds(null, region)
        return log_odds_of(*_retraced_masses(trace, pivot, null))

    return TestResult(
        region, *conclude(pivot, log_odds_at, _RESCANNED if procedure.is_numerical else _RETRACED)
    )


def _outcome(pivot: Pivot, region: Floats, precision: Precision) -> TestResult:
    return TestResult(region, *conclude_on(pivot, region, precision))


def _unit(law: Law) -> float:
    """The distance over which the law's density changes appreciably near the data."""
    return 1 / (1 + abs(law.observed))


def _is_on_edge(procedure: Procedure, region: Floats, law: Law) -> bool:
    if surrounds_data(region, _unit(law)):
        return False
    if not procedure.selection.ties:
        check_reaches_data(region, _unit(law))
    return True


def _whole_region(procedure: Procedure, line: Any, law: Law) -> tuple[Floats, Tracer]:
    """The whole region, and the tracer that is centred on the data."""
    low, high = law.support() if procedure.depends_on_null else law.line()
    if abs(law.observed) <= _SECOND_ORIGIN:
        trace = procedure.along(line)
        return tidy(trace(low, high, law), _unit(law)), trace
    zero, seam = -law.observed, -law.observed / 2  # the half of the line nearer to zero is traced from zero
    (start, end), (low, high) = ((low, seam), (seam, high)) if zero < 0 else ((seam, high), (low, seam))
    near_zero = tidy(procedure.along(line._replace(origin=zero))(start - zero, end - zero, law), 1.0) + zero
    trace = procedure.along(line)
    return tidy(np.concatenate([near_zero, tidy(trace(low, high, law), _unit(law))]), None), trace


def _retraced_masses(trace: Tracer, pivot: Pivot, null: float) -> tuple[float, float]:
    """Of the region at another null value, without the ends of the line if they provably can't matter."""
    law, allowed = pivot.law_at(null), _NEGLIGIBLE * min(1.0, 20 * pivot.alpha)
    # The tail beyond a point is roughly proportional to E^(ν/2). The guess is checked below.
    (first, last), (low, high) = law.support(), law.support((allowed / 1000) ** (2 / law.residual_df))
    if window := pivot.window(null):
        (first, last), (low, high) = _overlap((first, last), window), _overlap((low, high), window)
    unit = _unit(law)
    region = tidy(trace(low, high, law), unit)
    masses = pivot.log_masses(null, region)
    if low != first or high != last:
        skipped = max(pivot.log_masses(null, np.array([[first, low], [high, last]])))
        if skipped > max(masses) + math.log(allowed / 2):
            region = tidy(trace(first, last, law), unit)
            masses = pivot.log_masses(null, region)
    check_reaches_data(region, unit)
    return masses


def _overlap(one: tuple[float, float], other: tuple[float, float]) -> tuple[float, float]:
    return max(one[0], other[0]), min(one[1], other[1])


def _test_within_span(procedure: Procedure, line: Any, pivot: Pivot) -> TestResult:
    """Double the traced span for as long as what lies beyond it could move a figure."""
    law, trace = pivot.law, procedure.along(line)
    first, last = law.line()
    low, high = _overlap((-_FIRST_SPAN, _FIRST_SPAN), (first, last))
    pieces, farthest = [trace(low, high, law)], _LONGEST_SPAN + 2 * abs(law.observed)
    while True:
        region = tidy(np.concatenate(pieces), _unit(law))
        if _is_on_edge(procedure, region, law):
            return TestResult(region, span=(low, high))
        outcome = _outcome(pivot, region, _NUMERICAL)
        nulls = [null for null in (pivot.zero, *(outcome.interval or ())) if math.isfinite(null)]
        before = low, high
        needs_lower = low > first and _could_matter(pivot, nulls, region, first, low)
        needs_higher = _could_matter(pivot, nulls, region, high, last)
        if needs_lower and low > -farthest:
            low = max(first, 2 * low)
            pieces.append(trace(low, before[0], law))
        if needs_higher and high < farthest:
            high *= 2
            pieces.append(trace(before[1], high, law))
        if (low, high) == before:
            return outcome._replace(span=before, is_cut_short=needs_lower or needs_higher)


def _could_matter(pivot: Pivot, nulls: list[float], region: Floats, low: float, high: float) -> bool:
    """Whether the pivot would change at one of these null values if all of [low, high] were in the region."""
    untraced = np.array([[low, high]])
    return any(
        more > known + math.log(_UNTRACED_SHARE)
        for null in nulls
        if not pivot.rejects(null)
        for more, known in zip(pivot.log_masses(null, untraced), pivot.log_masses(null, region), strict=True)
    )
