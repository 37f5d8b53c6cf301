"""Which move is made at each t in one cell of the line.

A move's gain is the fall in deviance that it brings. For a move that has been fitted at both ends of the
cell, the gain follows the quintic through its values and first two derivatives there. The others get the best
case that their score statistics allow, so one that loses even so need never be fitted.
"""

import math
from typing import NamedTuple

from core.likelihood.bounds import best_case
from core.likelihood.move_table import (
    BARRED,
    CONSTANT,
    COST,
    FITTED,
    LEFT,
    LINEAR,
    MAX_CHANGE,
    PRIORITY,
    RIGHT,
    SCALE,
    SQUARE,
    STATE,
    THRESHOLD,
    UNFITTED_ADDITION,
)
from core.runtime.arrays import STAY, Floats, Integers
from core.runtime.jit import inlined, kernel, subkernel

TOO_ROUGH = -1

_SPACING = 1 / 16  # a piece that hides between two points this close leads by less than the quintic's error
_MOST_POINTS = 2**14
_BISECTIONS = 26
_TOLERANCE = 0.05  # for `_doubt`, which is typically 50 times the true error


class Cell(NamedTuple):
    moves: Floats
    left_statistics: Floats
    right_statistics: Floats
    left: float
    width: float
    tie: float  # gains closer than this are equal: staying put wins, and then the earliest term
    scratch: Integers  # by term


@kernel
def divide(
    moves: Floats,
    left_statistics: Floats,
    right_statistics: Floats,
    left: float,
    width: float,
    tie: float,
    scratch: Integers,
    low: float,
    high: float,
    strict: bool,
    ends: Floats,
    winners: Integers,
) -> int:
    """Divide [low, high] into pieces, where piece i runs from ends[i] to ends[i + 1], and count them.

    The ends are exact only once every winner has been fitted. Returns TOO_ROUGH if the pieces don't fit in
    `winners`, or if `strict` and the quintics' errors might matter. The `Cell` comes as its fields, which are
    quicker to pass.
    """
    cell = Cell(moves, left_statistics, right_statistics, left, width, tie, scratch)
    spacing = max(_SPACING, cell.width / _MOST_POINTS)
    strict = strict and _is_rough(cell)
    rivals = cell.scratch[: _list_contenders(cell, low, high)]
    count, here, winner = 1, low, _winner(cell, rivals, low, STAY, 0.0)
    ends[0], winners[0] = low, winner
    while here < high:
        there = min((math.floor(here / spacing) + 1) * spacing, high)
        rival = _winner(cell, rivals, there, STAY, 0.0)
        if rival != winner:
            is_final = _is_known(cell, winner) and _is_known(cell, rival)
            for _ in range(_BISECTIONS if is_final else 0):
                middle = (here + there) / 2
                found = _winner(cell, rivals, middle, STAY, 0.0)
                if found == winner:
                    here = middle
                else:
                    there, rival = middle, found
            if count == len(winners):
                return TOO_ROUGH
            ends[count], winners[count] = there, rival
            count += 1
        challenger = _winner(cell, rivals, there, winner, 1.0) if strict and rival == winner else rival
        if strict and challenger != winner:
            share = (there - cell.left) / cell.width
            if max(_doubt(cell, winner, share), _doubt(cell, challenger, share)) > _TOLERANCE:
                return TOO_ROUGH
        here, winner = there, rival
    ends[count] = high
    return count


@inlined
def _is_known(cell: Cell, move: int) -> bool:
    return move == STAY or cell.moves[move, STATE] == FITTED


@inlined
def _list_contenders(cell: Cell, low: float, high: float) -> int:
    """Put in `scratch` the open moves, less the unfitted ones that can't pass their threshold here."""
    moves, count = cell.moves, 0
    first, last = (low - cell.left) / cell.width, (high - cell.left) / cell.width
    for move in range(len(moves)):
        state = moves[move, STATE]
        if state == FITTED or (
            state != BARRED
            and not _gain_ceiling(cell, move, first, last) + 4 * cell.tie <= moves[move, THRESHOLD]
        ):
            cell.scratch[count] = move
            count += 1
    return count


@subkernel
def _winner(cell: Cell, rivals: Integers, t: float, favourite: int, caution: float) -> int:
    """The move made at t. With `caution`, `favourite` loses its doubt and every other move gains its own."""
    moves, share = cell.moves, (t - cell.left) / cell.width
    winner, best_priority, best_score = STAY, -1.0, 0.0
    for move in rivals:
        if moves[move, STATE] == FITTED:
            gain = _interpolated_gain(cell, move, share)
            if caution:
                gain += (-caution if move == favourite else caution) * _doubt(cell, move, share)
        else:
            gain = _best_gain(cell, move, share) + 4 * cell.tie
        if gain > moves[move, THRESHOLD] + cell.tie:
            priority, score = moves[move, PRIORITY], moves[move, SCALE] * gain - moves[move, COST]
            if priority > best_priority or (priority == best_priority and score > best_score + cell.tie):
                winner, best_priority, best_score = move, priority, score
    return winner


