"""The kernels of cross-validation: errors of prediction as piecewise quadratics in t, and whose is least."""

from typing import NamedTuple

import numpy as np

from core.homotopy.envelope import Envelope, split_interval
from core.homotopy.fit import poll
from core.homotopy.frontier import Frontier, OutOfRoom, push
from core.homotopy.moves import CONSTANT, LINEAR, SQUARE
from core.runtime.arrays import STAY, Flags, Floats, Integers
from core.runtime.jit import inlined, kernel
from core.runtime.references import by_reference


@by_reference
class HeldOut(NamedTuple):
    """A fold's held-out rows, or fewer rows that give the same errors."""

    columns: Floats  # X, transposed
    response: Floats  # two rows: at the line's origin, and per unit of t
    residual: Floats  # scratch of the same shape


@by_reference
class Errors(NamedTuple):
    """Pieces of the folds' prediction errors."""

    spans: Floats
    candidates: Integers  # by piece: an index into the candidates
    quadratics: Floats
    filled: Integers  # one counter: the pieces so far


def make_errors(capacity: int) -> Errors:
    return Errors(
        np.empty((capacity, 2)), np.empty(capacity, np.int64), np.empty((capacity, 3)), np.zeros(1, np.int64)
    )


@inlined
def note_error(held_out: HeldOut, low: float, high: float, candidate: int, errors: Errors) -> None:
    """Record the squared length of `held_out.residual` as the candidate's error on [low, high]."""
    at_origin, slope = held_out.residual[0], held_out.residual[1]
    constant = linear = square = 0.0
    for row in range(len(slope)):
        constant += at_origin[row] * at_origin[row]
        linear += 2 * at_origin[row] * slope[row]
        square += slope[row] * slope[row]
    piece = errors.filled[0]
    if piece == len(errors.spans):
        raise OutOfRoom
    errors.filled[0] += 1
    errors.spans[piece, 0], errors.spans[piece, 1], errors.candidates[piece] = low, high, candidate
    quadratic = errors.quadratics[piece]
    quadratic[CONSTANT], quadratic[LINEAR], quadratic[SQUARE] = constant, linear, square


@by_reference
class Sweep(NamedTuple):
    """The cells between the pieces' ends, to be passed from left to right."""

    ends: Floats  # sorted, with repeats
    starting: Integers  # the pieces, in the order of their left ends
    stopping: Integers
    totals: Floats  # by power and candidate: the sum over the pieces that cover the current cell
    lost: Floats  # what rounding has taken from each total (Neumaier 1974)
    winner: Integers  # one number


def make_sweep(errors: Errors, candidates: int) -> Sweep:
    spans = errors.spans[: errors.filled[0]]
    starting, stopping = (spans[:, side].argsort(kind="stable") for side in range(2))
    totals, lost = np.zeros((2, 3, candidates))
    return Sweep(np.sort(spans, axis=None), starting, stopping, totals, lost, np.zeros(1, np.int64))


@kernel
def find_winners(
    errors: Errors,
    sweep: Sweep,
    region: Floats,
    scores: Floats,
    envelope: Envelope,
    found: Frontier,
    stop_flag: Flags,
) -> None:
    """Divide the region by whose error is least. In `found`, a piece's model is that candidate's index."""
    ends, started, stopped, piece = sweep.ends, 0, 0, 0
    for cell in range(len(ends) - 1):
        if ends[cell] == ends[cell + 1]:
            continue
        poll(stop_flag)
        while started < len(sweep.starting) and errors.spans[sweep.starting[started], 0] <= ends[cell]:
            _add(errors, sweep, sweep.starting[started], 1.0)
            started += 1
        while errors.spans[sweep.stopping[stopped], 1] <= ends[cell]:
            _add(errors, sweep, sweep.stopping[stopped], -1.0)
            stopped += 1
        while region[piece, 1] <= ends[cell]:
            piece += 1
        if ends[cell] < region[piece, 0]:
            continue
        for power in range(3):
            for candidate in range(sweep.totals.shape[1]):
                scores[power, candidate] = -(sweep.totals[power, candidate] + sweep.lost[power, candidate])
            scores[power, STAY] = scores[power, 0]  # the simplest candidate wins a tie
        for part in range(split_interval(scores, ends[cell], ends[cell + 1], envelope)):
            sweep.winner[0] = max(0, envelope.winners[part])
            push(found, envelope.ends[part], envelope.ends[part + 1], sweep.winner, STAY)


@inlined
def _add(errors: Errors, sweep: Sweep, piece: int, sign: float) -> None:
    candidate = errors.candidates[piece]
    for power in range(3):
        total, value = sweep.totals[power, candidate], sign * errors.quadratics[piece, power]
        larger, smaller = (total, value) if abs(total) >= abs(value) else (value, total)
        sweep.totals[power, candidate] = total + value
        sweep.lost[power, candidate] += (larger - (total + value)) + smaller
