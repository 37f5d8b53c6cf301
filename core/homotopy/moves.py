"""What adding or dropping each term would do to the residual sum of squares, as a quadratic in t."""

import numpy as np

from core.homotopy.blocks import Blocks, factorise, whiten
from core.homotopy.fit import ALIASED, DORMANT, SIZE, Fit
from core.homotopy.gram import Gram
from core.homotopy.vectors import copy, multiply
from core.runtime.arrays import Floats, Integers
from core.runtime.jit import subkernel

# A table of moves has a column for each term, and a last one, STAY, for making no move.
# These are its rows. The first three are the quadratic's coefficients.
CONSTANT, LINEAR, SQUARE = 0, 1, 2
SLACK = 3  # how much collinearity magnifies the rounding errors in that quadratic
RANK = 4  # the degrees of freedom gained: negative for a drop, 0 if the move changes nothing
TABLE_ROWS = 5


def make_table(gram: Gram) -> Floats:
    return np.zeros((TABLE_ROWS, len(gram.starts)))


@subkernel
def measure_moves(fit: Fit, blocks: Blocks, table: Floats, drops: bool) -> None:
    """Fill `table` with each term's fall in the residual sum of squares, which is negative for a drop.

    Without `drops`, the model's own terms get rank 0. `blocks` is scratch.
    """
    if len(fit.gram.wide_terms) or (drops and fit.tally[DORMANT]):
        factorise(blocks, 0, fit, drops)
        measure_factorised(blocks, 0, fit.gram.starts, fit.value, table)
        return
    # All terms are single columns. Each loop touches few arrays, so that it vectorises.
    pivot, growth, inverse = fit.pivot, fit.growth, blocks.scratch[0]
    least = ALIASED if fit.tally[SIZE] < fit.gram.max_rank else np.inf
    slack, rank = table[SLACK], table[RANK]
    for term in range(len(pivot)):
        possible = pivot[term] > least * growth[term]
        inverse[term] = possible / max(pivot[term], ALIASED)
    for term in range(len(pivot)):
        slack[term], rank[term] = growth[term] * inverse[term], inverse[term] > 0
    if drops:
        for term in fit.factor.columns[: fit.tally[SIZE]]:
            inverse[term], slack[term], rank[term] = 1 / pivot[term], -pivot[term], -1.0
    multiply(table[CONSTANT], 1.0, fit.value[0], fit.value[0], inverse)
    multiply(table[LINEAR], 2.0, fit.value[0], fit.value[1], inverse)
    multiply(table[SQUARE], 1.0, fit.value[1], fit.value[1], inverse)


@subkernel
def measure_factorised(blocks: Blocks, entry: int, starts: Integers, value: Floats, table: Floats) -> None:
    """The same, from a model's entry in `blocks` and its swept values."""
    copy(blocks.scratch[0], value[0])
    copy(blocks.scratch[1], value[1])
    for term in range(len(starts) - 1):
        first, last, rank = starts[term], starts[term + 1], blocks.ranks[entry, term]
        constant = linear = square = 0.0
        if rank:
            at_origin, slope = blocks.scratch[0, first:last], blocks.scratch[1, first:last]
            whiten(blocks, entry, term, first, at_origin, slope)
            sign = 1.0 if rank > 0 else -1.0
            for level in range(last - first):
                constant += sign * at_origin[level] * at_origin[level]
                linear += 2 * sign * at_origin[level] * slope[level]
                square += sign * slope[level] * slope[level]
        table[CONSTANT, term], table[LINEAR, term], table[SQUARE, term] = constant, linear, square
        table[SLACK, term], table[RANK, term] = blocks.slacks[entry, term], rank
