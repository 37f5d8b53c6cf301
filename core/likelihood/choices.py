"""The move that a rule makes from a model, at the data or on a line. Only moves that may win are fitted."""

from typing import NamedTuple

import numpy as np

from core.data.models import Models
from core.likelihood.cells import TOO_ROUGH, Cell, divide
from core.likelihood.curves import Curves
from core.likelihood.move_table import (
    BARRED,
    COST,
    FITTED,
    LEFT,
    MAX_CHANGE,
    PRIORITY,
    RIGHT,
    SCALE,
    STATE,
    TABLE_WIDTH,
    THRESHOLD,
    UNBOUNDED,
    UNFITTED_ADDITION,
    UNFITTED_DROP,
)
from core.likelihood.rules import DevianceRule, Standard
from core.runtime.arrays import STAY, Floats

_NARROWEST_CELL = 1 / 64
_TIE = 1e-8
_SAME_CURVE = 1e-2  # moves whose gains differ by more can't reach the same span


class Piece(NamedTuple):
    low: float
    high: float
    move: int


class OpenMoves(NamedTuple):
    """The moves that are open from one model, before any is fitted."""

    table: Floats
    redundant: int | None  # as in R's step(), a term that others have made redundant leaves first


class MoveTables:
    """Each model's open moves under one rule. Lines and threads share them."""

    def __init__(self, models: Models, rule: DevianceRule, offered: int) -> None:
        self._models, self.rule, self._offered = models, rule, offered
        self._tables: dict[int, OpenMoves] = {}
        self._standards: dict[int, Standard] = {}
        self._barred = np.zeros((models.term_count, TABLE_WIDTH))
        self._additions = self._unfitted_rows(UNFITTED_ADDITION, 1) if rule.adds else self._barred
        self._drops = self._unfitted_rows(UNFITTED_DROP, -1) if rule.drops else self._barred

    def standard(self, rank: int) -> Standard:
        if rank not in self._standards:
            self._standards[rank] = self.rule.standard(rank)
        return self._standards[rank]

    def of(self, model: int) -> OpenMoves:
        if model not in self._tables:
            models, drops = self._models, self.rule.drops
            entering = np.array(models.additions(model, self._offered), np.int64)
            table, leaving = self._barred.copy(), np.array(models.drops(model), np.int64)
            table[entering], table[leaving] = self._additions[entering], self._drops[leaving]
            # An aliased column would take over some of a dropped term's work, which Wald can't see.
            if drops and models.has_aliased_columns(model):
                table[leaving, STATE] = UNBOUNDED
            # Threads may race to here, and must all get the same table.
            self._tables.setdefault(model, OpenMoves(table, models.redundant(model) if drops else None))
        return self._tables[model]

    def _unfitted_rows(self, state: int, sign: int) -> Floats:
        rows = self._barred.copy()
        rows[:, STATE] = state
        rows[:, THRESHOLD:LEFT] = [self.standard(sign * width) for width in self._models.widths.tolist()]
        return rows


class Chooser:
    """Applies a rule along the line of some `Curves`."""

    def __init__(self, curves: Curves, tables: MoveTables) -> None:
        self._curves, self.tables = curves, tables
        self._tie = _TIE + 4 * curves.work.likelihood.rounding
        self._cells: dict[tuple[int, float, float], Cell] = {}
        self._scratch = np.empty(curves.models.term_count, np.int64)
        room = 8 * curves.models.term_count + 64
        self._ends, self._winners = np.empty(room + 1), np.empty(room, np.int64)

    def at_the_data(self, model: int) -> tuple[int, list[int]]:
        """The move that is made, and those that tie with it. Either may be STAY."""
        ((_, _, winner),) = self.pieces(model, 0.0, 0.0, 0.0, 0.0)
        if self.tables.of(model).redundant is not None:
            return winner, []
        moves, tie = self._cells[model, 0.0, 0.0].moves, self._tie
        margins = np.where(moves[:, STATE] == FITTED, moves[:, LEFT] - moves[:, THRESHOLD], -np.inf)
        borderline = abs(margins) <= tie
        if winner == STAY:
            return winner, borderline.nonzero()[0].tolist()
        scores = moves[:, SCALE] * moves[:, LEFT] - moves[:, COST]
        equal = (abs(scores - scores[winner]) <= tie) & (moves[:, PRIORITY] == moves[winner, PRIORITY])
        tied = (equal & (margins > tie)).nonzero()[0].tolist()
        return winner, [move for move in tied if move != winner]

    def pieces(self, model: int, left: float, right: float, low: float, high: float) -> list[Piece]:
        """Divide [low, high], which lies in the cell [left, right], among the moves."""
        if (redundant := self.tables.of(model).redundant) is not None:
            return [Piece(low, high, redundant)]
        cell, strict = self._cell(model, left, right), right - left > _NARROWEST_CELL
        while (count := divide(*cell, low, high, strict, self._ends, self._winners)) != TOO_ROUGH:
            winners = self._winners[:count].tolist()
            unfitted = {move for move in winners if move != STAY and cell.moves[move, STATE] != FITTED}
            if not unfitted:
                ends = self._ends[: count + 1].tolist()
                return list(map(Piece, ends, ends[1:], winners))
            for move in sorted(unfitted):
                self._fit_move(cell.moves, model, move, left, right)
        middle, pieces = (left + right) / 2, []
        if low < middle:
            pieces += self.pieces(model, left, middle, low, min(high, middle))
        if high > middle:
            pieces += self.pieces(model, middle, right, max(low, middle), high)
        return pieces

    def _cell(self, model: int, left: float, right: float) -> Cell:
        if (model, left, right) not in self._cells:
            table, scores = self.tables.of(model).table, self._curves.scores
            at_left, at_right = scores(model, left, table), scores(model, right, table)
            cell = Cell(table.copy(), at_left, at_right, left, right - left or 1.0, self._tie, self._scratch)
            unbounded = np.isinf(at_left[:, MAX_CHANGE] + at_right[:, MAX_CHANGE]) & (
                table[:, STATE] != BARRED
            )
            for move in unbounded.nonzero()[0].tolist():
                self._fit_move(cell.moves, model, move, left, right)
            self._cells[model, left, right] = cell
        return self._cells[model, left, right]

    def _fit_move(self, moves: Floats, model: int, move: int, left: float, right: float) -> None:
        models, fit, reached = self._curves.models, self._curves.fit, model ^ 1 << move
        if not (rank := models.rank_gained(model, move)):
            moves[move, STATE] = BARRED
            return
        gains: list[float] = []
        for t in (left, right):
            before, after = fit(model, t), fit(reached, t, model)
            gains += before[0] - after[0], before[1] - after[1], before[2] - after[2]
        moves[move] = FITTED, *self.tables.standard(rank), *gains
        if models.has_aliases:
            self._bar_later_twins(moves, model, move)

    def _bar_later_twins(self, moves: Floats, model: int, move: int) -> None:
        """Moves that reach the same span tie along the whole line, but their fits' errors would not."""
        distances = abs(moves[:, LEFT] - moves[move, LEFT]) + abs(moves[:, RIGHT] - moves[move, RIGHT])
        for other in ((distances < _SAME_CURVE) & (moves[:, STATE] == FITTED)).nonzero()[0].tolist():
            if other != move and self._curves.models.span_the_same(model ^ 1 << move, model ^ 1 << other):
                moves[max(move, other), STATE] = BARRED
