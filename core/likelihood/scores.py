"""The statistic of each move from a fitted model, and Newton's step towards the model that it reaches.

Additions and drops have one form. With H the model's information, an addition has the columns C of its
information with the model, and a drop those of the unit matrix. A move then solves S·δ = s, its statistic is
sᵀδ, and the model's coefficients change by −H⁻¹C·δ:

    an addition   S = its own information − CᵀH⁻¹C     s = its score, given the model
    a drop        S = CᵀH⁻¹C                           s = its coefficients

All information is first shrunk by more than its rounding error, which can only widen `bounds.py`.
"""

import math
from typing import NamedTuple

import numpy as np

from core.homotopy.vectors import add_multiple, copy, fill
from core.likelihood.bounds import best_case, tightened
from core.likelihood.deviances import Likelihood, Workspace, evaluate, max_change
from core.likelihood.elimination import back_substitute, factorise
from core.likelihood.move_table import (
    CONSTANT,
    COST,
    LINEAR,
    MAX_CHANGE,
    PRIORITY,
    ROUGH_CHANGE,
    ROUGH_SLOPE,
    SCALE,
    SQUARE,
    STATE,
    THRESHOLD,
    UNFITTED_ADDITION,
    UNFITTED_DROP,
)
from core.likelihood.normal import (
    CLEARLY_NEW,
    Normal,
    all_suit_single_precision,
    make_normal,
    measure,
    suits_single_precision,
)
from core.runtime.arrays import Floats, Integers, Reals
from core.runtime.jit import inlined, kernel, subkernel
from core.runtime.references import by_reference

_SINGLE_DOUBT, _DOUBLE_DOUBT = 1e-5, 1e-10  # the share by which information is shrunk, in each precision
_LEAST_NEW = 1e-8  # of a column's information, in double precision
_TIGHT_MAX_CHANGE = 0.15  # a rough one below this loosens the bound too little to be worth a pass
_CONTENDING = 0.2  # a move is worth a pass if it comes within this share of the runner-up's gain


@by_reference
class Scorer(NamedTuple):
    """One thread's room for scoring the moves from any model up to some size."""

    starts: Integers  # by term: its first column, and at the end the number of columns
    normal: Normal  # for the model's columns, the offered ones, and then the unit matrix
    listed: Integers  # by column of that: the design's column,
    explained: Floats  # CᵀH⁻¹C,
    spreads: Floats  # and the rough largest change of a step with δ = 1
    block: Floats  # two tables like those of `normal`, for one term: S, s and the drift of s
    deltas: Floats  # by column of `normal`: δ, and in a second row its drift
    places: Integers  # by term: its first column of `normal`


def make_scorer(most_columns: int, likelihood: Likelihood, starts: Integers, rounded: Reals) -> Scorer:
    widest, width = int(np.diff(starts).max()), int(starts[-1])
    normal = make_normal(most_columns + widest, likelihood, rounded, width)
    room, side = len(normal.alone), len(normal.table) - most_columns
    listed, places = np.zeros(room, np.int64), np.zeros(len(starts), np.int64)
    explained, spreads = np.empty((2, room))
    return Scorer(
        starts, normal, listed, explained, spreads, np.zeros((2, side, side)), np.empty((2, room)), places
    )


@kernel
def score_moves(
    work: Workspace,
    scorer: Scorer,
    moves: Floats,
    columns: Integers,
    t: float,
    coefficients: Floats,
    tangent: Floats,
    statistics: Floats,
    steps: Floats,
) -> None:
    """For each unfitted move that gets a bound, fill its row of `statistics`, and its row of `steps` with the
    coefficients that the step reaches."""
    count, starts, listed, places = len(columns), scorer.starts, scorer.listed, scorer.places
    evaluate(work, columns, coefficients, t)
    copy(listed[:count], columns)
    end = count
    for term in range(len(moves)):
        places[term] = end
        for column in range(starts[term], starts[term + 1] if moves[term, STATE] == UNFITTED_ADDITION else 0):
            listed[end] = column
            end += 1
    roughly = len(scorer.normal.rounded) > 0 and _regress(work, scorer, count, end, True)
    if not (roughly or _regress(work, scorer, count, end, False)):
        return
    scores, drifts, place = scorer.normal.factor[count], scorer.normal.factor[count + 1], 0
    for own in range(count):
        scores[end + own], drifts[end + own] = coefficients[own], -tangent[own]
    for term in range(len(moves)):
        while place < count and columns[place] < starts[term]:
            place += 1
        state, width = moves[term, STATE], starts[term + 1] - starts[term]
        if state == UNFITTED_DROP:
            places[term] = end + place
        elif state != UNFITTED_ADDITION:
            continue
        adds = state == UNFITTED_ADDITION
        if _solve_move(work, scorer, count, places[term], width, adds, roughly, statistics[term]):
            _reach(scorer, coefficients, places[term], place, width, adds, steps[term])
    _tighten(work, scorer, moves, count, statistics)


