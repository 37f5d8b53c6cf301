"""The few moves that can win at a model, remembered for when the line is traced again.

Among moves of one rank, every criterion prefers the larger fall in RSS. So which of them can win on a span
of the line depends neither on the criterion nor on the null value.
"""

from typing import NamedTuple

import numpy as np

from core.homotopy import term_sets
from core.homotopy.envelope import FORBIDDEN, ORIGIN_LENGTH, PENALTY, SLOPE_LENGTH
from core.homotopy.moves import CONSTANT, LINEAR, RANK, SLACK, SQUARE, TABLE_ROWS
from core.homotopy.vectors import copy, fill
from core.runtime.arrays import STAY, Floats, Integers
from core.runtime.jit import inlined, subkernel
from core.runtime.references import by_reference

TERM = TABLE_ROWS
"""A list of moves has a row for each: its column of the table, then its term. The last row is STAY."""

_MIXER = 0x2545F4914F6CDD1D
_MOST_ENTRIES = 2**15
_MOST_MOVES = 2**20  # 48 MiB, touched only as moves arrive

_ENTRIES, _MOVES = 0, 1


@by_reference
class Memo(NamedTuple):
    """A hash table by model, emptied when it is full."""

    filled: Integers  # two counters: _ENTRIES and _MOVES
    entry_in: Integers  # by bucket; it counts only if that entry is in use and points back
    bucket_of: Integers  # by entry, as are the next three
    models: Integers
    spans: Floats  # where its list is complete
    extents: Integers  # the two ends of its list in `moves`
    moves: Floats
    bounds: Floats  # scratch: each move's least and greatest fall
    floors: Floats  # scratch, by rank: the fall that some move is sure of


def make_memo(model: Integers, term_count: int, widest: int) -> Memo:
    entries = min(2 ** min(term_count, 16), _MOST_ENTRIES, 2**20 // 2 ** len(model).bit_length())
    return Memo(
        filled=np.zeros(2, np.int64),
        entry_in=np.zeros(2 * entries, np.int64),
        bucket_of=np.empty(entries, np.int64),
        models=np.empty((entries, len(model)), np.int64),
        spans=np.empty((entries, 2)),
        extents=np.empty((entries, 2), np.int64),
        moves=np.empty((min(entries * term_count, _MOST_MOVES) + 2 * term_count + 2, TERM + 1)),
        bounds=np.empty((2, term_count)),
        floors=np.empty(2 * widest + 1),
    )


def forget(memo: Memo) -> None:
    memo.filled[:] = 0


def newest_list(memo: Memo) -> Floats:
    start, end = memo.extents[memo.filled[_ENTRIES] - 1]
    return memo.moves[start:end]


@inlined
def look_up(memo: Memo, model: Integers) -> int:
    """The model's entry. A new one has an empty span. There is always room to give it a list."""
    if memo.filled[_ENTRIES] == len(memo.spans) or memo.filled[_MOVES] + memo.bounds.shape[1] >= len(
        memo.moves
    ):
        memo.filled[_ENTRIES] = memo.filled[_MOVES] = 0
    mixed, mask = 0, len(memo.entry_in) - 1
    for word in model:
        mixed = (mixed ^ word) * _MIXER
        mixed = (mixed ^ (mixed >> 32)) * _MIXER
    bucket = (mixed >> 40) & mask
    while True:
        entry = memo.entry_in[bucket]
        if entry >= memo.filled[_ENTRIES] or memo.bucket_of[entry] != bucket:
            break
        if term_sets.same(memo.models[entry], model):
            return entry
        bucket = (bucket + 1) & mask
    fresh = memo.filled[_ENTRIES]
    memo.filled[_ENTRIES] += 1
    memo.entry_in[bucket], memo.bucket_of[fresh] = fresh, bucket
    copy(memo.models[fresh], model)
    memo.spans[fresh, 0], memo.spans[fresh, 1] = np.inf, -np.inf
    return fresh


@subkernel
def shortlist(memo: Memo, entry: int, table: Floats, magnitudes: Floats) -> None:
    """List the table's moves, but for those that another of their rank beats on the entry's whole span."""
    lowest, highest, floors, ranks = memo.bounds[0], memo.bounds[1], memo.floors, table[RANK]
    _bound_falls(table, memo.spans[entry, 0], memo.spans[entry, 1], magnitudes, lowest, highest)
    fill(floors, -np.finfo(np.float64).max)  # which is above any forbidden move
    for term in range(len(lowest)):
        if lowest[term] > floors[int(ranks[term])]:
            floors[int(ranks[term])] = lowest[term]
    memo.extents[entry, 0] = memo.filled[_MOVES]
    for term in range(len(lowest)):
        if highest[term] >= floors[int(ranks[term])]:
            _append(memo, table, term)
    _append(memo, table, STAY)
    memo.extents[entry, 1] = memo.filled[_MOVES]


@inlined
def _bound_falls(
    table: Floats, low: float, high: float, magnitudes: Floats, lowest: Floats, highest: Floats
) -> None:
    """The bounds are widened far beyond what the envelope takes for a tie."""
    constants, linears, squares, slacks = table[CONSTANT], table[LINEAR], table[SQUARE], table[SLACK]
    reach = max(abs(low), abs(high))
    least = 1e-4 * magnitudes[PENALTY]
    per_slack = 1e-22 * (magnitudes[ORIGIN_LENGTH] + magnitudes[SLOPE_LENGTH] * reach) ** 2
    for term in range(len(lowest)):
        constant, linear, square = constants[term], linears[term], squares[term]
        vertex = min(max(-linear / (2 * square + 1e-300), low), high)
        at_low, at_high = (square * low + linear) * low, (square * high + linear) * high
        at_vertex = (square * vertex + linear) * vertex
        size = (abs(constant) if constant > FORBIDDEN else 0.0) + abs(square) * reach * reach + least
        leeway = 1e-4 * size + (1e-13 * size + per_slack) * slacks[term]
        lowest[term] = constant + min(at_low, at_high, at_vertex) - leeway
        highest[term] = constant + max(at_low, at_high, at_vertex) + leeway


@inlined
def _append(memo: Memo, table: Floats, term: int) -> None:
    move = memo.moves[memo.filled[_MOVES]]
    memo.filled[_MOVES] += 1
    for row in range(TABLE_ROWS):
        move[row] = table[row, term]
    move[TERM] = term
