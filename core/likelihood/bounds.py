"""What each move from a fitted model would do to the deviance, judged without fitting it.

Newton's step towards the next model changes η by some e. Its score statistic, or Wald's for a drop, is eᵀWe.
The means μ + λ·W·e are feasible in the dual of that model's fit, which turns the statistic into a bound. If
no |e| is above m, the `max_change`, and f(m) = 1 + m/3 + 2m²/3, then in a family that `has_score_bound`

    an addition lowers the deviance by at most    eᵀWe · f(m)               for m < 1
    a drop raises it by at least                  eᵀWe · λ·(2 − λ·f(λm))    with λ = 1/(1 + m)

For an addition, each row in fact counts with its own |e|, by at most 1 + |e|·(1/3 + m/6 + m²/2). The largest
change that is reported is then the smaller one whose f gives that sum.
"""

import math

import numpy as np

from core.runtime.arrays import Floats
from core.runtime.jit import inlined


@inlined
def best_case(statistic: float, change: float, adds: bool) -> float:
    """The most that a move can lower the deviance, given its statistic. Negative for a drop."""
    if adds:
        return statistic * _excess(change) if change < 1 else math.inf
    if not change < math.inf:
        return math.inf
    share = 1 / (1 + change)
    return -statistic * share * (2 - share * _excess(share * change))


@inlined
def _excess(change: float) -> float:
    return 1 + change * (1 + 2 * change) / 3


@inlined
def tightened(largest: float, statistic: float, moments: Floats) -> float:
    """For an addition: the smaller change that counts, given the loss's `moments` of the step."""
    if not (largest < 1 and moments[1] < math.inf and statistic > 0):
        return largest
    # By Minkowski's inequality, where a row counts by its distance from a mean.
    of_means = largest * max(moments[0] - statistic, 0.0)
    cubes = (np.cbrt(moments[1]) + np.cbrt(of_means)) ** 3
    excess = cubes / statistic * (1 / 3 + largest * (1 / 6 + largest / 2))
    return min(largest, (math.sqrt(1 + 24 * excess) - 1) / 4)
