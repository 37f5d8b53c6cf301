"""Which move scores highest at each t: the upper envelope of quadratics.

Moves are tried in order, and one replaces another only where it is better by more than rounding error.
So among tied moves staying put wins, then the earliest, and copies of a column never shred the line.
"""

import math
from typing import NamedTuple

import numpy as np

from core.errors import NumericalError
from core.homotopy.moves import CONSTANT, LINEAR, SLACK, SQUARE
from core.homotopy.vectors import fill
from core.runtime.arrays import STAY, Flags, Floats, Integers
from core.runtime.jit import inlined, kernel, subkernel
from core.runtime.references import by_reference

FORBIDDEN = -np.inf
"""The constant of a move that can't be made."""

# A score is ±u(t)² plus a penalty, with u linear in t. These bound the rounding error in u.
_RELATIVE_ERROR = 1e-12
_ERROR_PER_SLACK = 2e-15
_ERROR_PER_LENGTH = 1e-14
_TANGENT = 1e-14  # a discriminant this small, relative to its terms, is a touch and not a crossing
_MODEST_SLACK = 1e6  # up to this, those errors are under 1e-8 of a score

_FEW_MOVES = 16

ORIGIN_LENGTH, SLOPE_LENGTH, PENALTY = 0, 1, 2


@by_reference
class Envelope(NamedTuple):
    """Piece i runs from ends[i] to ends[i + 1], and winners[i] scores highest on it."""

    ends: Floats
    winners: Integers
    next_ends: Floats
    next_winners: Integers
    contends: Floats  # scratch, by move
    magnitudes: Floats  # what sets the rounding error: ‖a‖, ‖b‖ and the penalty inside the scores


def make_envelope(move_count: int) -> Envelope:
    capacity = 2 * move_count + 16  # n quadratics make at most 2n − 1 pieces
    ends, winners = np.empty((2, capacity + 1)), np.empty((2, capacity), np.int64)
    return Envelope(ends[0], winners[0], ends[1], winners[1], np.empty(move_count), np.array([1.0, 0.0, 0.0]))


@kernel
def split_interval(scores: Floats, low: float, high: float, envelope: Envelope) -> int:
    """Divide [low, high] among the moves, and return the number of pieces."""
    return split_among(scores, scores.shape[1] - 1, low, high, envelope)


@kernel
def split_favouring(scores: Floats, favourites: Integers, low: float, high: float, envelope: Envelope) -> int:
    """The same, and quicker if the winners are mostly among the few `favourites`."""
    contends, count, move = envelope.contends[: scores.shape[1] - 1], 1, 0
    first, last = _best_at(scores, favourites, low), _best_at(scores, favourites, high)
    left = _mark_near(scores, first, last, low, high, envelope.magnitudes, contends)
    if left > _FEW_MOVES:
        return split_interval(scores, low, high, envelope)
    envelope.ends[0], envelope.ends[1], envelope.winners[0] = low, high, STAY
    while left:
        if contends[move]:
            count, left = _insert(scores, move, envelope, count), left - 1
        move += 1
    return count


@inlined
def _best_at(scores: Floats, moves: Integers, t: float) -> int:
    best, highest = STAY, -np.inf
    for move in moves:
        score = (scores[SQUARE, move] * t + scores[LINEAR, move]) * t + scores[CONSTANT, move]
        best, highest = (move, score) if score > highest else (best, highest)
    return best


@inlined
def _mark_near(
    scores: Floats, first: int, last: int, low: float, high: float, magnitudes: Floats, contends: Floats
) -> int:
    """Mark and count the moves that aren't clearly beaten, by `first` on the left and `last` on the right."""
    constants, linears, squares, slacks = scores[CONSTANT], scores[LINEAR], scores[SQUARE], scores[SLACK]
    if max(slacks[first], slacks[last]) > _MODEST_SLACK:
        return len(slacks) + _FEW_MOVES
    (a, b, c), (d, e, f), seam = _lowered(scores, first, magnitudes), _lowered(scores, last, magnitudes), low
    if first != last:
        one, other, _ = _crossings(a - d, b - e, c - f)
        seam = min(max(one if one > low else other, low), high)
    count = 0
    for move in range(len(contends)):
        constant, linear, square = constants[move], linears[move], squares[move]
        is_near = (
            is_ever_positive(constant - a, linear - b, square - c, low, seam)
            | is_ever_positive(constant - d, linear - e, square - f, seam, high)
            | (slacks[move] > _MODEST_SLACK)
        )
        contends[move] = is_near
        count += is_near
    return count


@inlined
def _lowered(scores: Floats, move: int, magnitudes: Floats) -> tuple[float, float, float]:
    """A move's score, less far more than what `_difference` takes for a tie."""
    constant, linear, square = scores[CONSTANT, move], scores[LINEAR, move], scores[SQUARE, move]
    return (
        constant - 1e-6 * (abs(constant) + magnitudes[PENALTY]) - 1e-15 * magnitudes[ORIGIN_LENGTH] ** 2,
        linear,
        square - 1e-6 * abs(square) - 1e-15 * magnitudes[SLOPE_LENGTH] ** 2,
    )


@subkernel
def split_among(scores: Floats, move_count: int, low: float, high: float, envelope: Envelope) -> int:
    """The same, among STAY and the table's first `move_count` moves."""
    ends, winners = envelope.ends, envelope.winners
    ends[0], ends[1], winners[0] = low, high, STAY
    count, first = 1, 0
    # Few moves beat the best so far, so a vectorised pass over a growing batch rules out most of them.
    while first < move_count:
        last = min(3 * first + 8, move_count)
        contends = envelope.contends[first:last]
        fill(contends, 0.0)
        for piece in range(count):
            _mark_contenders(scores, first, winners[piece], ends[piece], ends[piece + 1], contends)
        for offset in range(len(contends)):
            if contends[offset]:
                count = _insert(scores, first + offset, envelope, count)
        first = last
    return count


