"""How large a change e in η is, for the bound in `bounds.py`.

A loss's `max_change` returns the largest |e| that counts. It may also fill in two `moments`, Σ v·e² and
Σ v·|e|³ over the rows' variances v, which tighten the bound.
"""

import numpy as np

from core.runtime.arrays import Floats
from core.runtime.jit import subkernel, summing


@subkernel
def absolute_max_change(change: Floats, variances: Floats, moments: Floats) -> float:
    moments[0], moments[1], below, above = _moments(change, variances, 1.0)
    return max(below, above)


@subkernel
def relative_max_change(change: Floats, variances: Floats, moments: Floats) -> float:
    """Where a row counts by its distance from the mean of a risk set, and only if it is below that."""
    moments[0], moments[1], below, above = _moments(change, variances, 0.0)
    return below + above


@summing
def _moments(change: Floats, variances: Floats, rise_counts: float) -> tuple[float, float, float, float]:
    """Also the largest fall and rise. Positive floats are ordered as their bits are, which vectorises."""
    squares = cubes = 0.0
    below = above = np.int64(0)
    for row in range(len(change)):
        value = change[row]
        square = variances[row] * value * value
        squares += square
        cubes += square * (-value if value < 0 else rise_counts * value)
        below = max(below, np.float64(-value).view(np.int64))
        above = max(above, np.float64(value).view(np.int64))
    return squares, cubes, np.int64(below).view(np.float64), np.int64(above).view(np.float64)
