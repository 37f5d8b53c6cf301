"""Cross-validation by deviance, in any family.

A fold's deviance is that of all the rows less that of its training rows, at the training fit. For independent
rows that is the held-out rows' own. For Cox it is Verweij and van Houwelingen's (1993), as in glmnet.
"""

from typing import Any, NamedTuple

import numpy as np

from core.errors import OptionError
from core.fits.interpolation import Smooth, from_values
from core.fits.likelihood import LikelihoodFits, Observations
from core.runtime.arrays import Floats, Integers
from core.selection.cross_validation.plan import FoldPlan
from core.selection.cross_validation.runaway import Runaway, runaway_of

_ROUGH_LOSS = 0.001
_HOPELESS = 1e100  # stands in for a deviance that overflows, or has no limit
_TIE = 1e-9


class Losses(NamedTuple):
    """Candidates run from the simplest on."""

    deviances: Floats  # by fold, candidate and position
    counts: Floats  # by fold: the weight of its held-out rows, or for Cox of its events
    unit: float

    def means(self) -> Floats:
        return self.deviances[self.counts > 0].sum(axis=0) / self.counts.sum()

    def std_errors(self) -> Floats:
        counts = self.counts[self.counts > 0, None, None]
        squares = counts * (self.deviances[self.counts > 0] / counts - self.means()) ** 2
        return np.sqrt(squares.sum(axis=0) / counts.sum() / max(len(counts) - 1, 1))

    def chosen(self, within_one_error: bool) -> Integers:
        """By position."""
        means = self.means()
        least = means.argmin(axis=0)[None]
        allowed = np.take_along_axis(means + self.std_errors() if within_one_error else means, least, axis=0)
        return (means <= allowed + _TIE / self.counts.sum()).argmax(axis=0)

    def figures(self) -> list[dict[str, Any]]:
        """For the records of the candidates, at the first position."""
        means, errors = (self.unit**2 * each[:, 0] for each in (self.means(), self.std_errors()))
        has_spread = np.count_nonzero(self.counts) > 1
        return [
            {"error": mean * self.counts.sum(), "mean_loss": mean, "std_error": error if has_spread else None}
            for mean, error in zip(means.tolist(), errors.tolist(), strict=True)
        ]


class FoldLosses:
    """The folds along one line."""

    def __init__(self, fits: LikelihoodFits, parts: list[Observations]) -> None:
        self._fits, self.training = fits, [fits.among(part) for part in parts]
        whole = _count(fits.observations)
        self._counts = np.array([whole - _count(part) for part in parts])
        self._counts[self._counts < 1e-12 * whole] = 0.0
        self._smooth: dict[tuple[int, int], Smooth] = {}

    def deviances(self, columns: Integers, fits: Floats, t: float, own: Floats) -> Floats:
        """For rows of coefficients, whose deviances on their training rows are `own`."""
        return np.fmin(self._fits.deviances_at(columns, fits, t) - own, _HOPELESS)

    def of_model(self, fold: int, model: int, at: Floats) -> Floats:
        """The fold's deviance for a model that is fitted without a penalty."""
        training, columns = self.training[fold], self._fits.models.columns(model)

        def exact(t: float) -> Floats:
            fit = training.curves.fit(model, t).coefficients[None]
            own = training.deviances_at(columns, fit, t)
            if runaway := _runaway(training, model):
                if runaway.is_perfect:
                    return np.array([_HOPELESS])
                fit = runaway.pinned(fit[0])[None]
                own = training.deviances_at(columns, fit, t)
            return self.deviances(columns, fit, t, own)

        found = self._smooth.setdefault((fold, model), from_values(exact, _ROUGH_LOSS))(at)[0]
        return np.where(np.abs(found) > _HOPELESS / 2, _HOPELESS, found)  # so that rounding breaks no tie

    def losses(self, deviances: Floats) -> Losses:
        return Losses(deviances, self._counts, self._fits.observations.unit)


def held_out(fits: LikelihoodFits, plan: FoldPlan) -> FoldLosses:
    shared = fits.observations.memo
    if plan not in shared:
        shared[plan] = _training_sets(fits.observations, plan)
    if plan not in fits.memo:
        fits.memo[plan] = FoldLosses(fits, shared[plan])
    return fits.memo[plan]


def _runaway(training: LikelihoodFits, model: int) -> Runaway | None:
    """The model's fit was the last to be evaluated. All lines share the answer."""
    rows, shared = training.observations.rows, training.observations.memo
    if not rows.outcome.informative_groups(training.curves.work).any():  # no row is fitted perfectly
        return None
    if (key := (Runaway, model)) not in shared:
        shared[key] = runaway_of(rows, model)
    return shared[key]


def _training_sets(observations: Observations, plan: FoldPlan) -> list[Observations]:
    design, outcome = observations.design, observations.rows.outcome
    rows, parts = outcome.given_rows, []
    if design.fold_labels is None and design.matched_sets is not None:
        folds = plan.held_out_sets(design.matched_sets[rows])
    else:
        folds = plan.held_out_rows(
            None if design.fold_labels is None else design.fold_labels[rows], len(rows)
        )
    for held in folds:
        observations.rows.control.raise_if_stopped()
        training = np.delete(rows, held)
        if type(outcome)(design, training).scarcer_outcomes <= 0:
            raise OptionError(
                "One fold of the cross-validation holds all the events, or all the rows without one, so no "
                "model can be trained without it. Use more folds, or a method without cross-validation.",
                option="folds" if design.fold_labels is None else "fold_column",
            )
        parts.append(observations.among(training))
    if all(_count(part) == _count(observations) for part in parts):
        raise OptionError("The rows held out have no events to predict. Hold out more.", option="holdout")
    return parts


def _count(observations: Observations) -> float:
    """What a deviance is averaged over: the events if times are censored, and otherwise the rows."""
    outcome = observations.rows.outcome
    return float(outcome.weights.sum()) if observations.design.events is None else outcome.events
