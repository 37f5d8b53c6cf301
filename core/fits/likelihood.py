"""Any likelihood along a line of offsets: fitted exactly at a few positions, and interpolated between."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from core.data.design import Design
from core.data.layout import design_matrix
from core.fits import MovedData, TestName
from core.fits.interpolation import Smooth, cells_of, from_derivatives, from_values
from core.fits.move_tests import MoveTests
from core.fits.one_fit_tests import ONE_FIT_TESTS
from core.inference.laws import Law
from core.likelihood.choices import Chooser, MoveTables
from core.likelihood.curves import Point
from core.likelihood.deviances import Workspace, evaluate
from core.likelihood.rows import Rows
from core.likelihood.rules import DevianceRule
from core.runtime.arrays import Floats, Integers
from core.runtime.jit import kernel

_ROUGH_DEVIANCE = 0.025
_ROUGH_STATISTIC = 0.005
_SAME_CURVE = 1e-3  # moves whose gains differ by more can't reach the same span


@dataclass(frozen=True)
class Observations:
    """What all the lines of one likelihood share."""

    design: Design
    rows: Rows
    dispersion: float = 1.0
    """What deviances are divided by. Carving raises it, as it adds noise to the data."""
    unit: float = 1.0
    """Of the linear predictor."""
    centre: float = 0.0
    """What has been taken from the response, in its own units."""
    has_scale: bool = False
    """Whether the response has units of its own, which glmnet takes out of the ridge penalty."""
    at_the_data: dict[int, Point] = field(default_factory=dict)
    """Fits for the lines to start from."""
    memo: dict[Any, Any] = field(default_factory=dict)

    @cached_property
    def matrix(self) -> Floats:
        """The columns in the data's units, on all the rows given."""
        return design_matrix(self.design.values[self.rows.outcome.given_rows], self.rows.sample)

    def places_of(self, rows: Integers) -> Integers:
        """Where these rows of the design stand in the likelihood's arrays."""
        own = self.rows.outcome.rows
        order = own.argsort()
        return order[own.searchsorted(rows, sorter=order)]

    def among(self, given_rows: Integers) -> "Observations":
        """The same models on some of the rows, with the columns still scaled as they are here."""
        whole = self.rows.likelihood
        outcome = type(self.rows.outcome)(self.design, given_rows)
        places = self.places_of(outcome.rows)
        likelihood = outcome.likelihood(
            whole.columns.take(places, axis=1), whole.offset[places], whole.stop_flag
        )
        return replace(
            self, rows=replace(self.rows, outcome=outcome, likelihood=likelihood), at_the_data={}, memo={}
        )


