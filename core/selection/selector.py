"""A method of selection as a value: its parameters, and its rule, which is stated once for every family."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from core.data.models import Goal
from core.errors import OptionError
from core.fits import Fits
from core.runtime.arrays import Floats
from core.selection.procedure import Held, Procedure, Selection

if TYPE_CHECKING:
    from core.fits.likelihood import Observations
    from core.selection.problem import Problem

Selections = Iterator[tuple[int, Floats]]
"""Models, each with the sorted positions at which it is selected. A model may come more than once."""


class NoSelection(OptionError):
    """The method can't be applied to the terms that it was offered."""


@dataclass(frozen=True, kw_only=True)
class Selector:
    """Only `select` and `explain` are needed. `scanning.py` then finds the regions, in any family."""

    @property
    def is_vectorised(self) -> bool:
        """Whether many positions cost `select` little more than one."""
        return True

    @property
    def grid_step(self) -> float:
        """How finely a line is scanned, in standard errors."""
        return 1 / 64

    def select(self, fits: Fits, offered: int, at: Floats, goal: Goal) -> Selections:
        """The rule. `offered` has the forced terms too. Positions that miss the goal may be left out."""
        raise NotImplementedError

    def explain(self, fits: Fits, offered: int) -> Selection:
        """The selection at the data, with all that a result tells of it."""
        raise NotImplementedError

    @property
    def is_exact_on_least_squares(self) -> bool:
        """Whether it has `on_least_squares`."""
        return False

    def on_least_squares(self, problem: "Problem") -> Procedure:
        """A fast path, which finds regions exactly."""
        raise NotImplementedError

    def on_likelihood(self, observations: "Observations", held: Held) -> Procedure | None:
        """A fast path, if it has one."""
        return None


def grouped(at: Floats, models: Iterable[int]) -> Selections:
    """From a model for each position."""
    places: dict[int, list[int]] = {}
    for place, model in enumerate(models):
        places.setdefault(model, []).append(place)
    return ((model, at[own]) for model, own in places.items())


def first_best(scores: Floats, tie: float) -> np.ndarray:
    """By position, the row with the highest score. The earliest wins a tie."""
    top = scores.max(axis=0)
    return (scores >= top - tie - 1e-12 * np.abs(top)).argmax(axis=0)
