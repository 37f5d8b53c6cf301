"""Finding where a pivot crosses a level, in few evaluations, as each can mean tracing a line again.

The search is written once, and built as Python and as a kernel. A kernel can't call SciPy's root finders,
and loading them would take a fifth of a short command's time.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

_MOST_STEPS = 500
_AT_LEVEL = 1e-4


class RootFinder(NamedTuple):
    crossing: Callable[..., float]
    interval: Callable[..., tuple[float, float]]


def build_root_finder(odds: Callable[[Any, float], float], wrap: Callable[[Any], Any]) -> RootFinder:
    """The search for a pivot whose log odds are `odds(data, null)`. `wrap` compiles a function, or not."""

    def refine(data: Any, level: float, bracket: tuple[float, ...], tolerance: float) -> float:
        """Brent's method, from two null values that enclose a crossing, each followed by its miss.

        Where they enclose several crossings, the steps decide which is found, so they must not change.
        """
        last, f_last, best, f_best = bracket
        other, f_other, step, step_before = last, f_last, best - last, best - last
        for _ in range(_MOST_STEPS):
            if abs(f_other) < abs(f_best):
                last, f_last, best, f_best, other, f_other = best, f_best, other, f_other, best, f_best
            close, half = tolerance * (1 + abs(best)) / 2, (other - best) / 2
            if f_best == 0 or abs(half) < close:
                break
            trial = math.inf
            if abs(step_before) > close and abs(f_best) < abs(f_last):
                slope = (last - best) / (f_last - f_best)
                trial = -f_best * slope
                if last != other and f_last != f_other:
                    bend = ((other - best) / (f_other - f_best) - slope) / (f_other - f_last)
                    trial += f_best * f_last * bend
            if 2 * abs(trial) < min(abs(step_before), 3 * abs(half) - close):
                if abs(trial) < close and abs(f_best) < _AT_LEVEL:
                    return best + trial  # sparing the evaluation that would confirm it
                step_before, step = step, trial
            else:
                step_before = step = half
            last, f_last = best, f_best
            best += step if abs(step) > close else math.copysign(close, half)
            f_best = odds(data, best) - level
            if (f_best > 0) != (f_last > 0):
                other, f_other, step, step_before = last, f_last, best - last, best - last
        return best

    def crossing(data: Any, level: float, low: float, high: float, reach: float, tolerance: float) -> float:
        """Where the pivot falls through `level`. It is known to be above it at `low`, and below it at `high`.

        The first crossing that doubling steps meet, outward from the estimate; a bound if none is in `reach`.
        """
        start = near = min(max(0.0, low), high)
        if math.isinf(start):
            return start
        f_near = odds(data, start) - level
        rightwards = f_near > 0
        step = 1.0 if rightwards else -1.0
        while abs(step) <= reach:
            far = min(max(start + step, low), high)
            f_far = odds(data, far) - level
            if (f_far > 0) != rightwards:
                return narrow(data, level, (near, f_near, far, f_far), tolerance)
            if far == near:  # the pivot meets its level at the bound itself, to within rounding
                return far
            near, f_near, step = far, f_far, 2 * step
        return high if rightwards else low

    def interval(data: Any, zero: float, at_zero: float, level: float, reach: float, tolerance: float) -> Any:
        """Each end is sought on the side of zero that the p-value dictates."""
        low, high = (zero, math.inf) if at_zero > level else (-math.inf, zero)
        lower = find(data, level, low, high, reach, tolerance)
        low, high = (lower, zero) if at_zero < -level else (max(lower, zero), math.inf)
        return lower, find(data, -level, low, high, reach, tolerance)

    narrow, find = wrap(refine), wrap(crossing)
    return RootFinder(find, wrap(interval))