@kernel
def best_move(scores: Floats, envelope: Envelope, tied: Flags) -> int:
    """The winner where scores are constant, as they are at the data. Marks the moves that tie with it."""
    split_interval(scores, -1.0, 1.0, envelope)
    winner = envelope.winners[0]
    for move in range(scores.shape[1]):
        possible = scores[CONSTANT, move] != FORBIDDEN
        tied[move] = possible and _difference(scores, move, winner, envelope.magnitudes)[0] == 0
    tied[winner] = False
    return winner


@inlined
def beats_staying(scores: Floats, move: int, envelope: Envelope) -> tuple[float, float, bool]:
    """Two points, and whether the move scores above STAY between them (else it does outside them)."""
    return _crossings(*_difference(scores, move, STAY, envelope.magnitudes))


@inlined
def _mark_contenders(
    scores: Floats, first: int, rival: int, low: float, high: float, contends: Floats
) -> None:
    constants, linears, squares = scores[CONSTANT, first:], scores[LINEAR, first:], scores[SQUARE, first:]
    constant, linear, square = scores[CONSTANT, rival], scores[LINEAR, rival], scores[SQUARE, rival]
    for move in range(len(contends)):
        contends[move] += is_ever_positive(
            constants[move] - constant, linears[move] - linear, squares[move] - square, low, high
        )


@inlined
def _rises_above(scores: Floats, move: int, rival: int, low: float, high: float) -> bool:
    constant = scores[CONSTANT, move] - scores[CONSTANT, rival]
    linear = scores[LINEAR, move] - scores[LINEAR, rival]
    return is_ever_positive(constant, linear, scores[SQUARE, move] - scores[SQUARE, rival], low, high)


@inlined
def is_ever_positive(constant: float, linear: float, square: float, low: float, high: float) -> bool:
    """Whether the quadratic is positive somewhere in [low, high]."""
    at_an_end = max((square * low + linear) * low, (square * high + linear) * high) + constant > 0
    peaks_inside = (2 * square * low + linear > 0) & (2 * square * high + linear < 0)
    return at_an_end | (peaks_inside & (linear * linear > 4 * square * constant))


@inlined
def _insert(scores: Floats, move: int, envelope: Envelope, count: int) -> int:
    """Give `move` the parts of the pieces on which it beats their winners."""
    ends, winners = envelope.ends, envelope.winners
    for piece in range(count):
        if _rises_above(scores, move, winners[piece], ends[piece], ends[piece + 1]):
            break
    else:
        return count
    written = 0
    for piece in range(count):
        low, high, rival = ends[piece], ends[piece + 1], winners[piece]
        left, right, wins_between = high, high, True
        if _rises_above(scores, move, rival, low, high):
            left, right, wins_between = _crossings(*_difference(scores, move, rival, envelope.magnitudes))
        left, right = min(max(left, low), high), min(max(right, low), high)
        between, outside = (move, rival) if wins_between else (rival, move)
        for start, end, winner in ((low, left, outside), (left, right, between), (right, high, outside)):
            if end > start and (written == 0 or envelope.next_winners[written - 1] != winner):
                if written == len(winners):
                    raise NumericalError("Rounding errors broke up the line. Remove near-copies of columns.")
                envelope.next_ends[written], envelope.next_winners[written] = start, winner
                written += 1
    ends[written] = ends[count]
    for piece in range(written):
        ends[piece], winners[piece] = envelope.next_ends[piece], envelope.next_winners[piece]
    return written


@subkernel
def _difference(scores: Floats, move: int, rival: int, magnitudes: Floats) -> tuple[float, float, float]:
    """One score less another, with each coefficient that is mere rounding error set to zero."""
    origin = math.sqrt(max(abs(scores[CONSTANT, move]), abs(scores[CONSTANT, rival])) + magnitudes[PENALTY])
    slope = math.sqrt(max(abs(scores[SQUARE, move]), abs(scores[SQUARE, rival])))
    slack = scores[SLACK, move] + scores[SLACK, rival]
    relative, absolute = _RELATIVE_ERROR + _ERROR_PER_SLACK * slack, _ERROR_PER_LENGTH * math.sqrt(slack)
    origin_error = relative * origin + absolute * magnitudes[ORIGIN_LENGTH]
    slope_error = relative * slope + absolute * magnitudes[SLOPE_LENGTH]
    constant = scores[CONSTANT, move] - scores[CONSTANT, rival]
    linear = scores[LINEAR, move] - scores[LINEAR, rival]
    square = scores[SQUARE, move] - scores[SQUARE, rival]
    return (
        constant if abs(constant) > 2 * origin * origin_error else 0.0,
        linear if abs(linear) > 2 * (origin * slope_error + slope * origin_error) else 0.0,
        square if abs(square) > 2 * slope * slope_error else 0.0,
    )


@inlined
def _crossings(constant: float, linear: float, square: float) -> tuple[float, float, bool]:
    """Two points, and whether the quadratic is positive between them (else it is outside them)."""
    if square == 0:
        if linear == 0:
            return -np.inf, np.inf, constant > 0
        return -constant / linear, np.inf, linear > 0
    discriminant = linear * linear - 4 * square * constant
    if discriminant <= _TANGENT * linear * linear:
        return -np.inf, np.inf, square > 0
    # The form of the roots that never subtracts nearly equal numbers.
    half = -0.5 * (linear + math.copysign(math.sqrt(discriminant), linear))
    one, other = half / square, constant / half
    return min(one, other), max(one, other), square < 0
