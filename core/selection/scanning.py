"""The general tracer: select on a grid along the line, and narrow down each change of outcome."""

from collections.abc import Callable
from typing import Any

import numpy as np

from core.data.models import Goal, model_of
from core.fits import Fits
from core.inference.laws import Law
from core.runtime.arrays import Floats, Integers
from core.selection.procedure import Held, Procedure, Tracer
from core.selection.selector import Selector

_EVEN_REACH = 16.0  # standard errors; beyond it, the step doubles as the distance does
_PRECISION = 5e-5  # of an end. One that is nearer to the data than 0.05 is found to 0.1% of its distance
_AT_THE_DATA = 1e-7
_HIT, _MISS = -1, 0


class Scanned(Procedure):
    """Any selector at work in any family. `fits_along(None)` is the data themselves."""

    is_numerical = True

    def __init__(
        self,
        selector: Selector,
        fits_along: Callable[[Any], Fits],
        held: Held,
        *,
        depends_on_null: bool = False,
    ) -> None:
        self._selector, self._fits_along, self.depends_on_null = selector, fits_along, depends_on_null
        self.fits = fits_along(None)
        self._models = models = self.fits.models
        self.selection = selection = selector.explain(self.fits, models.all_terms)
        selection.grid_step = selector.grid_step
        model = (
            model_of(selection.terms) if selection.columns is None else models.of_columns(selection.columns)
        )
        self._goal = Goal(model, True, tuple(step.term for step in selection.steps) if held.order else None)

    def along(self, line: Any) -> Tracer:
        return self._towards(self._goal, line)

    def along_keeping(self, line: Any, columns: list[int]) -> Tracer:
        model = self._models.of_columns(columns)
        return self._towards(Goal(model if self.selection.columns else model & self._models.all_terms), line)

    def _towards(self, goal: Goal, line: Any) -> Tracer:
        selector, fits = self._selector, self._fits_along(line)

        labels: dict[int, int] = {}

        def label(model: int) -> int:
            """Between two near misses, a narrow piece is likelier than elsewhere, and worth a closer look."""
            if goal.is_met(model):
                return _HIT
            is_near = goal.is_whole and ((model ^ goal.model) & self._models.all_terms).bit_count() <= 2
            return (
                labels.setdefault(model, len(labels) + 1) if is_near and not selector.is_vectorised else _MISS
            )

        def trace(low: float, high: float, law: Law) -> Floats:
            def outcomes(at: Floats) -> Integers:
                found = np.full(len(at), _MISS)
                for model, where in selector.select(fits.under(law), self._models.all_terms, at, goal):
                    found[at.searchsorted(where)] = label(model)
                return found

            step = selector.grid_step
            return _scan(outcomes, _grid(low, high, step), step, 32 if selector.is_vectorised else 2)

        return trace


def _scan(outcomes: Callable[[Floats], Integers], at: Floats, step: float, parts: int) -> Floats:
    """The pieces where the outcome is a hit. Each gap in which it changes is cut into `parts`, repeatedly."""
    found = outcomes(at)
    while True:
        changes, hits = (found[1:] != found[:-1]).nonzero()[0], found == _HIT
        lows, highs, is_end = at[changes], at[changes + 1], hits[changes] | hits[changes + 1]
        distances = np.minimum(np.abs(lows), np.abs(highs))
        wanted = np.where(is_end, np.clip(distances / 1000, _AT_THE_DATA / 2, _PRECISION), step / 12)
        if not (wide := highs - lows > wanted * np.maximum(distances / _EVEN_REACH, 1)).any():
            break
        more = (lows[wide, None] + (highs - lows)[wide, None] * (np.arange(1, parts) / parts)).ravel()
        places = at.searchsorted(more)
        at, found = np.insert(at, places, more), np.insert(found, places, outcomes(more))
    ends = np.concatenate([at[:1][hits[:1]], (lows + highs)[is_end] / 2, at[-1:][hits[-1:]]])
    ends[np.abs(ends) < _AT_THE_DATA] = 0.0  # a tie
    pieces = ends.reshape(-1, 2)
    pieces[(pieces == 0).all(axis=1), 1] = _AT_THE_DATA
    return pieces


def _grid(low: float, high: float, step: float) -> Floats:
    distances, reach = [np.arange(0.0, _EVEN_REACH, step)], _EVEN_REACH
    while reach < max(-low, high):
        distances.append(np.arange(reach, 2 * reach, step * 2 * reach / _EVEN_REACH))
        reach *= 2
    lattice = np.concatenate([*distances, *(-each for each in distances)])
    return np.unique(np.append(lattice[(lattice > low) & (lattice < high)], [low, high]))
