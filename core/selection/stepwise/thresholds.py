"""The choice of a move by p-values: an eligible drop if there is one, else an eligible addition.

Of several, the one with the largest fall in RSS per degree of freedom wins. The line is cut into cells
wherever a move becomes eligible or ceases to be, and in each cell an envelope of those falls decides.
"""

from typing import NamedTuple

import numpy as np

from core.errors import NumericalError
from core.homotopy.envelope import FORBIDDEN, Envelope, beats_staying, make_envelope, split_among
from core.homotopy.moves import CONSTANT, LINEAR, RANK, SLACK, SQUARE, TABLE_ROWS
from core.runtime.arrays import STAY, Floats
from core.runtime.jit import inlined, subkernel
from core.runtime.references import by_reference

_LEFT, _RIGHT, _BETWEEN = 0, 1, 2


@by_reference
class Cell(NamedTuple):
    """Scratch, by listed move."""

    eligible: Floats  # two points, and whether the move is eligible between them or else outside them
    falls: Floats  # a table of falls per degree of freedom, with only the moves that may be made here
    envelope: Envelope


def make_cell(term_count: int, magnitudes: Floats) -> Cell:
    envelope = make_envelope(term_count)._replace(magnitudes=magnitudes)
    return Cell(np.empty((term_count, 3)), np.zeros((TABLE_ROWS, term_count + 1)), envelope)


@subkernel
def split_by_thresholds(
    cell: Cell, moves: Floats, scores: Floats, low: float, high: float, envelope: Envelope
) -> int:
    """Divide [low, high] among a list of scored moves, as `split_among` does."""
    _find_eligible(cell, moves, scores)
    count = 0
    while low < high:
        first, end = _open_cell(cell, moves, low, high)
        for row in (CONSTANT, LINEAR, SQUARE, SLACK):  # it is wrong to stay, so the first move stands in
            cell.falls[row, STAY] = cell.falls[row, first]
        for part in range(
            split_among(cell.falls, 0 if first == STAY else len(moves) - 1, low, end, cell.envelope)
        ):
            winner = max(first, cell.envelope.winners[part])
            if count == 0 or envelope.winners[count - 1] != winner:
                if count == len(envelope.winners):
                    raise NumericalError("Rounding errors broke up the line. Remove near-copies of columns.")
                envelope.ends[count], envelope.winners[count] = cell.envelope.ends[part], winner
                count += 1
        low = end
    envelope.ends[count] = high
    return count


@inlined
def _find_eligible(cell: Cell, moves: Floats, scores: Floats) -> None:
    for index in range(len(moves) - 1):
        eligible = cell.eligible[index]
        eligible[_LEFT], eligible[_RIGHT], eligible[_BETWEEN] = beats_staying(scores, index, cell.envelope)
        per_degree = 1 / max(abs(moves[index, RANK]), 1.0)
        for power in (LINEAR, SQUARE):
            cell.falls[power, index] = moves[index, power] * per_degree
        cell.falls[SLACK, index] = moves[index, SLACK]


@inlined
def _open_cell(cell: Cell, moves: Floats, low: float, high: float) -> tuple[int, float]:
    """Fill `falls` for the cell that starts at `low`. Returns its first move, or else STAY, and its end."""
    dropping = False
    for index in range(len(moves) - 1):
        dropping |= moves[index, RANK] <= 0 and _is_eligible(cell.eligible[index], low)
    first = STAY
    for index in range(len(moves) - 2, -1, -1):
        eligible, rank = cell.eligible[index], moves[index, RANK]
        cell.falls[CONSTANT, index] = FORBIDDEN
        if dropping and rank > 0:
            continue
        for point in (eligible[_LEFT], eligible[_RIGHT]):
            if low < point < high:
                high = point
        if _is_eligible(eligible, low):
            cell.falls[CONSTANT, index], first = moves[index, CONSTANT] / max(abs(rank), 1.0), index
    return first, high


@inlined
def _is_eligible(eligible: Floats, point: float) -> bool:
    """Just to the right of the point."""
    return (eligible[_LEFT] <= point < eligible[_RIGHT]) == (eligible[_BETWEEN] > 0)
