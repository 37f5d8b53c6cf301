"""Each model's least deviance along one line, fitted at the positions that are asked for, and remembered."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from core.data.models import Models
from core.errors import NumericalError
from core.likelihood.deviances import Likelihood, make_workspace
from core.likelihood.move_table import (
    CONSTANT,
    LINEAR,
    MAX_CHANGE,
    ROUGH_CHANGE,
    ROUGH_SLOPE,
    SQUARE,
    STATISTICS_WIDTH,
)
from core.likelihood.newton import FAILED, SETTLED, maximise
from core.likelihood.normal import NOT_ROUNDED, make_normal
from core.likelihood.scores import make_scorer, score_moves
from core.phrases import listed
from core.runtime.arrays import Floats, Integers, Reals

_NEARLY_CONVERGED = 3e-6  # a bound on the error of a deviance away from the data; most are far smaller
_SMALL_CHANGE = 0.01  # in any row's η: the quadratic predicts such a change well
_TRUSTED_MAX_CHANGE = 2.0  # up to this, Newton's step from a neighbouring model is a good start
_MOST_HALVINGS = 6
_FAR_ABOVE = 30.0  # no minimum near a guide with a deviance so much higher can be the lower one
_MANY_ROWS = 5000  # with fewer, statistics carried along the line give bounds too loose to pay


def no_convergence(names: list[str]) -> NumericalError:
    terms = listed(names, most=20) if names else "no terms"
    return NumericalError(
        f"The maximum-likelihood fit of the model with {terms} did not converge, so no result is given. Look "
        "for a column that nearly determines the response, for extreme values, and for an offset that is not "
        "on the scale of the linear predictor."
    )


class Point(NamedTuple):
    """One model's fit at one t. Derivatives are by t."""

    deviance: float
    slope: float
    curvature: float
    coefficients: Floats
    tangent: Floats
    settled: bool
    sway: float  # how fast t changes the fitted η, where that is slow


class _Scores(NamedTuple):
    """What `score_moves` was given, and what it found."""

    moves: Floats
    statistics: Floats
    steps: Floats


