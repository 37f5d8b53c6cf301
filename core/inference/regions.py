"""Truncation regions: rows of two ends, in standard errors from the data."""

import numpy as np

from core.errors import NumericalError
from core.runtime.arrays import Floats
from core.runtime.jit import inlined, kernel

_SLIVER = 1e-11  # a piece or gap this narrow, relative to its position, is rounding error


def tidy(pieces: Floats, unit: float | None) -> Floats:
    """Sort and join the pieces. Given the unit of length near 0, also remove slivers of rounding error."""
    region = pieces.take(pieces[:, 0].argsort(), axis=0) if len(pieces) > 1 else pieces.copy()
    return region[: _join(region, unit or 0.0, 0.0 if unit is None else _SLIVER)]


@kernel
def _join(pieces: Floats, unit: float, sliver: float) -> int:
    """In place, at the head of the array. Returns how many are left."""
    count = first = 0
    while first < len(pieces):
        low, high, first = pieces[first, 0], pieces[first, 1], first + 1
        while first < len(pieces) and not _are_apart(high, pieces[first, 0], unit, sliver):
            high, first = max(high, pieces[first, 1]), first + 1
        if _are_apart(low, high, unit, sliver):
            pieces[count, 0], pieces[count, 1] = low, high
            count += 1
    return count


@inlined
def _are_apart(left: float, right: float, unit: float, sliver: float) -> bool:
    return right - left > sliver * (unit + min(abs(left), abs(right)))


def intersection(one: Floats, other: Floats) -> Floats:
    lows, highs = np.maximum.outer(one[:, 0], other[:, 0]), np.minimum.outer(one[:, 1], other[:, 1])
    return np.column_stack([lows[lows < highs], highs[lows < highs]])


def complement(region: Floats, low: float, high: float) -> Floats:
    """What a tidy region leaves of [low, high]."""
    gaps = np.concatenate([[low], region.ravel(), [high]]).reshape(-1, 2)
    return gaps[gaps[:, 0] < gaps[:, 1]]


def surrounds_data(region: Floats, unit: float) -> bool:
    """Whether the data lie inside a piece, and not on its edge."""
    return _depth(region) > _SLIVER * unit


@kernel
def _depth(region: Floats) -> float:
    """How far inside a piece the data lie: negative if they are outside them all."""
    depth = -np.inf
    for piece in range(len(region)):
        depth = max(depth, min(-region[piece, 0], region[piece, 1]))
    return depth


def check_reaches_data(region: Floats, unit: float) -> None:
    if _depth(region) < -_SLIVER * unit:
        raise NumericalError(
            "A self-check failed: the observed estimate lies outside its own truncation region, so no "
            "p-value is given. The columns are probably too nearly collinear. Exclude near-copies of columns."
        )