@inlined
def _hermite(cell: Cell, move: int) -> tuple[float, float, float, float, float]:
    """In s = (t − left)/width, the quintic is gain + a·s + b·s² + c·s³ + s²(1 − s)²·(d·(1 − s) + e·s)."""
    moves, width = cell.moves, cell.width
    rise = moves[move, RIGHT] - moves[move, LEFT]
    first, last = width * moves[move, LEFT + 1], width * moves[move, RIGHT + 1]
    square, cube = 3 * rise - 2 * first - last, first + last - 2 * rise
    left_excess = width * width * moves[move, LEFT + 2] / 2 - square
    right_excess = width * width * moves[move, RIGHT + 2] / 2 - square - 3 * cube
    return first, square, cube, left_excess, right_excess


@inlined
def _interpolated_gain(cell: Cell, move: int, share: float) -> float:
    linear, square, cube, left_excess, right_excess = _hermite(cell, move)
    cubic = cell.moves[move, LEFT] + share * (linear + share * (square + share * cube))
    inside = share * (1 - share)
    return cubic + inside * inside * (left_excess + share * (right_excess - left_excess))


@subkernel
def _doubt(cell: Cell, move: int, share: float) -> float:
    """Four times the quintic's distance from the cubic, which covers its error even around a sharp bend."""
    if move == STAY or cell.moves[move, STATE] != FITTED:
        return 0.0
    _, _, _, left_excess, right_excess = _hermite(cell, move)
    inside = share * (1 - share)
    return 4 * inside * inside * max(abs(left_excess), abs(right_excess))


@inlined
def _is_rough(cell: Cell) -> bool:
    worst = 0.0
    for move in range(len(cell.moves)):
        worst = max(worst, _doubt(cell, move, 0.5))
    return worst > _TOLERANCE


@inlined
def _best_gain(cell: Cell, move: int, share: float) -> float:
    """The statistic's root is nearly linear in t. Each end predicts it, and their gap sets a margin."""
    left, right, width = cell.left_statistics, cell.right_statistics, cell.width
    if not left[move, MAX_CHANGE] + right[move, MAX_CHANGE] < math.inf:
        return math.inf
    root = (1 - share) * _root(left, move, share * width) + share * _root(right, move, (share - 1) * width)
    adds, margin = (
        cell.moves[move, STATE] == UNFITTED_ADDITION,
        3 * share * (1 - share) * _disagreement(cell, move),
    )
    root = root + margin if adds else max(root - margin, 0.0)
    return best_case(
        root * root, (1 - share) * left[move, MAX_CHANGE] + share * right[move, MAX_CHANGE], adds
    )


@inlined
def _gain_ceiling(cell: Cell, move: int, first: float, last: float) -> float:
    """At least `_best_gain` between two shares. A root is convex, and changes no faster than √SQUARE."""
    left, right, width = cell.left_statistics, cell.right_statistics, cell.width
    if not left[move, MAX_CHANGE] + right[move, MAX_CHANGE] < math.inf:
        return math.inf
    max_changes = left[move, MAX_CHANGE], right[move, MAX_CHANGE] - left[move, MAX_CHANGE]
    largest = max_changes[0] + max(first * max_changes[1], last * max_changes[1])
    middle = min(max(first, 0.5), last)
    margin = 3 * middle * (1 - middle) * _disagreement(cell, move)
    roots = (
        _root(left, move, first * width),
        _root(left, move, last * width),
        _root(right, move, (first - 1) * width),
        _root(right, move, (last - 1) * width),
    )
    if cell.moves[move, STATE] == UNFITTED_ADDITION:
        return best_case((max(roots) + margin) ** 2, largest, True)
    dip = math.sqrt(max(left[move, SQUARE], right[move, SQUARE])) * (last - first) * width / 2
    return best_case(max(min(roots) - dip - margin, 0.0) ** 2, largest, False)


@inlined
def _disagreement(cell: Cell, move: int) -> float:
    left, right, width = cell.left_statistics, cell.right_statistics, cell.width
    return max(
        abs(_root(left, move, width) - _root(right, move, 0.0)),
        abs(_root(right, move, -width) - _root(left, move, 0.0)),
    )


@inlined
def _root(statistics: Floats, move: int, distance: float) -> float:
    value = statistics[move, CONSTANT] + distance * (
        statistics[move, LINEAR] + distance * statistics[move, SQUARE]
    )
    return math.sqrt(max(value, 0.0))
