"""The pieces of the line that are still being followed, each with the model that it has reached."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar, TypeVarTuple

import numpy as np

from core.homotopy import term_sets
from core.homotopy.vectors import copy
from core.runtime.arrays import STAY, Floats, Integers
from core.runtime.jit import inlined
from core.runtime.references import by_reference

_Outcome = TypeVar("_Outcome")
_Arguments = TypeVarTuple("_Arguments")

FIRST_CAPACITY = 1024


class OutOfRoom(Exception):
    """A kernel filled an array, which it can't enlarge."""


@by_reference
class Frontier(NamedTuple):
    """A search reads the pieces last to first, so their order along the line turns round at each step.
    The fit then goes on from where it stands, and doesn't cross the whole line to begin again."""

    spans: Floats  # by piece: its two ends
    models: Integers
    last_moves: Integers  # by piece: the move that led to its model, or STAY if its parts came by several
    filled: Integers  # one counter: the pieces so far


def make_frontier(capacity: int, model: Integers) -> Frontier:
    return Frontier(
        spans=np.empty((capacity, 2)),
        models=np.empty((capacity, len(model)), np.int64),
        last_moves=np.empty(capacity, np.int64),
        filled=np.zeros(1, np.int64),
    )


class Frontiers(dict[int, list[Frontier]]):
    """By capacity: so many frontiers for models like this one. They are made when first asked for."""

    def __init__(self, count: int, model: Integers) -> None:
        self._count, self._model = count, model

    def __missing__(self, capacity: int) -> list[Frontier]:
        return self.setdefault(capacity, [make_frontier(capacity, self._model) for _ in range(self._count)])


def with_room(attempt: Callable[[int, *_Arguments], _Outcome], *arguments: *_Arguments) -> _Outcome:
    """Call `attempt(capacity, *arguments)` with more and more room, until it has enough."""
    capacity = FIRST_CAPACITY
    while True:
        try:
            return attempt(capacity, *arguments)
        except OutOfRoom:
            capacity *= 8


@inlined
def push(frontier: Frontier, low: float, high: float, model: Integers, move: int) -> None:
    """Append the model that `move` leads to, joining a neighbour that reached it in another order."""
    count = frontier.filled[0]
    if count == len(frontier.spans):
        raise OutOfRoom
    reached = frontier.models[count]
    copy(reached, model)
    if move != STAY:
        term_sets.toggle(reached, move)
    last = frontier.spans[count - 1]
    if count and (last[1] == low or last[0] == high) and term_sets.same(frontier.models[count - 1], reached):
        last[0], last[1] = min(last[0], low), max(last[1], high)
        if frontier.last_moves[count - 1] != move:
            frontier.last_moves[count - 1] = STAY
    else:
        frontier.spans[count, 0], frontier.spans[count, 1] = low, high
        frontier.last_moves[count] = move
        frontier.filled[0] += 1


@inlined
def in_turn(index: int, count: int, step: int) -> int:
    """The `index`-th of a piece's `count` parts, in the direction in which this step crosses the line."""
    return index if step % 2 else count - 1 - index


@inlined
def restart(frontier: Frontier, spans: Floats, model: Integers) -> None:
    """Hold just these spans, each at `model`."""
    frontier.filled[0] = 0
    for span in range(len(spans)):
        push(frontier, spans[span, 0], spans[span, 1], model, STAY)
