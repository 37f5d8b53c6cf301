"""The negative binomial loss, with the dispersion α = 1/θ profiled out. At α = 0 it is Poisson's.

With T(m, k) = (k + 1/α)·log(1 + αm), a count y of mean μ loses (Lawless 1987)

    T(μ, y) − y − y·log(μ/y) − Σ log(1 + αj), over j from 0 to y − 1
"""

import math
from typing import NamedTuple

import numpy as np

from core.likelihood.losses.elementary import all_below, exp, log1p
from core.likelihood.losses.max_changes import absolute_max_change
from core.likelihood.products import dot
from core.runtime.arrays import Floats
from core.runtime.dispatch import Handle, kernel_method
from core.runtime.jit import inlined, subkernel, summing
from core.runtime.references import by_reference

DISPERSION, _INVERSE_CURVATURE, _EXCESS = range(3)

_TABULATED = 32  # later terms of the sum over j come from Stirling's series, which is exact to rounding there
_LARGEST_EXPONENT = 100.0  # beyond it, T is linear in η, with the slope y + θ
_SHORT_STEP = 2e-5  # in log(α + unit); the error that it leaves in the loss is its cube
_MOST_ITERATIONS = 200
_FEW_ROWS = 100

Taylor = tuple[float, float, float]
"""A value, and its first two derivatives by α."""


@by_reference
class Overdispersed(NamedTuple):
    counts: Floats
    weights: Floats
    log_counts: Floats
    above: Floats  # by j: the weight of the counts above it
    large_counts: Floats  # the distinct ones beyond the table, and then its end
    large_weights: Floats  # the last is minus the sum of the others
    unit: float  # the α that doubles a typical count's variance
    largest: float
    total_weight: float
    fitted: Floats  # α; 1/(∂²loss/∂α²), or 0 at the boundary; and the sum of η past the largest exponent
    predictor: Floats  # where it was fitted
    means: Floats
    variances: Floats
    crossed: Floats  # ∂²loss/∂η∂α


def negative_binomial_loss(counts: Floats, weights: Floats) -> Handle:
    at_least = np.bincount(counts.clip(max=_TABULATED).astype(np.int64), weights)[::-1].cumsum()[::-1]
    is_large = counts > _TABULATED
    large, places = np.unique(counts[is_large], return_inverse=True)
    totals = np.bincount(places, weights[is_large]).astype(float)
    unit = float(weights.sum() / (weights @ counts or 1.0))
    known = (
        counts,
        weights,
        np.log(counts.clip(min=1)),
        at_least[1:].copy(),
        np.append(large, _TABULATED),
        np.append(totals, -totals.sum()),
        unit,
        float(counts.max()),
        float(weights.sum()),
    )
    return Handle.of(
        lambda: Overdispersed(*known, np.array([unit, 0.0, 0.0]), *np.zeros((4, len(counts)))),
        (_evaluate, _weigh, _max_change),
    )


@kernel_method
def _evaluate(state: Overdispersed, predictor: Floats, residuals: Floats) -> float:
    if not all_below(predictor, 1e7):
        return math.inf
    unit, start = state.unit, state.fitted[DISPERSION]
    step = -_moved(state, predictor) * state.fitted[_INVERSE_CURVATURE] / (start + unit)
    start = max(start + (start + unit) * math.expm1(min(max(step, -1.0), 1.0)), 0.0)
    linear_part = _set_means(state, predictor)
    loss, dispersion, inverse_curvature = _minimise(state, start)
    # A count that is fitted closely, and is huge or one of few, makes a minimum of its own near α = 0.
    # The lower of the two must be found, whichever the last predictor left α near to.
    is_low, has_few_rows = dispersion < unit / 10, len(predictor) < _FEW_ROWS
    if has_few_rows or (is_low and state.largest * unit > 10):
        start = unit if is_low else 0.0
        value, slope, _ = _in_dispersion(state, start)
        if value < loss or (is_low and (slope < 0 or has_few_rows)):
            other = _minimise(state, start)
            if other[0] < loss:
                loss, dispersion, inverse_curvature = other
    state.fitted[DISPERSION], state.fitted[_INVERSE_CURVATURE] = dispersion, inverse_curvature
    counts, weights, means = state.counts, state.weights, state.means
    variances, crossed = state.variances, state.crossed
    for row in range(len(residuals)):
        inverse = 1 / (1 + dispersion * means[row])
        residual, damped = weights[row] * (counts[row] - means[row]) * inverse, means[row] * inverse
        variances[row] = weights[row] * damped * (1 + dispersion * counts[row]) * inverse
        residuals[row], crossed[row] = residual, residual * damped
    return loss + linear_part


@kernel_method
def _weigh(state: Overdispersed, vector: Floats, product: Floats) -> float:
    variances, crossed = state.variances, state.crossed
    absorbed = dot(crossed, vector, len(vector)) * state.fitted[_INVERSE_CURVATURE]
    for row in range(len(product)):
        product[row] = variances[row] * vector[row] - absorbed * crossed[row]
    return 0.0


@kernel_method
def _max_change(state: Overdispersed, change: Floats, moments: Floats) -> float:
    return absolute_max_change(change, state.variances, moments)