@subkernel
def _regress(work: Workspace, scorer: Scorer, count: int, end: int, roughly: bool) -> bool:
    """Put H⁻¹C in the place of C in the table. Returns False if this precision won't do for the model."""
    table, factor, beyond = scorer.normal.table, scorer.normal.factor, slice(count, end + count)
    measure(work, scorer.normal, scorer.listed[:end], count, table, roughly)
    for place in range(count):
        fill(table[place][end : end + count], 0.0)
        table[place, end + place] = 1.0
    doubt, extents = _SINGLE_DOUBT if roughly else _DOUBLE_DOUBT, work.likelihood.extents
    least = factorise(table, factor, count, end + count, 0.0, doubt, work.likelihood.cancelled)
    if not (
        least > CLEARLY_NEW and all_suit_single_precision(table, count) if roughly else least > _LEAST_NEW
    ):
        return False
    explained, spreads = scorer.explained[beyond], scorer.spreads[beyond]
    for index in range(end):
        explained[index] = 0.0
        spreads[index] = extents[scorer.listed[count + index]] if count + index < end else 0.0
    for place in range(count - 1, -1, -1):
        row, whitened, inverse = table[place][beyond], factor[place][beyond], 1 / factor[place, place]
        for index in range(end):
            row[index] = inverse * whitened[index]
            explained[index] += whitened[index] ** 2
        for later in range(place + 1, count):
            add_multiple(row, -inverse * factor[place, later], table[later][beyond])
        extent = extents[scorer.listed[place]]
        for index in range(end):
            spreads[index] += extent * abs(row[index])
    return True


@inlined
def _solve_move(
    work: Workspace,
    scorer: Scorer,
    count: int,
    first: int,
    width: int,
    adds: bool,
    roughly: bool,
    statistic: Floats,
) -> bool:
    """Returns False, and gives no bound, for a term that is too nearly aliased."""
    factor, alone, deltas = scorer.normal.factor, scorer.normal.alone, scorer.deltas
    doubt, cancelled = _SINGLE_DOUBT if roughly else _DOUBLE_DOUBT, work.likelihood.cancelled
    if width == 1:
        information = scorer.explained[first]
        if adds:
            information = alone[first] - doubt * max(alone[first], cancelled) - information
            if not _is_new(information, alone[first], roughly):
                return False
        deltas[0, first] = factor[count, first] / information
        deltas[1, first] = factor[count + 1, first] / information
    elif not _solve_block(work, scorer, count, first, width, adds, roughly):
        return False
    constant = linear = square = change = slope = 0.0
    for place in range(first, first + width):
        constant += deltas[0, place] * factor[count, place]
        linear -= 2 * deltas[0, place] * factor[count + 1, place]
        square += deltas[1, place] * factor[count + 1, place]
        change += abs(deltas[0, place]) * scorer.spreads[place]
        slope += abs(deltas[1, place]) * scorer.spreads[place]
    if not constant + square < math.inf:
        return False
    statistic[CONSTANT], statistic[LINEAR], statistic[SQUARE] = constant, linear, square
    statistic[MAX_CHANGE] = statistic[ROUGH_CHANGE] = change
    statistic[ROUGH_SLOPE] = slope
    return True


@inlined
def _is_new(information: float, whole: float, roughly: bool) -> bool:
    if roughly:
        return information > _SINGLE_DOUBT * whole and suits_single_precision(whole)
    return information > _LEAST_NEW * whole


