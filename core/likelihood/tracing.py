"""Follow the search along one line, and keep the pieces on which it selects what it did at the data."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from core.data.models import Goal
from core.likelihood.choices import Chooser
from core.runtime.arrays import STAY, Floats, Integers

_FIRST_CELL = 8.0
"""The lattice is 0, ±8, ±16, ±32, ... A cell is halved wherever its deviances bend too much."""

Span = tuple[float, float]


class OffsetLine(NamedTuple):
    """At the position t, every model is fitted with the further offset −t·X[:, columns]·weights."""

    columns: Integers
    weights: Floats


class _Branch(NamedTuple):
    """A piece of the line, with the model that the search has reached on it."""

    low: float
    high: float
    model: int
    last_move: int  # STAY if its parts came by different moves


class LineTracer:
    """Traces whole cells, outwards from the data, and none twice."""

    def __init__(self, chooser: Chooser, start: int, goal: Goal) -> None:
        self._chooser, self._rule, self._start, self._goal = chooser, chooser.tables.rule, start, goal
        self._traced: set[Span] = set()
        self._found: list[Span] = []

    def pieces(self, low: float, high: float) -> Floats:
        """The pieces of [low, high] where the selection holds, in order, as rows of two ends."""
        for cell in (*_cells_up_to(high), *((-far, -near) for near, far in _cells_up_to(-low))):
            if cell not in self._traced:
                self._found = _joined(self._found + self._trace(*cell))
                self._traced.add(cell)
        clipped = np.array(self._found).reshape(-1, 2).clip(low, high)
        return clipped[clipped[:, 0] < clipped[:, 1]]

    def _trace(self, left: float, right: float) -> list[Span]:
        """Level by level, so that neighbours which reach one model in different orders are joined."""
        goal, most_steps, spans = self._goal, self._rule.most_steps, [(left, right)]
        ends_at_goal = most_steps is None if goal.is_whole else not self._rule.drops
        if most_steps is None and goal.is_whole:  # the search can end only where no move is made
            moves = self._chooser.pieces(goal.model, left, right, left, right)
            spans = _joined([(piece.low, piece.high) for piece in moves if piece.move == STAY])
        branches = [_Branch(*span, self._start, STAY) for span in spans]
        found: list[Span] = []
        visited: defaultdict[int, list[Span]] = defaultdict(list)
        for step in itertools.count():
            children: list[_Branch] = []
            for branch in branches:
                if step == most_steps or (ends_at_goal and goal.is_met(branch.model)):
                    found += [branch[:2]] if goal.is_met(branch.model) else []
                    continue
                # Where the search comes back to a model it would cycle, and so selects nothing.
                for span in _without(branch[:2], visited[branch.model]):
                    for start, end, move in self._chooser.pieces(branch.model, left, right, *span):
                        if move in (STAY, branch.last_move):  # only the quintics' errors can undo a move
                            found += [(start, end)] if goal.is_met(branch.model) else []
                        elif self._may_reach_goal(step, move) and start < end:
                            _push(children, _Branch(start, end, branch.model ^ 1 << move, move))
                visited[branch.model].append(branch[:2])
            if not (branches := children):
                break
        return found

    def _may_reach_goal(self, step: int, move: int) -> bool:
        goal, rule = self._goal, self._rule
        if goal.path is not None:
            return step < len(goal.path) and move == goal.path[step]
        return (rule.adds and (rule.drops or not goal.is_whole)) or bool(goal.model >> move & 1) == rule.adds


def _cells_up_to(end: float) -> Iterator[Span]:
    near, far = 0.0, _FIRST_CELL
    while near < end:
        yield near, far
        near, far = far, 2 * far


def _push(branches: list[_Branch], new: _Branch) -> None:
    if branches and branches[-1].high == new.low and branches[-1].model == new.model:
        last = branches.pop()
        new = _Branch(
            last.low, new.high, new.model, new.last_move if new.last_move == last.last_move else STAY
        )
    branches.append(new)


def _joined(spans: list[Span]) -> list[Span]:
    joined: list[Span] = []
    for low, high in sorted(spans):
        joined.append((joined.pop()[0] if joined and joined[-1][1] >= low else low, high))
    return joined


def _without(span: Span, holes: list[Span]) -> list[Span]:
    parts = [span]
    for start, end in holes:
        if start < span[1] and end > span[0]:
            cut = (part for low, high in parts for part in ((low, min(high, start)), (max(low, end), high)))
            parts = [(low, high) for low, high in cut if low < high]
    return parts
