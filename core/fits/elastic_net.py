"""glmnet's elastic net: −ℓ/n + λ·Σ[α·s|β| + (1 − α)·s²β²/2], with s a column's standard deviation."""

import math

import numpy as np

from core.data.models import terms_of
from core.errors import NumericalError
from core.fits.interpolation import from_values
from core.fits.likelihood import LikelihoodFits, Observations
from core.fits.proximal_newton import descend, make_net
from core.likelihood.deviances import evaluate
from core.runtime.arrays import Floats, Integers

_CONSTANT = 1e-9  # a standard deviation this small beside that on all the rows
_ROUGH_SCORE = 1e-3
_STRIDES, _ON_THE_WAY = (1, 16, 256), 1e-3
_LARGEST_JUMP = 2.0  # from nothing, a penalty is approached in steps of this ratio


class ElasticNet:
    """For one thread. Penalties are in the data's units, and coefficients are standardised, by column."""

    def __init__(self, fits: LikelihoodFits, offered: int, l1_ratio: float) -> None:
        self._fits, self._unit, observations = fits, fits.observations.unit, fits.observations
        if (key := (ElasticNet, offered, l1_ratio)) not in observations.memo:
            observations.memo[key] = _penalty_weights(observations, offered, l1_ratio)
        self._weights = self._columns, self._l1, _ = observations.memo[key]
        self._net, self._is_warm = make_net(*self._weights), False
        self._scores = from_values(self._scores_at, _ROUGH_SCORE)
        self._largest: dict[float, float] = {}

    def largest_penalty(self, t: float) -> float:
        """The least at which nothing is selected."""
        if t not in self._largest:
            shares = np.abs(self._scores(np.array([t]))[:, 0]) / self._l1[self._l1 > 0]
            self._largest[t] = self._unit * max(float(shares.max(initial=0.0)), 1e-100)
        return self._largest[t]

    def _scores_at(self, t: float) -> Floats:
        """Of the penalised columns, at the fit of the forced ones."""
        curves, models = self._fits.curves, self._fits.models
        evaluate(curves.work, models.columns(models.forced), curves.fit(models.forced, t).coefficients, t)
        return (curves.work.likelihood.columns @ curves.work.residuals)[self._l1 > 0]

    def path(self, t: float, penalties: Floats, tolerance: float = 0.0) -> tuple[Floats, Floats]:
        """The coefficients and the deviance at each of these falling penalties."""
        tolerance = max(tolerance, self._fits.curves.work.likelihood.precision)
        if self._is_warm and (found := self._descend(t, penalties, tolerance)):
            return found
        for strides in _STRIDES:  # start again from nothing at the data, and come to t gradually
            self._net, self._is_warm = make_net(*self._weights), True
            top = max(self.largest_penalty(0.0), penalties[0])
            count = 1 + math.ceil(math.log(top / penalties[0], _LARGEST_JUMP))
            stops = np.linspace(0, t, strides + 1)[1:-1].tolist()
            if (
                self._descend(0.0, np.geomspace(top, penalties[0], count), tolerance)
                and all(self._descend(stop, penalties[:1], _ON_THE_WAY) for stop in stops)
                and (found := self._descend(t, penalties, tolerance))
            ):
                return found
        raise NumericalError(
            "The penalised fit did not converge, so no result is given. Use larger penalties, and look for "
            "extreme values, and for a forced column that nearly determines the response."
        )

    def model(self, coefficients: Floats) -> int:
        """Of the forced columns, and those that are not zero."""
        chosen = (coefficients[self._columns] != 0) | (self._l1[self._columns] == 0)
        models = self._fits.models
        return models.of_columns(sorted({*range(models.empty), *self._columns[chosen].tolist()}))

    def _descend(self, t: float, penalties: Floats, tolerance: float) -> tuple[Floats, Floats] | None:
        curves, ridge = self._fits.curves, 1.0
        if self._fits.observations.has_scale and self._net.l2.any():
            ridge = math.sqrt(
                curves.work.likelihood.total_weight / curves.fit(self._fits.models.empty, t).deviance
            )
        path, deviances = np.zeros((len(penalties), len(self._l1))), np.empty(len(penalties))
        solved = descend(
            curves.work, self._net, float(t), penalties / self._unit, ridge, tolerance, path, deviances
        )
        return (path, deviances - self._fits.saturated) if solved == len(penalties) else None


def _penalty_weights(
    observations: Observations, offered: int, l1_ratio: float
) -> tuple[Integers, Floats, Floats]:
    """The columns that can get a coefficient, and by column what |β| and β²/2 cost at a penalty of 1."""
    sample, models, rows = (
        observations.rows.sample,
        observations.rows.models,
        observations.rows.outcome.given_rows,
    )
    weights = np.ones(len(rows)) if observations.design.weights is None else observations.design.weights[rows]
    matrix = (observations.matrix - sample.centres) / np.where(sample.scales > 0, sample.scales, np.inf)
    centred = matrix - weights @ matrix / weights.sum()
    spreads = np.sqrt(weights @ centred**2 / weights.sum())
    free = np.zeros(len(spreads), bool)
    for term in terms_of(offered & ~models.forced):
        free[sample.columns_of(term)] = True
    free &= spreads * math.sqrt(weights.sum()) > _CONSTANT
    if l1_ratio == 1:  # copies of a column would share its coefficient in any proportion, so the first has it
        probes = np.random.default_rng(0).standard_normal((2, len(rows))) / math.sqrt(len(rows))
        marks = np.abs(probes @ centred[:, free] / spreads[free]).round(8)
        free[np.delete(free.nonzero()[0], np.unique(marks, axis=1, return_index=True)[1])] = False
    spreads[~free] = 0.0
    columns = np.union1d(models.columns(models.forced), free.nonzero()[0])
    return columns, weights.sum() * l1_ratio * spreads, weights.sum() * (1 - l1_ratio) * spreads**2
