"""Least squares along a line, where every residual sum of squares is a quadratic in t."""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from core.data.design import Design
from core.data.layout import design_matrix
from core.data.models import Models, terms_of
from core.fits import AT_THE_DATA, MovedData, TestName
from core.fits.likelihood import LikelihoodFits, Observations
from core.fits.move_tests import MoveTests
from core.homotopy.blocks import Blocks, make_blocks
from core.homotopy.fit import SIZE, Fit, load_line, make_fit, move_to
from core.homotopy.gram import private_copy
from core.homotopy.moves import CONSTANT, LINEAR, RANK, SQUARE, make_table, measure_moves
from core.homotopy.term_sets import term_set
from core.inference.laws import Law
from core.linear.noise_level import NoiseLevel
from core.linear.sample import Sample
from core.linear.system import Line
from core.linear.whitened import Whitened
from core.runtime.arrays import STAY, Floats, Integers
from core.runtime.control import Control
from core.runtime.jit import kernel

_LEAST_RSS = 1e-15  # the response has unit length


@dataclass(frozen=True)
class Regression:
    """What all the lines of one response share."""

    design: Design
    rows: Integers
    sample: Sample
    whitened: Whitened
    models: Models
    noise: NoiseLevel
    size: int
    control: Control
    observations: Callable[[], Observations]


class LeastSquaresFits:
    """Meets `Fits`."""

    tie = 1e-9

    def __init__(self, regression: Regression, line: Line) -> None:
        self._regression, self._origin, self._line = regression, line.origin, line._replace(origin=0.0)
        self.layout, self.models, self.control = regression.sample, regression.models, regression.control
        self.row_count, self.size = len(regression.rows), regression.size
        self._is_unknown, self._variance = regression.noise.is_unknown, regression.whitened.sigma**2
        self.nuisance_count, self.further_intercepts = int(self._is_unknown), 0
        self.memo: dict[Any, Any] = {}

        system, seen = regression.whitened.system, regression.whitened.seen(self._line)
        self._fit = make_fit(gram := private_copy(system.gram), self.control.stop_flag)
        self._blocks, cross = make_blocks(gram, 1), system.cross_along(seen, gram)
        load_line(self._fit, cross)
        # ‖y(t)‖², which like every quadratic here is held as its three coefficients.
        if seen.vector is None:
            linear, square = cross[:, seen.columns] @ seen.weights
        else:
            linear, square = system.response @ seen.vector, seen.vector @ seen.vector
        self._plain_total = self._total = np.array([1.0, 2 * linear, square])
        self._tables: dict[int, Floats] = {}

    def under(self, law: Law) -> Self:
        """The noise E(t) = σ̂²·(R² − x²) gives way as the statistic x grows."""
        if not self._regression.noise.moves_with_line:
            return self
        other = copy.copy(self)
        other._total = self._plain_total - self._variance * np.array([0.0, 2 * law.observed, 1.0])
        return other

    def misfit(self, model: int, at: Floats) -> Floats:
        rss = self._rss(model, self._powers(at))
        if not self._is_unknown:
            return rss / self._variance
        return self.row_count * (
            np.log(rss / self.row_count) + 2 * math.log(self._regression.sample.response_scale)
        )

    def gains(self, model: int, terms: list[int], at: Floats) -> tuple[Integers, Floats]:
        ranks, falls, rss = self._moves(model, terms, at)
        if not self._is_unknown:
            return ranks, falls / self._variance
        return ranks, self.row_count * np.log(rss / np.maximum(rss - falls, _LEAST_RSS))

    def tests(self, model: int, terms: list[int], test: TestName, at: Floats) -> MoveTests:
        """Every kind of test is the partial F test here, or χ² if sigma is known."""
        ranks, falls, rss = self._moves(model, terms, at)
        changes = np.abs(falls) / self._variance
        if not self._is_unknown:
            return MoveTests(ranks, np.full(len(terms), math.inf), changes, changes)
        residual_df = self.row_count - self._table(model)[RANK, STAY] - np.maximum(ranks, 0)
        larger_rss = np.maximum(rss - np.maximum(falls, 0.0), _LEAST_RSS)
        return MoveTests(ranks, residual_df, np.abs(falls) * residual_df[:, None] / larger_rss, changes)

    def bounded_moves(self, thresholds: Any, offered: int, model: int, at: Floats) -> None:
        """One sweep gives every move, so none is worth ruling out."""

    def deviance(self, model: int) -> float:
        return float(self._rss(model, self._powers(AT_THE_DATA))[0]) * self._regression.whitened.unit**2

    def likelihood(self) -> LikelihoodFits:
        return self._likelihood

    def table(self, columns: list[int], t: float) -> MovedData:
        design, rows, sample = self._regression.design, self._regression.rows, self._regression.sample
        if (key := (MovedData, *columns)) not in self.memo:
            self.memo[key] = design_matrix(design.values[rows], sample)[:, columns]
        response = (
            sample.response_centre + sample.in_data_units(sample.response) + (t + self._origin) * self._slope
        )
        return MovedData(self.memo[key], response, None, sample.weights)

    @cached_property
    def _slope(self) -> Floats:
        """What a unit of t adds to the response, in its own units."""
        line, sample = self._line, self._regression.sample
        return sample.in_data_units(
            sample.matrix[:, line.columns] @ line.weights if line.vector is None else line.vector
        )

    @cached_property
    def _likelihood(self) -> LikelihoodFits:
        observations = self._regression.observations()
        return LikelihoodFits(observations, -self._slope / observations.unit)

    def _powers(self, at: Floats) -> Floats:
        at = at + self._origin
        return np.array([np.ones(len(at)), at, at * at])

    def _rss(self, model: int, powers: Floats) -> Floats:
        return np.maximum((self._total - self._table(model)[:3, STAY]) @ powers, _LEAST_RSS)

    def _moves(self, model: int, terms: list[int], at: Floats) -> tuple[Integers, Floats, Floats]:
        """Each one's rank and fall in RSS, and the model's own RSS."""
        table, powers = self._table(model), self._powers(at)
        moves = table.take(terms, axis=1)
        ranks = moves[RANK].astype(np.int64)
        if self._is_unknown:  # a model that fits every row has no noise to judge it by
            ranks[table[RANK, STAY] + np.maximum(ranks, 0) >= self.row_count] = 0
        return ranks, moves[:3].T @ powers, self._rss(model, powers)

    def _table(self, model: int) -> Floats:
        if model not in self._tables:
            self.control.raise_if_stopped()
            table = self._tables[model] = make_table(self._fit.gram)
            _measure(self._fit, self._blocks, term_set(terms_of(model), self.models.term_count), table)
        return self._tables[model]


@kernel
def _measure(fit: Fit, blocks: Blocks, model: Integers, table: Floats) -> None:
    """A table of moves, whose column STAY holds the model's rank and the sum of squares that it explains."""
    move_to(fit, model)
    measure_moves(fit, blocks, table, True)
    table[RANK, STAY] = fit.tally[SIZE]
    for column in fit.factor.columns[: fit.tally[SIZE]]:
        table[CONSTANT, STAY] += fit.value[0, column] * fit.cross[0, column]
        table[LINEAR, STAY] += 2 * fit.value[0, column] * fit.cross[1, column]
        table[SQUARE, STAY] += fit.value[1, column] * fit.cross[1, column]
