"""A cheap proof that most terms can't enter a forward selection anywhere on a piece of the line.

While the model S is part of the selected model M, an outside column x scores (xᵀr)²/d(S), where d is its
squared length once a model is projected out. As d(S) ≥ d(M), the score is at most (xᵀr)²/d(M), and that
needs no sweep of x. A column whose bound never reaches the winner's score can be left out of the search.
"""

from typing import NamedTuple

import numpy as np

from core.homotopy.envelope import is_ever_positive
from core.homotopy.fit import SIZE, Fit
from core.homotopy.gram import NO_GRAM, Gram, add_product
from core.homotopy.moves import CONSTANT, LINEAR, SQUARE
from core.homotopy.vectors import copy
from core.runtime.arrays import Floats, Integers
from core.runtime.jit import subkernel
from core.runtime.references import by_reference


@by_reference
class Rivals(NamedTuple):
    """All by column of the whole problem, but for `columns`."""

    gram: Gram
    cross: Floats  # 2×p: Xᵀa and Xᵀb
    bounds: Floats  # a score is at most this times (xᵀr)²; 0 for columns in the search; empty in NO_RIVALS
    challenges: Floats  # positive once the bound has reached a winner's score
    products: Floats  # 2×p: Xᵀr along the line
    columns: Integers  # by column of the search: its place in the whole problem
    members: Integers  # scratch
    weights: Floats  # scratch


def make_rivals(gram: Gram, cross: Floats, bounds: Floats, columns: Integers) -> Rivals:
    products = np.empty((2, len(bounds)))
    members, weights = np.empty_like(columns), np.empty(len(columns))
    return Rivals(gram, cross, bounds, np.zeros(len(bounds)), products, columns, members, weights)


NO_RIVALS = make_rivals(NO_GRAM, np.empty((2, 0)), np.empty(0), np.arange(0))


@subkernel
def load_residual(rivals: Rivals, fit: Fit) -> None:
    """Xᵀr = Xᵀy − XᵀX_S·β"""
    size = fit.tally[SIZE]
    for power in range(2):
        for place in range(size):
            rivals.members[place] = rivals.columns[fit.factor.columns[place]]
            rivals.weights[place] = -fit.value[power, fit.factor.columns[place]]
        copy(rivals.products[power], rivals.cross[power])
        add_product(rivals.gram, rivals.members[:size], rivals.weights, rivals.products[power])


@subkernel
def mark_challengers(rivals: Rivals, scores: Floats, winner: int, low: float, high: float) -> None:
    at_origin, slope, bounds, challenges = (
        rivals.products[0],
        rivals.products[1],
        rivals.bounds,
        rivals.challenges,
    )
    constant, linear, square = scores[CONSTANT, winner], scores[LINEAR, winner], scores[SQUARE, winner]
    for column in range(len(bounds)):
        a, b, bound = at_origin[column], slope[column], bounds[column]
        challenges[column] += is_ever_positive(
            bound * a * a - constant, 2 * bound * a * b - linear, bound * b * b - square, low, high
        )
