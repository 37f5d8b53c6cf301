"""A result's residuals against its fitted values, thinned and rounded for a plot."""

import math

import numpy as np

from core.records import Residuals
from core.runtime.arrays import Floats, Integers

_MOST_PLOTTED = 400


def plotted_rows(row_count: int) -> Integers | slice:
    """The rows for a plot of residuals: all, or a fixed random choice, which no pattern can fool."""
    if row_count <= _MOST_PLOTTED:
        return slice(None)
    return np.sort(np.random.default_rng(0).choice(row_count, _MOST_PLOTTED, replace=False))


def residual_plot(fitted: Floats, residuals: Floats) -> Residuals:
    """In the order of the fitted values, which says nothing of whose row a point is."""
    values = np.array([fitted, residuals]).take(fitted.argsort(kind="stable"), axis=1)
    fitted_values, residual_values = map(
        _rounded, values, values.min(axis=1).tolist(), values.max(axis=1).tolist()
    )
    return Residuals(fitted=fitted_values, residuals=residual_values)


def _rounded(values: Floats, low: float, high: float) -> list[float]:
    """To the third digit of their range."""
    extent = (high / 2 - low / 2) or abs(low) or 1.0
    return values.round(min(2 - math.floor(math.log10(extent)), 300)).tolist()
