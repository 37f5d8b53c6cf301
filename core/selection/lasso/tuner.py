"""The cross-validated choice of a penalty, made afresh all along a line.

The folds' losses change smoothly, so they are computed at a few positions and interpolated between. A gap is
halved wherever the outcome changes within it, and in there only the penalties near the choice are solved.
"""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from core.data.models import Goal
from core.fits import Fits
from core.fits.elastic_net import ElasticNet
from core.fits.interpolation import cells_of
from core.runtime.arrays import Floats
from core.selection.cross_validation.losses import Losses, held_out

if TYPE_CHECKING:
    from core.selection.lasso.selectors import TunedLasso

_WIDEST_GAP, _NARROWEST_GAP = 2.0, 0.125  # standard errors
_FOLD_TOLERANCE = 1e-6
_MARGIN = 3  # penalties on either side of a choice
_PATIENCE = 12  # away from the data, a search ends this many penalties past the best


class Tuner:
    """For one line."""

    def __init__(self, selector: "TunedLasso", fits: Fits, offered: int, net: ElasticNet) -> None:
        self._selector, self._fits, self._offered, self._net = selector, fits, offered, net
        self._folds = held_out(fits.likelihood(), selector.folds)
        self._nets = [ElasticNet(training, offered, selector.l1_ratio) for training in self._folds.training]
        self._count = len(self.grid(0.0))
        self._deviances: dict[float, Floats] = {}  # by position, then fold and penalty; NaN if not solved
        self._models: dict[tuple[float, int], int] = {}
        self._halves: dict[tuple[float, float], list[tuple[float, float, slice]]] = {}
        self._windows: dict[float, slice] = {}

    def grid(self, t: float) -> Floats:
        return self._selector.grid(self._fits, self._offered, t)

    def at_the_data(self) -> Losses:
        """All lines share these, so that rounding can't make one of them choose otherwise."""
        shared, key = self._fits.likelihood().observations.memo, (self._selector, self._offered)
        if key not in shared:
            shared[key] = self._solved(0.0, slice(0, self._count))
        self._deviances[0.0] = shared[key]
        return self._folds.losses(shared[key][:, :, None])

    def models(self, at: Floats, goal: Goal) -> list[int]:
        models = []
        for left, right, part in cells_of(at, _WIDEST_GAP):
            models += self._within(
                left, right, at[part], _union(self._window(left), self._window(right)), goal
            )
        return models

    def _within(self, left: float, right: float, at: Floats, window: slice, goal: Goal) -> list[int]:
        if (left, right) not in self._halves:
            positions = np.concatenate([[left, right], at])
            shares = (positions - left) / (right - left)
            one, other = (self._solved(t, window)[:, :, None] for t in (left, right))
            chosen = self._folds.losses(one * (1 - shares) + other * shares).chosen(
                self._selector.within_one_error
            )
            models = list(map(self._model, positions.tolist(), (window.start + chosen).tolist()))
            if (
                right - left <= _NARROWEST_GAP * max(1, abs(left) / 8)
                or len({self._matter(each, goal) for each in models}) == 1
            ):
                return models[2:]
            self._halves[left, right] = [
                (low, high, _union(self._near(low, window), self._near(high, window)))
                for low, high in pairwise((left, (left + right) / 2, right))
            ]
        parts = np.split(at, [at.searchsorted((left + right) / 2)])
        return [
            model
            for (low, high, narrower), own in zip(self._halves[left, right], parts, strict=True)
            if len(own)
            for model in self._within(low, high, own, narrower, goal)
        ]

    def _matter(self, model: int, goal: Goal) -> int:
        """As much of an outcome as makes a difference."""
        if goal.is_final:
            return goal.is_met(model)
        terms = self._fits.models.with_margins(model)
        return terms if goal.is_met(terms) else -1

    def _model(self, t: float, index: int) -> int:
        if (t, index) not in self._models:
            # The path's first penalty selects nothing, which the error of its interpolation mustn't change.
            penalty = self.grid(t)[index : index + 1] * (
                2 if self._selector.follows_path and not index else 1
            )
            self._models[t, index] = self._net.model(self._net.path(t, penalty)[0][0])
        return self._models[t, index]

    def _window(self, t: float) -> slice:
        """The penalties near the choice, after a search from the largest on."""
        if t in self._windows:
            return self._windows[t]
        if t == 0:
            self.at_the_data()
        last = self._count if t == 0 else min(2 * _PATIENCE, self._count)
        while (
            last < self._count
            and (needed := self._losses(t, slice(0, last)).chosen(False)[0] + _PATIENCE) > last
        ):
            last = min(needed + _PATIENCE // 2, self._count)
        return self._windows.setdefault(t, self._near(t, slice(0, last)))

    def _near(self, t: float, window: slice) -> slice:
        losses = self._losses(t, window)
        first, last = (
            window.start + losses.chosen(each)[0] for each in (self._selector.within_one_error, False)
        )
        return slice(max(first - _MARGIN, 0), min(last + _MARGIN + 1, self._count))

    def _losses(self, t: float, window: slice) -> Losses:
        return self._folds.losses(self._solved(t, window)[:, :, None])

    def _solved(self, t: float, window: slice) -> Floats:
        if t not in self._deviances:
            self._deviances[t] = np.full((len(self._nets), self._count), np.nan)
        known = self._deviances[t]
        if len(missing := window.start + np.isnan(known[0, window]).nonzero()[0]):
            penalties = self.grid(t)[missing]
            for fold, net in enumerate(self._nets):
                path, deviances = net.path(t, penalties, _FOLD_TOLERANCE)
                columns = np.flatnonzero(path.any(axis=0))
                known[fold, missing] = self._folds.deviances(
                    columns, path.take(columns, axis=1), t, deviances
                )
        return known[:, window]


def _union(one: slice, other: slice) -> slice:
    return slice(min(one.start, other.start), max(one.stop, other.stop))
