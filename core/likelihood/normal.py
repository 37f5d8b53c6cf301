"""A model's normal equations at the predictor that was last evaluated, and the pass that measures them.

They stand in a table with a column for each of the model's k columns, and then for any others that are
offered to it. Its first k rows hold the information XᵀWX, from the diagonal on. Row k holds the scores Xᵀr,
and row k + 1 the drifts XᵀW·direction, which say how fast t lowers the scores.

Newton's steps and the bounds on moves need few digits. So where a model is far from collinear, the pass may
be made in single precision, which halves its time.
"""

import math
from typing import NamedTuple

import numpy as np

from core.errors import Stopped
from core.homotopy.vectors import fill
from core.likelihood.deviances import Likelihood, Workspace, weigh
from core.likelihood.products import BLOCK, CHUNK, cross, dot, weighed_square
from core.runtime.arrays import CACHE_LINE, Floats, Integers, Reals, aligned_zeros
from core.runtime.jit import inlined, subkernel
from core.runtime.references import by_reference

CLEARLY_NEW = 1e-3
"""Single precision will do if at least this share of each column's information is its own."""

NOT_ROUNDED = np.empty((0, 0), np.float32)

_CACHED_BYTES = 2**18  # so many stay in the second cache
# Below these, single precision underflows, and is slow or wrong.
_LEAST_WEIGHT, _LEAST_INFORMATION, _LEAST_PRODUCT = 1e-6, 1e-15, 1e-30


@by_reference
class Normal(NamedTuple):
    table: Floats
    factor: Floats  # the same after `factorise`
    alone: Floats  # by offered column: its information
    step: Floats  # by column of the model, as is the next
    trial: Floats
    probes: Floats  # W times some of its columns
    rounded: Reals  # the likelihood's columns in single precision, or NOT_ROUNDED
    rounded_probes: Reals


def round_columns(likelihood: Likelihood) -> Reals:
    """Each is padded with zeros to whole cache lines."""
    if likelihood.total_weight < _LEAST_WEIGHT:
        return NOT_ROUNDED
    count, length = likelihood.columns.shape
    rounded = aligned_zeros((count, length + -length % (CACHE_LINE // 4)), np.float32)
    rounded[:, :length] = likelihood.columns
    return rounded


def make_normal(
    most_columns: int, likelihood: Likelihood, rounded: Reals = NOT_ROUNDED, most_offered: int = 0
) -> Normal:
    room = most_columns + 2 + BLOCK
    table, factor = np.zeros((2, room, room + most_offered))
    alone, step, trial = np.empty((3, room + most_offered))
    probes = [_make_probes(most_columns, likelihood, matrix) for matrix in (likelihood.columns, rounded)]
    return Normal(table, factor, alone, step, trial, probes[0], rounded, probes[1])


def _make_probes(most_columns: int, likelihood: Likelihood, matrix: Reals) -> Reals:
    """As many as stay in the cache, and then a row for W's diagonal."""
    length = min(matrix.shape[1], 2 * CHUNK) if likelihood.is_diagonal else matrix.shape[1]
    count = min(most_columns + 2, _CACHED_BYTES // matrix.itemsize // max(length, 1))
    return aligned_zeros((count // BLOCK * BLOCK + BLOCK + 1, length), matrix.dtype)


@subkernel
def measure(
    work: Workspace, normal: Normal, columns: Integers, count: int, table: Floats, roughly: bool
) -> tuple[float, float]:
    """Fill `table` for the first `count` of `columns`, and `alone` for the others.

    Returns the direction's own score and information.
    """
    if roughly:
        return _measure(work, normal.rounded, normal.rounded_probes, columns, count, table, normal.alone)
    return _measure(work, work.likelihood.columns, normal.probes, columns, count, table, normal.alone)


@inlined
def suits_single_precision(information: float) -> bool:
    return _LEAST_INFORMATION < information < math.inf


@inlined
def all_suit_single_precision(table: Floats, count: int) -> bool:
    suiting = 0
    for place in range(count):
        suiting += suits_single_precision(table[place, place])
    return suiting == count


@subkernel
def _measure(
    work: Workspace, matrix: Reals, probes: Reals, columns: Integers, count: int, table: Floats, alone: Floats
) -> tuple[float, float]:
    """Where W is diagonal, all is done on a few rows at a time, so that they are read only once."""
    is_diagonal, diagonal, group = work.likelihood.is_diagonal, probes[-1], len(probes) - 1
    for place in range(count + 2 + BLOCK):
        fill(table[place][: len(columns) + BLOCK], 0.0)
    fill(alone[count : len(columns)], 0.0)
    score = information = 0.0
    for start in range(0, matrix.shape[1], len(diagonal)):
        rows = slice(start, min(start + len(diagonal), matrix.shape[1]))
        direction, residuals, weighed = work.direction[rows], work.residuals[rows], work.scratch
        if is_diagonal:
            _round(diagonal, work.variances[rows])
        for first in range(0, count + 2, group):
            _stop_if_asked(work)
            last = min(first + group, count + 2)
            for place in range(first, last):
                probe = probes[place - first]
                if place == count:
                    _round(probe, residuals)
                    score += dot(direction, residuals, len(direction))
                elif place > count:
                    if is_diagonal:
                        _multiply(weighed, work.variances[rows], direction)
                    else:
                        weigh(work, direction, weighed)
                    _round(probe, weighed[: len(direction)])
                    information += dot(direction, weighed, len(direction))
                elif is_diagonal:
                    _multiply(probe, diagonal, matrix[columns[place]][rows])
                else:
                    weigh(work, work.likelihood.columns[columns[place]], weighed)
                    _round(probe, weighed)
            whole = last - first + (first - last) % BLOCK
            cross(probes[:whole], matrix, rows, columns, table[first:], first, count - first)
        for place in range(count, len(columns)):
            if is_diagonal:
                alone[place] += weighed_square(matrix[columns[place]][rows], diagonal)
            else:
                _stop_if_asked(work)
                weigh(work, work.likelihood.columns[columns[place]], weighed)
                alone[place] = dot(work.likelihood.columns[columns[place]], weighed, len(weighed))
    return score, information


@inlined
def _stop_if_asked(work: Workspace) -> None:
    if work.likelihood.stop_flag[0]:
        raise Stopped("The analysis was stopped.")


@inlined
def _multiply(product: Reals, weights: Reals, values: Reals) -> None:
    for row in range(len(values)):
        product[row] = weights[row] * values[row]


@inlined
def _round(target: Reals, values: Floats) -> None:
    least = _LEAST_PRODUCT if target.itemsize < 8 else 0.0
    for row in range(len(values)):
        target[row] = 0.0 if abs(values[row]) < least else values[row]