@subkernel
def _minimise(state: Overdispersed, dispersion: float) -> tuple[float, float, float]:
    """Newton's method in log(α + unit), within a bracket. Returns the loss, α, and the inverse curvature."""
    low, high = -1.0, math.inf
    for _ in range(_MOST_ITERATIONS):
        loss, slope, curvature = _in_dispersion(state, dispersion)
        if dispersion == 0 and slope >= 0:
            return loss, 0.0, 0.0
        # Near 0, it is the largest count that sets how far the quadratic reaches.
        reach = dispersion + min(state.unit, 10 / state.largest)
        is_far = not slope / curvature * slope < state.total_weight / 10
        if abs(slope) < _SHORT_STEP * reach * curvature and slope < dispersion * curvature and not is_far:
            return loss - slope * slope / curvature / 2, dispersion - slope / curvature, 1 / curvature
        low, high = (dispersion, high) if slope < 0 else (low, dispersion)
        if high - low < 1e-12 * reach:
            return loss, dispersion, 0.0
        size = dispersion + state.unit
        step = -slope / max(curvature * size + slope, abs(slope) / 2, 1e-300)
        if is_far and slope < 0:  # a huge mean makes a wall at α = 0, from which Newton's steps only creep
            step = max(step, 1.0)
        dispersion = max(dispersion + size * math.expm1(step), 0.0)
        if not low < dispersion < high:
            dispersion = (max(low, 0.0) + high) / 2
    return math.inf, state.unit, 0.0


@subkernel
def _in_dispersion(state: Overdispersed, dispersion: float) -> Taylor:
    """The part of the loss that depends on α."""
    of_rows = _sum_over_rows(state.means, state.counts, state.weights, dispersion)
    of_small = _sum_over_small(state.above, dispersion)
    of_large = _sum_over_large(state.large_counts, state.large_weights, dispersion)
    theta, excess = 1 / max(dispersion, 1e-50), state.fitted[_EXCESS]
    return (
        of_rows[0] - of_small[0] - of_large[0] + excess * theta,
        of_rows[1] - of_small[1] - of_large[1] - excess * theta * theta,
        of_rows[2] - of_small[2] - of_large[2] + 2 * excess * theta * theta * theta,
    )


@inlined
def _term(m: float, k: float, dispersion: float, theta: float) -> Taylor:
    """T(m, k). Where αm is small, series avoid the cancellation in log(1 + αm)/α."""
    x = dispersion * m
    inverse = 1 / (1 + x)
    logarithm, damped = log1p(x, inverse), m * inverse
    value = logarithm * theta
    slope = (damped - value) * theta
    curvature = -(damped * damped + 2 * slope) * theta
    if x < 1e-3:
        value = m * (1 - x * (1 / 2 - x * (1 / 3 - x * (1 / 4 - x * (1 / 5)))))
        slope = -m * m * (1 / 2 - x * (2 / 3 - x * (3 / 4 - x * (4 / 5 - x * (5 / 6)))))
        curvature = m * m * m * (2 / 3 - x * (3 / 2 - x * (12 / 5 - x * (10 / 3))))
    return value + k * logarithm, slope + k * damped, curvature - k * damped * damped


@summing
def _sum_over_rows(means: Floats, counts: Floats, weights: Floats, dispersion: float) -> Taylor:
    value = slope = curvature = 0.0
    theta = 1 / max(dispersion, 1e-100)
    for row in range(len(means)):
        term = _term(means[row], counts[row], dispersion, theta)
        value += weights[row] * term[0]
        slope += weights[row] * term[1]
        curvature += weights[row] * term[2]
    return value, slope, curvature


@summing
def _sum_over_small(above: Floats, dispersion: float) -> Taylor:
    value = slope = curvature = 0.0
    for j in range(len(above)):
        inverse = 1 / (1 + dispersion * j)
        value += above[j] * log1p(dispersion * j, inverse)
        slope += above[j] * j * inverse
        curvature -= above[j] * j * inverse * j * inverse
    return value, slope, curvature


@summing
def _sum_over_large(counts: Floats, weights: Floats, dispersion: float) -> Taylor:
    """Up to a constant, the sum over j is T(y, y − ½) − y + Stirling's correction at θ + y."""
    value = slope = curvature = 0.0
    theta = 1 / max(dispersion, 1e-100)
    for place in range(len(counts)):
        y = counts[place]
        term, inverse = _term(y, y - 0.5, dispersion, theta), 1 / (1 + dispersion * y)
        u = dispersion * inverse
        s, rate = u * u, inverse * inverse
        correction = u * (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s * (1 / 1680))))
        first, second = 1 / 12 - s * (1 / 120 - s * (1 / 252 - s * (1 / 240))), -u * (1 / 60 - s * (1 / 63))
        value += weights[place] * (term[0] - y + correction)
        slope += weights[place] * (term[1] + first * rate)
        curvature += weights[place] * (term[2] + (second * rate - 2 * y * inverse * first) * rate)
    return value, slope, curvature


@summing
def _set_means(state: Overdispersed, predictor: Floats) -> float:
    """Returns the part of the loss that doesn't depend on α."""
    counts, weights, log_counts, means, total = (
        state.counts,
        state.weights,
        state.log_counts,
        state.means,
        0.0,
    )
    excess = 0.0
    for row in range(len(predictor)):
        eta = predictor[row] if predictor[row] < _LARGEST_EXPONENT else _LARGEST_EXPONENT
        means[row] = exp(eta)
        total -= weights[row] * counts[row] * (1 + eta - log_counts[row])
        excess += weights[row] * (predictor[row] - eta)
    state.fitted[_EXCESS] = excess
    return total


@summing
def _moved(state: Overdispersed, predictor: Floats) -> float:
    """To first order, what the move to this predictor adds to ∂loss/∂α."""
    earlier, crossed, total = state.predictor, state.crossed, 0.0
    for row in range(len(predictor)):
        total += crossed[row] * (predictor[row] - earlier[row])
        earlier[row] = predictor[row]
    return total