@subkernel
def _solve_block(
    work: Workspace, scorer: Scorer, count: int, first: int, width: int, adds: bool, roughly: bool
) -> bool:
    """For a term of several columns."""
    own, alone, whitened = slice(first, first + width), scorer.normal.alone, scorer.normal.factor
    table, factor, doubt = scorer.block[0], scorer.block[1], _SINGLE_DOUBT if roughly else _DOUBLE_DOUBT
    if adds:
        measure(work, scorer.normal, scorer.listed[own], width, table, roughly)
    for level in range(width):
        if adds:
            table[level, level] -= doubt * max(table[level, level], work.likelihood.cancelled)
        else:
            fill(table[level][:width], 0.0)
    for place in range(count):
        part = whitened[place][own]
        for level in range(width):
            add_multiple(table[level][level:width], -part[level] if adds else part[level], part[level:])
    copy(table[width][:width], whitened[count][own])
    copy(table[width + 1][:width], whitened[count + 1][own])
    if not factorise(table, factor, width, width, 0.0, 0.0, 0.0) > 0:
        return False
    for level in range(width if adds else 0):
        if not _is_new(factor[level, level] ** 2, alone[first + level], roughly):
            return False
    for row in range(2):
        back_substitute(factor, factor[width + row], scorer.deltas[row][own], width)
    return True


@inlined
def _model_step(scorer: Scorer, count: int, first: int, width: int, step: Floats) -> None:
    solved = scorer.normal.table
    fill(step[:count], 0.0)
    for column in range(np.uint64(first), np.uint64(first + width)):
        delta = scorer.deltas[0, column]
        for place in range(count):
            step[place] -= delta * solved[place, column]


@inlined
def _reach(
    scorer: Scorer, coefficients: Floats, first: int, place: int, width: int, adds: bool, reached: Floats
) -> None:
    """The coefficients of the next model, which gains or loses `width` columns at `place`."""
    count, step = len(coefficients), scorer.normal.step
    _model_step(scorer, count, first, width, step)
    for own in range(place):
        reached[own] = coefficients[own] + step[own]
    later, shift = (place, width) if adds else (place + width, -width)
    for own in range(np.uint64(later), np.uint64(count)):
        reached[np.uint64(np.int64(own) + shift)] = coefficients[own] + step[own]
    for level in range(width if adds else 0):
        reached[place + level] = scorer.deltas[0, first + level]


@subkernel
def _tighten(work: Workspace, scorer: Scorer, moves: Floats, count: int, statistics: Floats) -> None:
    """Measure the largest change over the rows, for moves that may win. One that is passed over wrongly is
    merely fitted."""
    starts, listed, step, extents = scorer.starts, scorer.listed, scorer.normal.step, work.likelihood.extents
    runners_up = _runner_up(moves, statistics, 0.0), _runner_up(moves, statistics, 1.0)
    for term in range(len(moves)):
        statistic, rough = statistics[term, CONSTANT], statistics[term, MAX_CHANGE]
        if not _TIGHT_MAX_CHANGE < rough < math.inf:
            continue
        adds, first = moves[term, STATE] == UNFITTED_ADDITION, scorer.places[term]
        rival = (runners_up[int(moves[term, PRIORITY])] + moves[term, COST]) / moves[term, SCALE]
        needed = max(rival, moves[term, THRESHOLD])
        if best_case(statistic, rough, adds) < needed - _CONTENDING * abs(needed):
            continue
        if adds and 2 * abs(scorer.deltas[0, first]) * extents[starts[term]] - rough > 1:
            continue  # one column alone takes it beyond the reach of the bound
        width = starts[term + 1] - starts[term]
        _model_step(scorer, count, first, width, step)
        for level in range(adds * width):
            listed[count + level], step[count + level] = starts[term] + level, scorer.deltas[0, first + level]
        largest = max_change(work, listed[: count + adds * width], step, 0.0)
        statistics[term, MAX_CHANGE] = tightened(largest, statistic, work.moments) if adds else largest


@subkernel
def _runner_up(moves: Floats, statistics: Floats, priority: float) -> float:
    """The second highest score that the statistics suggest, among moves of one priority."""
    best = second = -math.inf
    for term in range(len(moves)):
        if moves[term, PRIORITY] == priority and statistics[term, MAX_CHANGE] < math.inf:
            gain = statistics[term, CONSTANT] * (1 if moves[term, STATE] == UNFITTED_ADDITION else -1)
            score = moves[term, SCALE] * gain - moves[term, COST]
            best, second = max(best, score), max(second, min(best, score))
    return second
