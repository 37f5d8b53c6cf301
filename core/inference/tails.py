"""Logarithms of tail areas, accurate where the areas themselves underflow.

SciPy has no logarithmic form of the incomplete beta and gamma functions that kernels can call.
The series and continued fractions are those of the NIST Digital Library, sections 7.12, 8.7, 8.9 and 8.17.
"""

import math

from core.errors import NumericalError
from core.runtime.jit import subkernel

_CONVERGED = 4e-16
_MOST_TERMS = 100_000

NEGLIGIBLE = 40.0
"""A term whose logarithm is this far below another's is lost in the rounding of their sum."""


@subkernel
def log_sum(one: float, other: float) -> float:
    """log(eᵃ + eᵇ)"""
    larger, smaller = max(one, other), min(one, other)
    return larger + math.log1p(math.exp(smaller - larger)) if smaller > larger - NEGLIGIBLE else larger


@subkernel
def log_one_minus_exp(value: float) -> float:
    """log(1 − eᵛ), for v ≤ 0."""
    if value >= 0:
        return -math.inf
    return math.log(-math.expm1(value)) if value > -1 else math.log1p(-math.exp(value))


@subkernel
def log_scaled_normal_tail(x: float) -> float:
    """log(2·P(Z > x)) + x²/2, for x ≥ 0."""
    if x < 20:
        return math.log(math.erfc(x / math.sqrt(2))) + x * x / 2
    total = term = 1.0
    for order in range(1, 12):
        term *= -(2 * order - 1) / (x * x)
        total += term
    return math.log(total * math.sqrt(2 / math.pi) / x)


@subkernel
def log_gamma_tails(shape: float, x: float) -> tuple[float, float]:
    """log P(G ≤ x) and log P(G > x), for G ~ Gamma(shape)."""
    if x <= 0:
        return -math.inf, 0.0
    front = shape * math.log(x) - x - math.lgamma(shape)
    if x < shape + 1:
        total = term = 1 / shape
        order = 0
        while term > total * _CONVERGED:
            order += 1
            term *= x / (shape + order)
            total += term
        lower = front + math.log(total)
        return lower, log_one_minus_exp(lower)
    fraction = above = x + 1 - shape
    below = 0.0
    for order in range(1, _MOST_TERMS):
        numerator, denominator = order * (shape - order), x + 2 * order + 1 - shape
        above, below = denominator + numerator / above, 1 / (denominator + numerator * below)
        fraction *= above * below
        if abs(above * below - 1) < _CONVERGED:
            upper = front - math.log(fraction)
            return log_one_minus_exp(upper), upper
    raise NumericalError("A chi tail area did not converge.")


@subkernel
def log_beta_tails(a: float, b: float, x: float, rest: float) -> tuple[float, float]:
    """log P(B ≤ x) and log P(B > x), for B ~ Beta(a, b). `rest` is 1 − x, computed without cancellation."""
    if x <= 0:
        return -math.inf, 0.0
    if rest <= 0:
        return 0.0, -math.inf
    log_x, log_rest = (math.log(x), math.log1p(-x)) if x < rest else (math.log1p(-rest), math.log(rest))
    front = a * log_x + b * log_rest + math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b)
    if x < (a + 1) / (a + b + 2):
        lower = front - math.log(a * _beta_fraction(a, b, x))
        return lower, log_one_minus_exp(lower)
    upper = front - math.log(b * _beta_fraction(b, a, rest))
    return log_one_minus_exp(upper), upper


@subkernel
def _beta_fraction(a: float, b: float, x: float) -> float:
    """1 + d₁/(1 + d₂/(1 + …)), by Lentz's method."""
    fraction = above = 1 - (a + b) * x / (a + 1)
    below = 1.0
    for m in range(1, _MOST_TERMS):
        even = m * (b - m) * x / ((a + 2 * m - 1) * (a + 2 * m))
        odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        before = fraction
        for numerator in (even, odd):
            above, below = 1 + numerator / above, 1 / (1 + numerator * below)
            fraction *= above * below
        if abs(fraction - before) < 4 * _CONVERGED * fraction:
            return fraction
    raise NumericalError("A t or F tail area did not converge.")
