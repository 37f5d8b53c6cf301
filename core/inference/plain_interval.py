"""The interval of a plain truncated law whose region is fixed, found without leaving compiled code."""

from core.inference.crossings import build_root_finder
from core.inference.laws import log_masses, log_odds_of
from core.runtime.arrays import Floats
from core.runtime.jit import kernel, subkernel


@subkernel
def _log_odds(data: tuple[float, Floats], null: float) -> float:
    below, above = log_masses(-null, data[0], 0, data[1])
    return log_odds_of(below, above)


_interval = build_root_finder(_log_odds, subkernel).interval


@kernel
def plain_interval(
    zero: float, df: float, region: Floats, level: float, reach: float, tolerance: float
) -> tuple[float, float, float]:
    """The log odds at zero, and the interval's ends."""
    at_zero = _log_odds((df, region), zero)
    lower, upper = _interval((df, region), zero, at_zero, level, reach, tolerance)
    return at_zero, lower, upper
