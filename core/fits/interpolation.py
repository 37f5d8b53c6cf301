"""Smooth functions of t that are costly to compute, from a few exact values on a lattice.

Its cells are 0 to ±8, ±8 to ±16, ±16 to ±32 and so on, each halved for as long as its error might matter.
"""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from core.runtime.arrays import Floats

_FIRST_CELL = 8.0
_NARROWEST_CELL = 0.25

CellFit = Callable[[float, float], tuple[Floats, np.ndarray]]
"""For a cell's ends: polynomials in the share of its width, a row for each power, and which are rough."""

Subset = Callable[[tuple[int, ...]], "Smooth"]

_QUINTIC = np.linalg.inv(
    [
        [np.polynomial.Polynomial.basis(power).deriv(order)(end) for power in range(6)]
        for end in (0.0, 1.0)
        for order in range(3)
    ]
)
_SHARES = np.linspace(0, 1, 5)
_QUARTIC = np.linalg.inv(np.vander(_SHARES, increasing=True))


def cells_of(at: Floats, first_width: float = _FIRST_CELL) -> Iterator[tuple[float, float, slice]]:
    """The lattice's cells that hold some of these sorted positions, each with the slice of them."""
    first = 0
    while first < len(at):
        t, near, far = at[first], 0.0, first_width
        while far < -t or far <= t:
            near, far = far, far + max(first_width, 2 ** np.floor(np.log2(far)) * first_width / _FIRST_CELL)
        left, right = (near, far) if t >= 0 else (-far, -near)
        last = int(at.searchsorted(right, "right" if right else "left"))
        yield float(left), float(right), slice(first, last)
        first = last


class Smooth:
    """Gives several functions at once, a row each, at sorted positions.

    Where each has a cost of its own, `subset` gives some of them alone, so only the rough ones are refined.
    """

    def __init__(self, exact: Callable[[float], Floats], fit: CellFit, subset: Subset | None = None) -> None:
        self._exact, self._fit, self._subset = exact, cache(fit), subset and cache(subset)

    def __call__(self, at: Floats) -> Floats:
        if len(at) == 1 and at[0] == 0:
            return self._exact(0.0)[:, None]
        parts = [self._within(left, right, at[part]) for left, right, part in cells_of(at)]
        return np.concatenate(parts, axis=1)

    def _within(self, left: float, right: float, at: Floats) -> Floats:
        polynomial, are_rough = self._fit(left, right)
        is_final = right - left <= _NARROWEST_CELL or not are_rough.any()
        if is_final or (self._subset and not are_rough.all()):
            values = (
                polynomial.T @ np.vander((at - left) / (right - left), len(polynomial), increasing=True).T
            )
            if self._subset and not is_final:
                values[are_rough] = self._subset(tuple(are_rough.nonzero()[0]))._within(left, right, at)
            return values
        cut = at.searchsorted(middle := (left + right) / 2)
        halves = ((left, middle, at[:cut]), (middle, right, at[cut:]))
        return np.concatenate([self._within(*half) for half in halves if len(half[2])], axis=1)


def from_derivatives(
    exact: Callable[[float], Floats], tolerance: float, subset: Subset | None = None
) -> Smooth:
    """Hermite's quintics. `exact(t)` has three rows: the values, and their first two derivatives."""
    exact = cache(exact)

    def fit(left: float, right: float) -> tuple[Floats, np.ndarray]:
        scales = (right - left) ** np.arange(3)[:, None]
        polynomial = _QUINTIC @ np.concatenate([exact(left) * scales, exact(right) * scales])
        # What the second derivatives add to the cubic, which is typically 50 times the quintic's own error.
        excess = np.maximum(abs(polynomial[4] + 2 * polynomial[5]), abs(polynomial[4] + 3 * polynomial[5]))
        return polynomial, excess / 4 > tolerance

    return Smooth(lambda t: exact(t)[0], fit, subset)


def from_values(exact: Callable[[float], Floats], tolerance: float) -> Smooth:
    """Quartics through five points. The tolerance grows with the values, as large ones are clear-cut."""
    exact = cache(exact)

    def fit(left: float, right: float) -> tuple[Floats, np.ndarray]:
        values = np.array([exact(float(t)) for t in left + (right - left) * _SHARES])
        error = np.abs(np.diff(values, 4, axis=0)[0]) / 24  # that of the cubic through four of them
        return _QUARTIC @ values, error > tolerance * (1 + np.abs(values).min(axis=0) / 10)

    return Smooth(exact, fit)
