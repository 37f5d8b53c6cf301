"""A deviance as a function of the linear predictor η, with its first two derivatives.

`evaluate` leaves the residuals r = −½·∂D/∂η in the workspace, and `weigh` then multiplies a vector by
W = ½·∂²D/∂η². A model's score is Xᵀr and its information XᵀWX. The family is behind `loss`: see `losses`.
"""

from typing import NamedTuple

import numpy as np

from core.homotopy.vectors import add_four, add_multiple, copy, fill
from core.runtime.arrays import Flags, Floats, Integers
from core.runtime.dispatch import Handle, call
from core.runtime.jit import inlined, kernel, subkernel
from core.runtime.references import by_reference

_EVALUATE, _WEIGH, _MAX_CHANGE = range(3)
_STRIDE = 2048  # so many rows of a sum stay in the fastest cache


@by_reference
class Likelihood(NamedTuple):
    loss: Handle
    columns: Floats  # p×n: each column of the design is a row here
    extents: Floats  # by column: the largest change in η of a unit step
    weights: Floats
    offset: Floats
    is_diagonal: bool  # whether W is
    has_score_bound: bool  # whether the loss is convex, and the bound in `bounds.py` holds for it
    saturated: float  # what `evaluate` subtracts from twice the loss
    rounding: float  # a bound on the rounding error of a deviance
    precision: float  # a fit is done when Newton's step promises a smaller fall in deviance
    cancelled: float  # the size of the terms that cancel in the information of a column of unit length
    total_weight: float
    stop_flag: Flags


@by_reference
class Workspace(NamedTuple):
    """One thread's state at the last predictor that it evaluated. All vectors but the last are by row."""

    likelihood: Likelihood
    loss: Handle  # its own, which it writes to
    direction: Floats  # what one unit of t adds to the offset
    predictor: Floats
    residuals: Floats
    scratch: Floats
    variances: Floats  # W's diagonal, if it is diagonal
    moments: Floats  # of the last largest change; infinite for a loss that gives none


def make_workspace(likelihood: Likelihood, direction: Floats | None = None) -> Workspace:
    row_count = len(likelihood.offset)
    direction = np.zeros(row_count) if direction is None else direction
    loss = likelihood.loss.renewed()
    vectors = [direction, *np.empty((3, row_count)), loss.state.variances, np.full(2, np.inf)]
    return Workspace(likelihood, loss, *vectors)


@kernel
def evaluate(work: Workspace, columns: Integers, coefficients: Floats, t: float) -> float:
    """The deviance at η = offset + t·direction + X·coefficients. Infinite if it would overflow."""
    likelihood, predictor = work.likelihood, work.predictor
    for start in range(0, len(predictor), _STRIDE):
        rows = slice(start, start + _STRIDE)
        copy(predictor[rows], likelihood.offset[rows])
        add_multiple(predictor[rows], t, work.direction[rows])
        _add_columns(predictor, likelihood.columns, rows, columns, coefficients)
    return 2 * call(work.loss, _EVALUATE, predictor, work.residuals) - likelihood.saturated


@kernel
def weigh(work: Workspace, vector: Floats, product: Floats) -> None:
    """product = W·vector, in time linear in the rows."""
    call(work.loss, _WEIGH, vector, product)


@subkernel
def max_change(work: Workspace, columns: Integers, step: Floats, distance: float) -> float:
    """The most that a step, made while t moves by `distance`, changes any row's η, or whatever else the
    family's bound depends on. The changes are left in `scratch`."""
    change = work.scratch
    for start in range(0, len(change), _STRIDE):
        rows = slice(start, start + _STRIDE)
        fill(change[rows], 0.0)
        if distance:
            add_multiple(change[rows], distance, work.direction[rows])
        _add_columns(change, work.likelihood.columns, rows, columns, step)
    return call(work.loss, _MAX_CHANGE, change, work.moments)


@inlined
def rough_max_change(work: Workspace, columns: Integers, step: Floats) -> float:
    """At least `max_change`, without a pass over the rows."""
    total, extents = 0.0, work.likelihood.extents
    for place in range(len(columns)):
        total += abs(step[place]) * extents[columns[place]]
    return total


@kernel
def add_columns(target: Floats, matrix: Floats, columns: Integers, multiples: Floats) -> None:
    """target += multiples·matrix[columns], which reads no other column and copies none."""
    for start in range(0, len(target), _STRIDE):
        _add_columns(target, matrix, slice(start, start + _STRIDE), columns, multiples)


@subkernel
def _add_columns(target: Floats, matrix: Floats, rows: slice, columns: Integers, multiples: Floats) -> None:
    whole, part = len(columns) // 4 * 4, target[rows]
    for place in range(0, whole, 4):
        a, b, c, d = columns[place], columns[place + 1], columns[place + 2], columns[place + 3]
        add_four(part, multiples[place:], matrix[a][rows], matrix[b][rows], matrix[c][rows], matrix[d][rows])
    for place in range(whole, len(columns)):
        add_multiple(part, multiples[place], matrix[columns[place]][rows])