class Curves:
    """For one thread. With no `direction` there is only the data, at t = 0.

    A model that takes up nearly all of the direction fits alike at every t, so one fit serves far along the
    line. With many rows, most models that hold the tested column are such.

    Args:
        rounded: Gives the likelihood's columns in single precision.
        at_the_data: By model, the fits that the selection rested on.
        guide: For a loss that may have two minima, the same line with a convex loss that is never below it.
    """

    def __init__(
        self,
        likelihood: Likelihood,
        models: Models,
        rounded: Callable[[], Reals],
        direction: Floats | None = None,
        at_the_data: Mapping[int, Point] | None = None,
        guide: "Curves | None" = None,
    ) -> None:
        self.models, self._rounded, self._is_line = models, rounded, direction is not None
        self.work = make_workspace(likelihood, direction)
        self._at_the_data, self._guide = at_the_data or {}, guide
        self._points: defaultdict[int, dict[float, Point]] = defaultdict(dict)
        self._steady: defaultdict[int, list[float]] = defaultdict(list)  # where a fit with a sway was made
        self._scores: dict[tuple[int, float], _Scores] = {}
        self._widest = int(models.widths.max())
        self._fitted_room = self._scored_room = -1  # the most columns that there is room for
        self._no_bounds = np.zeros((models.term_count, STATISTICS_WIDTH))
        self._no_bounds[:, [MAX_CHANGE, ROUGH_CHANGE]] = np.inf

    def fits_at_the_data(self) -> dict[int, Point]:
        return {model: points[0.0] for model, points in self._points.items() if 0.0 in points}

    def fit(self, model: int, t: float, neighbour: int | None = None) -> Point:
        """`neighbour` is a model one move away that has been fitted at t."""
        points = self._points[model]
        if point := points.get(t):
            return point
        if (origin := self._origin(model, t)) is not None:
            point = points[t] = _extended(points[origin], t - origin)
            return point
        for start in self._starts(model, t, neighbour):
            if point := self._maximise(model, t, start):
                break
        if self._guide:
            point = self._lower_minimum(self._guide, model, t, point)
        return self._keep(model, t, point or self._approach(model, t, _MOST_HALVINGS))

    def scores(self, model: int, t: float, moves: Floats) -> Floats:
        """The table of statistics for a table of the moves from a model."""
        if (known := self._scores.get((model, t))) and known.moves is moves:
            return known.statistics
        point, likelihood = self.fit(model, t), self.work.likelihood
        if not (point.settled and likelihood.has_score_bound):  # the bounds hold only at a maximum
            return self._no_bounds
        is_tall = len(likelihood.offset) >= _MANY_ROWS
        if is_tall and point.sway == math.inf and (origin := self._origin(model, t)) is not None:
            sway = self._points[model][origin].sway
            return _shifted(self.scores(model, origin, moves), t - origin, sway)
        columns = self.models.columns(model)
        if len(columns) > self._scored_room:
            self._scored_room = _room_for(columns)
            self._scorer = make_scorer(self._scored_room, likelihood, self.models.starts, self._rounded())
        statistics, steps = self._no_bounds.copy(), np.empty((len(moves), len(columns) + self._widest))
        score_moves(
            self.work, self._scorer, moves, columns, t, point.coefficients, point.tangent, statistics, steps
        )
        self._scores[model, t] = _Scores(moves, statistics, steps)
        return statistics

    def _origin(self, model: int, t: float) -> float | None:
        """A position whose fit predicts the one at t. The data's own must be exact."""
        for origin in self._steady.get(model, ()) if t else ():
            point, distance = self._points[model][origin], abs(t - origin)
            change, square = point.sway * distance, abs(point.curvature) * distance**2 / 2
            if change < _SMALL_CHANGE and square * change / 3 < _NEARLY_CONVERGED:  # it bounds the cubic term
                return origin
        return None

    def _maximise(self, model: int, t: float, coefficients: Floats) -> Point | None:
        columns, tangent = self.models.columns(model), np.empty(len(coefficients))
        if len(columns) > self._fitted_room:
            self._fitted_room, rounded = _room_for(columns), self._rounded() if self._is_line else NOT_ROUNDED
            self._normal = make_normal(self._fitted_room, self.work.likelihood, rounded)
        # A line must agree at t = 0 with the selection, which settles ties to the last digits.
        is_exact = t == 0 and (model in self._at_the_data or not self._at_the_data)
        ending, deviance, slope, curvature, sway = maximise(
            self.work, self._normal, columns, t, 0.0 if is_exact else _NEARLY_CONVERGED, coefficients, tangent
        )
        point = Point(deviance, slope, curvature, coefficients, tangent, ending == SETTLED, sway)
        return None if ending == FAILED else point

    def _keep(self, model: int, t: float, point: Point) -> Point:
        self._points[model][t] = point
        if point.settled and point.sway < math.inf:
            self._steady[model].append(t)
        return point

    def _lower_minimum(self, guide: "Curves", model: int, t: float, found: Point | None) -> Point | None:
        """One minimum lies near the guide's, and the other is reached from a poor fit. Trying both keeps the
        result from depending on which fits came before."""
        starts = [np.zeros(self.models.rank(model))]
        with suppress(NumericalError):
            convex = guide.fit(model, t)
            if found and convex.deviance > found.deviance + _FAR_ABOVE:
                return found
            starts.append(convex.coefficients.copy())
        for start in starts:
            other = self._maximise(model, t, start)
            if other and (not found or other.deviance < found.deviance - 10 * _NEARLY_CONVERGED):
                found = other
        return found

    def _starts(self, model: int, t: float, neighbour: int | None) -> Iterator[Floats]:
        """The most promising first."""
        if t == 0 and model in self._at_the_data:
            yield self._at_the_data[model].coefficients.copy()
        if neighbour is not None and (start := self._step_from(neighbour, model, t)) is not None:
            yield start
        if self._points[model]:
            yield self._along_the_line(model, t)
        if neighbour is not None:
            yield self._carried_over(
                self.models.columns(neighbour), self.fit(neighbour, t).coefficients, model
            )
        yield np.zeros(self.models.rank(model))

    def _step_from(self, neighbour: int, model: int, t: float) -> Floats | None:
        term, models = (model ^ neighbour).bit_length() - 1, self.models
        if models.has_aliases and abs(models.rank_gained(neighbour, term)) != models.widths[term]:
            return None
        if (here := self._step(neighbour, term, t)) is None:
            return None
        rank, points = models.rank(model), self._points[model]
        start, statistic = here[0][:rank].copy(), here[1]
        there = points and self._step(neighbour, term, nearest := _nearest(points, t))
        if there and there[1] / 2 < statistic < 2 * there[1]:
            # The step errs as it did at the nearest fit, in proportion to its square.
            start += statistic / there[1] * (points[nearest].coefficients - there[0][:rank])
        return start

    def _step(self, model: int, term: int, t: float) -> tuple[Floats, float] | None:
        """The coefficients that a move's step reaches, and its statistic."""
        scores = self._scores.get((model, t))
        if scores and scores.statistics.item(term, MAX_CHANGE) < _TRUSTED_MAX_CHANGE:
            return scores.steps[term], scores.statistics.item(term, CONSTANT)
        return None

    def _carried_over(self, columns: Integers, coefficients: Floats, model: int) -> Floats:
        by_column = np.zeros(self.models.starts[-1])
        by_column[columns] = coefficients
        return by_column[self.models.columns(model)]

    def _along_the_line(self, model: int, t: float) -> Floats:
        points = self._points[model]
        nearest = _nearest(points, t)
        start = points[nearest].coefficients + (t - nearest) * points[nearest].tangent
        if opposite := points.get(2 * t - nearest):  # the cubic through both, at its middle
            start += opposite.coefficients + (nearest - t) * opposite.tangent
            start += points[nearest].coefficients + opposite.coefficients
            start /= 4
        return start

    def _approach(self, model: int, t: float, halvings: int) -> Point:
        """Come to t in shorter strides from the nearest fit, or from the data."""
        if t and halvings:
            self.fit(model, 0.0)
            nearest = _nearest(self._points[model], t)
            for stop in ((nearest + t) / 2, t):
                point = self._maximise(model, stop, self._along_the_line(model, stop))
                point = self._keep(model, stop, point or self._approach(model, stop, halvings - 1))
            return self._points[model][t]
        raise no_convergence(self.models.names(model))


def _nearest(points: dict[float, Point], t: float) -> float:
    return min(points, key=lambda known: abs(known - t))


def _room_for(columns: Integers) -> int:
    return len(columns) + max(len(columns) // 4, 16)


def _extended(point: Point, distance: float) -> Point:
    slope = point.slope + distance * point.curvature
    return point._replace(
        deviance=point.deviance + distance * (point.slope + slope) / 2,
        slope=slope,
        coefficients=point.coefficients + distance * point.tangent,
        sway=math.inf,
    )


def _shifted(statistics: Floats, distance: float, sway: float) -> Floats:
    """W has changed by at most the share sway·distance. A bound grows by a third of its largest change."""
    shifted = statistics.copy()
    shifted[:, CONSTANT] += distance * (statistics[:, LINEAR] + distance * statistics[:, SQUARE])
    shifted[:, LINEAR] += 2 * distance * statistics[:, SQUARE]
    shifted[:, MAX_CHANGE] = statistics[:, ROUGH_CHANGE] + abs(distance) * (
        statistics[:, ROUGH_SLOPE] + 4 * sway
    )
    return shifted
