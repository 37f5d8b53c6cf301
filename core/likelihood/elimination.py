"""Solving a table of normal equations, laid out as in `normal.py`, by Cholesky's method."""

import math

from core.homotopy.vectors import add_four, add_multiple, copy
from core.likelihood.products import dot
from core.runtime.arrays import Floats
from core.runtime.jit import subkernel

_LEAST_PIVOT = 1e-14


@subkernel
def factorise(
    table: Floats, factor: Floats, count: int, width: int, damping: float, doubt: float, cancelled: float
) -> float:
    """Cholesky's UᵀU = H for the model's information H, and U⁻ᵀ times the rest of the table's first rows.

    The model's scores and drifts are multiplied by U⁻ᵀ too, and those of other columns, up to `width`, lose
    what the model accounts for. H's diagonal first gains `damping`, and loses the share `doubt`. Returns the
    least share of a column's information that is new.
    """
    scores, drifts, least = factor[count], factor[count + 1], 1.0
    copy(scores[:width], table[count])
    copy(drifts[:width], table[count + 1])
    for place in range(count):
        own = slice(place, width)
        row, scale = factor[place][own], max(table[place, place], cancelled, 1e-150)
        copy(row, table[place][own])
        whole = place // 4 * 4
        for other in range(0, whole, 4):
            a, b, c, d = (
                factor[other][own],
                factor[other + 1][own],
                factor[other + 2][own],
                factor[other + 3][own],
            )
            add_four(row, (-a[0], -b[0], -c[0], -d[0]), a, b, c, d)
        for other in range(whole, place):
            add_multiple(row, -factor[other, place], factor[other][own])
        pivot = row[0] + damping - doubt * scale
        least = least if least <= pivot / scale else pivot / scale
        root = math.sqrt(max(abs(pivot), _LEAST_PIVOT * scale))  # a pivot below that is rounding error
        inverse = 1 / root
        for index in range(len(row)):
            row[index] *= inverse
        score, drift = scores[place] * inverse, drifts[place] * inverse
        add_multiple(scores[own], -score, row)
        add_multiple(drifts[own], -drift, row)
        row[0], scores[place], drifts[place] = root, score, drift
    return least


@subkernel
def back_substitute(factor: Floats, vector: Floats, solution: Floats, count: int) -> None:
    """solution = U⁻¹·vector"""
    for place in range(count - 1, -1, -1):
        later = dot(factor[place][place + 1 :], solution[place + 1 :], count - place - 1)
        solution[place] = (vector[place] - later) / factor[place, place]
