"""The null law of a test statistic, truncated to a region.

Positions are written t, in standard errors from the observed value, so the statistic is x = observed + t.

                      sigma known        sigma unknown, with R² = ν + observed²
    a coefficient     x ~ N(0, 1)        x²/R² ~ Beta(1/2, ν/2), either sign: Student's t, rescaled
    a factor          x ~ χ_q            x²/R² ~ Beta(q/2, ν/2)
"""

import math
from typing import NamedTuple

from core.inference.tails import (
    NEGLIGIBLE,
    log_beta_tails,
    log_gamma_tails,
    log_one_minus_exp,
    log_scaled_normal_tail,
    log_sum,
)
from core.runtime.arrays import FAR, Floats
from core.runtime.jit import kernel, subkernel

_LARGEST_LOG_ODDS = 1e300  # the root finder can't interpolate from an infinity


class Law(NamedTuple):
    observed: float  # the statistic at the data: (estimate − null value) / standard error
    residual_df: float  # ν, or infinity when sigma is known
    factor_df: int = 0  # q, or 0 for a coefficient

    def line(self) -> tuple[float, float]:
        """The range of t to trace: the whole line for a coefficient, a ray for a factor."""
        return -self.observed if self.factor_df else -FAR, FAR

    def support(self, noise_kept: float = 0.0) -> tuple[float, float]:
        """With sigma unknown: the part of the line where more than this share of the noise E is left."""
        observed, spent = self.observed, self.residual_df * (1 - noise_kept)
        far = math.sqrt(spent + observed * observed) + abs(observed)
        low, high = (-far, spent / far) if observed >= 0 else (-spent / far, far)
        return max(low, -observed) if self.factor_df else low, high


@kernel
def log_masses(observed: float, residual_df: float, factor_df: int, region: Floats) -> tuple[float, float]:
    """The logarithms of the region's probability below and above the data, up to one common constant.

    The first three arguments are the fields of a `Law`.
    """
    law = Law(observed, residual_df, factor_df)
    below = above = -math.inf
    for piece in range(len(region)):
        low, high = region[piece, 0], region[piece, 1]
        below = log_sum(below, _log_mass(law, low, min(high, 0.0)))
        above = log_sum(above, _log_mass(law, max(low, 0.0), high))
    return below, above


@kernel
def log_odds_of(below: float, above: float) -> float:
    """From the logarithms of the two masses."""
    return max(-_LARGEST_LOG_ODDS, min(below - above, _LARGEST_LOG_ODDS))


@subkernel
def _log_mass(law: Law, low: float, high: float) -> float:
    """Each side of x = 0 is measured outwards, where its tail areas are small and precise."""
    centre = -law.observed
    mass = -math.inf
    if high > max(low, centre):
        mass = _log_outward_mass(law, max(low, centre), high)
    if low < min(high, centre) and law.factor_df == 0:
        mass = log_sum(mass, _log_outward_mass(law, min(high, centre), low))
    return mass


@subkernel
def _log_outward_mass(law: Law, near: float, far: float) -> float:
    if law.factor_df == 0 and law.residual_df == math.inf:
        # Relative to the density at the data, so that a null value far away costs no precision.
        x_near, x_far = law.observed + near, law.observed + far
        scaled_near, fall = log_scaled_normal_tail(abs(x_near)), (far - near) * (x_near + x_far) / 2
        beyond_near = scaled_near - near * (near / 2 + law.observed)
        if fall > NEGLIGIBLE:
            return beyond_near
        return beyond_near + log_one_minus_exp(log_scaled_normal_tail(abs(x_far)) - scaled_near - fall)
    (within_near, beyond_near), (within_far, beyond_far) = _log_tails(law, near), _log_tails(law, far)
    if beyond_near == -math.inf or within_far == -math.inf:
        return -math.inf
    if beyond_near < within_far:
        return beyond_near + log_one_minus_exp(beyond_far - beyond_near)
    return within_far + log_one_minus_exp(within_near - within_far)


@subkernel
def _log_tails(law: Law, t: float) -> tuple[float, float]:
    """log P(|X| ≤ |x|) and log P(|X| > |x|)."""
    shape, x = max(law.factor_df, 1) / 2, law.observed + t
    if law.residual_df == math.inf:
        return log_gamma_tails(shape, x * x / 2)
    total = law.residual_df + law.observed**2
    noise = law.residual_df - t * (t + 2 * law.observed)
    return log_beta_tails(shape, law.residual_df / 2, x * x / total, noise / total)