class LikelihoodFits:
    """Meets `Fits`. One unit of t adds `direction` to the offset."""

    def __init__(self, observations: Observations, direction: Floats | None = None) -> None:
        self.observations, rows = observations, observations.rows
        self.curves = rows.curves(direction, observations.at_the_data)
        self.layout, self.models, self.control = rows.sample, rows.models, rows.control
        self.row_count, self.size = len(rows.outcome.rows), rows.outcome.size
        self.nuisance_count = rows.outcome.nuisance_count
        self.further_intercepts = 0 if rows.outcome.fits_intercept else self.nuisance_count
        self.tie = 1e-8 + 4 * rows.likelihood.rounding
        self.memo: dict[Any, Any] = {}
        self._smooth: dict[Any, Smooth] = {}

    def under(self, law: Law) -> Self:
        return self

    def likelihood(self) -> Self:
        return self

    def misfit(self, model: int, at: Floats) -> Floats:
        if model not in self._smooth:
            self._smooth[model] = from_derivatives(
                lambda t: np.array(self.curves.fit(model, t, self._neighbour(model, t))[:3])[:, None],
                _ROUGH_DEVIANCE,
            )
        return (self._smooth[model](at)[0] + self._perfect_misfit) / self.observations.dispersion

    def gains(self, model: int, terms: list[int], at: Floats) -> tuple[Integers, Floats]:
        return self._moves("gains", model, terms, at, lambda: self._smooth_gains(model, terms))

    def _smooth_gains(self, model: int, terms: list[int]) -> Smooth:
        def exact(t: float) -> Floats:
            before = self.curves.fit(model, t)[:3]
            return (before - np.array([self.curves.fit(model ^ 1 << term, t, model)[:3] for term in terms])).T

        return from_derivatives(
            exact, _ROUGH_DEVIANCE, lambda places: self._smooth_gains(model, [terms[each] for each in places])
        )

    def tests(self, model: int, terms: list[int], test: TestName, at: Floats) -> MoveTests:
        def exact(t: float) -> Floats:
            return ONE_FIT_TESTS[test](self.observations.rows.outcome, self.curves, model, terms, t)

        if test in ONE_FIT_TESTS:
            ranks, statistics = self._moves(
                test, model, terms, at, lambda: from_values(exact, _ROUGH_STATISTIC)
            )
        else:
            ranks, gains = self.gains(model, terms, at)
            statistics = np.sign(ranks)[:, None] * gains
        statistics = np.maximum(statistics, 0.0)
        return MoveTests(ranks, np.full(len(terms), math.inf), statistics, statistics)

    def bounded_moves(
        self,
        thresholds: "Callable[[LikelihoodFits], DevianceRule | None]",
        offered: int,
        model: int,
        at: Floats,
    ) -> Integers | None:
        """From kernels that fit only the moves that may win."""
        if (chooser := self.chooser(thresholds, offered)) is None:
            return None
        moves = np.empty(len(at), np.int64)
        for left, right, part in [(0.0, 0.0, slice(1))] if at[0] == at[-1] == 0 else cells_of(at):
            for run in _runs(at, part):
                _, ends, winners = zip(
                    *chooser.pieces(model, left, right, at[run][0], at[run][-1]), strict=True
                )
                moves[run] = np.array(winners)[np.searchsorted(ends[:-1], at[run], "right")]
        return moves

    def chooser(
        self, thresholds: "Callable[[LikelihoodFits], DevianceRule | None]", offered: int
    ) -> Chooser | None:
        if (key := (thresholds, offered)) not in self.memo:
            rule, shared = thresholds(self), self.observations.memo
            if rule and key not in shared:
                shared[key] = MoveTables(self.models, rule, offered)
            self.memo[key] = rule and Chooser(self.curves, shared[key])
        return self.memo[key]

    def deviance(self, model: int) -> float:
        return max(self.curves.fit(model, 0.0).deviance, 0.0) * self.observations.unit**2

    def deviances_at(self, columns: Integers, coefficients: Floats, t: float) -> Floats:
        """For each row of coefficients, with no fitting. A perfect fit has zero."""
        _evaluate_all(
            self.curves.work, columns, coefficients, float(t), deviances := np.empty(len(coefficients))
        )
        return deviances - self.saturated

    def predictor(self, model: int) -> Floats:
        """The model's fit at the data, on all the rows given. As an offset it leaves the model no effect."""
        rows, predictor = self.observations.rows, np.zeros(len(self.observations.design.response))
        evaluate(self.curves.work, self.models.columns(model), self.curves.fit(model, 0.0).coefficients, 0.0)
        predictor[rows.outcome.rows] = self.curves.work.predictor
        return predictor[rows.outcome.given_rows]

    def among(self, part: Observations) -> "LikelihoodFits":
        """The same line on some of the rows."""
        places = self.observations.places_of(part.rows.outcome.rows)
        return LikelihoodFits(part, self.curves.work.direction[places])

    def table(self, columns: list[int], t: float) -> MovedData:
        design, rows = self.observations.design, self.observations.rows
        given = rows.outcome.given_rows
        offset = np.zeros(len(design.response)) if design.offset is None else design.offset.copy()
        offset[rows.outcome.rows] = rows.likelihood.offset - rows.baseline + t * self.curves.work.direction
        response = (
            design.response if design.events is None else np.column_stack([design.response, design.events])
        )
        weights = None if design.weights is None else design.weights[given]
        return MovedData(self.observations.matrix[:, columns], response[given], offset[given], weights)

    @cached_property
    def _perfect_misfit(self) -> float:
        return self.observations.rows.outcome.perfect_misfit()

    @cached_property
    def saturated(self) -> float:
        return self.observations.rows.outcome.saturated_deviance()

    def _neighbour(self, model: int, t: float) -> int | None:
        """The model that was last fitted at t, if it is one move away."""
        last, self.memo[t] = self.memo.get(t, model), model
        return last if (last ^ model).bit_count() == 1 else None

    def _moves(
        self, kind: str, model: int, terms: list[int], at: Floats, make: Callable[[], Smooth]
    ) -> tuple[Integers, Floats]:
        ranks = np.array([self.models.rank_gained(model, term) for term in terms], np.int64)
        if not terms:
            return ranks, np.empty((0, len(at)))
        if (key := (kind, model, *terms)) not in self._smooth:
            self._smooth[key] = make()
        values = self._smooth[key](at) / self.observations.dispersion
        if (
            self.models.has_aliases
        ):  # moves that reach one span tie everywhere, but their fits' errors would not
            order = values[:, 0].argsort(kind="stable")
            for place in (np.abs(np.diff(values[order], axis=0)).max(axis=1) < _SAME_CURVE).nonzero()[0]:
                one, other = order[place : place + 2]
                if self.models.span_the_same(model ^ 1 << terms[one], model ^ 1 << terms[other]):
                    values[other] = values[one]
        return ranks, values


@kernel
def _evaluate_all(
    work: Workspace, columns: Integers, coefficients: Floats, t: float, deviances: Floats
) -> None:
    for index in range(len(deviances)):
        deviances[index] = evaluate(work, columns, coefficients[index], t)


def _runs(at: Floats, part: slice) -> list[slice]:
    """The slice, cut wherever its positions lie far apart: no fit is needed for what is between."""
    cuts = (part.start or 0) + 1 + (np.diff(at[part]) > 0.5).nonzero()[0]
    ends = [part.start or 0, *cuts.tolist(), part.stop]
    return list(map(slice, ends, ends[1:]))
