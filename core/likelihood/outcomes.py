"""A response as a likelihood sees it, for the families whose rows are independent."""

import math
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from scipy import special

from core.data.design import Design
from core.likelihood.deviances import Likelihood, Workspace, weigh
from core.likelihood.losses.logistic import logistic_loss
from core.likelihood.losses.poisson import poisson_loss
from core.likelihood.losses.squares import squared_error_loss
from core.records import Notice
from core.runtime.arrays import Flags, Floats, Integers
from core.runtime.dispatch import Handle

if TYPE_CHECKING:
    from core.likelihood.maximum import Maximum

_PRECISION = 1e-10  # of a deviance, unless its rounding error is larger
_NO_DEVIANCE = 1e-9
_VANISHED = 30  # a row whose variance is within this many times the precision is fitted perfectly


class Description(NamedTuple):
    """What only this family says of a fit."""

    fields: dict[str, Any]  # of the result
    warnings: list[Notice]


class Outcome:
    """Some rows of a design's response. Its arrays are in the order of `rows`."""

    has_score_bound: ClassVar[bool] = True
    """Whether the bound in `bounds.py` holds, so that a move can be ruled out without being fitted."""
    fits_intercept: ClassVar[bool] = True
    """False if adding a constant to every row's η changes nothing."""
    has_independent_rows: ClassVar[bool] = True
    """Whether the expected information is diagonal in the rows. If not, it needs `score_residuals`."""
    leaves_single_rows_out: ClassVar[bool] = True
    """Whether a sandwich without clusters is corrected for each row's pull on the fit."""
    counts_events: ClassVar[bool] = True
    """Whether `events` is worth reporting."""
    family_for_overdispersion: ClassVar[str | None] = None
    is_skewed_by_few_events: ClassVar[bool] = False
    """Whether an estimate that rests on few events needs the signed root of its deviance."""

    def __init__(self, design: Design, rows: Integers) -> None:
        self.given_rows = self.rows = rows
        self.response = design.response[rows]
        self.weights = np.ones(len(rows)) if design.weights is None else design.weights[rows]
        self.offset = np.zeros(len(rows)) if design.offset is None else design.offset[rows]
        self.blocks: Integers | None = None
        """By row, if there are several: the groups of rows that have a baseline each."""

    @property
    def events(self) -> float:
        return float(self.weights @ self.response)

    @property
    def scarcer_outcomes(self) -> float:
        """The count that limits how many columns the data can support."""
        return self.events

    @property
    def scarcer_kind(self) -> str:
        return "events" if self.scarcer_outcomes == self.events else "outcomes without the event"

    @property
    def weights_count_rows(self) -> bool:
        """Whether a row stands for several subjects that had the same outcome."""
        return bool(self.weights.max() > 1 and (self.weights == self.weights.round()).all())

    @property
    def size(self) -> int:
        """The n of BIC."""
        return len(self.rows)

    @property
    def nuisance_count(self) -> int:
        """The parameters that the loss fits by itself, such as theta or cut-points."""
        return 0

    def loss(self) -> Handle:
        raise NotImplementedError

    def saturated_deviance(self) -> float:
        """The least that `evaluate` could give, were each row's η free."""
        return 0.0

    def expected_weigh(self, work: Workspace, vector: Floats, product: Floats) -> None:
        """Like `weigh`, for the information from which standard errors come."""
        weigh(work, vector, product)

    def baseline(self) -> float:
        """About the intercept of the empty model."""
        raise NotImplementedError

    def perfect_misfit(self) -> float:
        """−2 times the log-likelihood, as R counts it, less the deviance."""
        raise NotImplementedError

    def likelihood(self, columns: Floats, offset: Floats, stop_flag: Flags) -> Likelihood:
        total_weight = float(self.weights.sum())
        rounding = 1e-14 * (total_weight + self.events)
        lowest, highest = columns.min(axis=1), columns.max(axis=1)
        return Likelihood(
            loss=self.loss(),
            columns=columns,
            extents=np.maximum(highest, -lowest) if self.fits_intercept else highest - lowest,
            weights=self.weights,
            offset=offset,
            is_diagonal=self.has_independent_rows and not self.nuisance_count,
            has_score_bound=self.has_score_bound,
            saturated=0.0,
            rounding=rounding,
            precision=_PRECISION * min(1.0, total_weight / len(self.rows)) + rounding,
            cancelled=0.0,
            total_weight=total_weight,
            stop_flag=stop_flag,
        )

    def convex_guide(self, likelihood: Likelihood) -> Likelihood | None:
        """Where the deviance may have two minima: a convex one that is never below it, and near to one."""
        return None

    def variances(self, work: Workspace) -> Floats:
        """By row, at the fit in `work`: the expected information, were any baseline or cut-points known."""
        return work.loss.state.variances

    def score_residuals(self, work: Workspace, column: Floats) -> Floats:
        """Each row's part in one column's score, at the fit in `work`."""
        raise NotImplementedError

    def describe(self, fit: "Maximum", is_sandwich: bool) -> Description:
        return Description({}, [])

    def informative_groups(self, work: Workspace) -> Integers:
        """By row: −1 if the fit in `work` leaves it no information, else the group in which it has some."""
        return np.where((self.variances(work) < least_variance(work)) & self.is_extreme(), -1, 0)

    def explained(self, deviance: float, null_deviance: float) -> float | None:
        """The family's R²: the share of the empty model's deviance that a model removes."""
        return 1 - deviance / null_deviance if null_deviance > _NO_DEVIANCE else None

    def plotted_residuals(self, work: Workspace) -> Floats:
        """Pearson's."""
        return work.residuals / np.sqrt(np.maximum(self.variances(work), least_variance(work)))

    def pearson_parts(self, work: Workspace) -> tuple[Floats, Floats, Floats] | None:
        """By row, for the test of overdispersion: the squared Pearson residual, the part of it that is
        linear in the response, and half the variance of the rest. None if the data can't show any."""
        return None

    def is_extreme(self) -> np.ndarray:
        """By row: whether only an infinite η would fit it."""
        return self.response == 0


def least_variance(work: Workspace) -> float:
    return _VANISHED * work.likelihood.precision


class Comparisons(Outcome):
    """Only differences between rows count, since a baseline or the cut-points take the intercept's place."""

    fits_intercept = False
    has_independent_rows = False

    def baseline(self) -> float:
        return 0.0

    def perfect_misfit(self) -> float:
        return 0.0

    def likelihood(self, columns: Floats, offset: Floats, stop_flag: Flags) -> Likelihood:
        plain = super().likelihood(columns, offset, stop_flag)
        return plain._replace(cancelled=self.events / plain.total_weight)


class Measurements(Outcome):
    """Its deviance is the weighted residual sum of squares."""

    def loss(self) -> Handle:
        return squared_error_loss(self.response, self.weights)

    @property
    def scarcer_outcomes(self) -> float:
        return len(self.rows)

    def baseline(self) -> float:
        return float(np.average(self.response - self.offset, weights=self.weights))

    def perfect_misfit(self) -> float:
        """With a variance of 1."""
        return float(np.log(2 * math.pi / self.weights).sum())

    def likelihood(self, columns: Floats, offset: Floats, stop_flag: Flags) -> Likelihood:
        """The tolerances take the response's units."""
        errors = np.abs(self.response - offset)
        rounding = 1e-14 * float(self.weights @ (errors * (errors + np.abs(self.response))))
        precision = _PRECISION * float(np.mean(self.weights * errors**2)) + rounding or _PRECISION
        return super().likelihood(columns, offset, stop_flag)._replace(rounding=rounding, precision=precision)

    def is_extreme(self) -> np.ndarray:
        return np.zeros(len(self.rows), bool)


class Proportions(Outcome):
    """Each row's share of successes. Its weight is its number of trials."""

    def loss(self) -> Handle:
        return logistic_loss(self.response, self.weights)

    @property
    def scarcer_outcomes(self) -> float:
        return min(self.events, float(self.weights.sum()) - self.events)

    @property
    def weights_count_rows(self) -> bool:
        return super().weights_count_rows and bool(self.is_extreme().all())

    def baseline(self) -> float:
        total = self.weights.sum()
        return float(special.logit(self.events / total) - self.weights @ self.offset / total)

    def perfect_misfit(self) -> float:
        trials, successes = self.weights, self.weights * self.response
        orders = (
            special.gammaln(trials + 1)
            - special.gammaln(successes + 1)
            - special.gammaln(trials - successes + 1)
        )
        return self._entropy() - 2 * float(orders.sum())

    def likelihood(self, columns: Floats, offset: Floats, stop_flag: Flags) -> Likelihood:
        return super().likelihood(columns, offset, stop_flag)._replace(saturated=self._entropy())

    def pearson_parts(self, work: Workspace) -> tuple[Floats, Floats, Floats] | None:
        if self.is_extreme().all():  # then weights count rows that are alike, and not trials
            return None
        ratios = work.residuals / np.maximum(self.variances(work), least_variance(work))
        return (
            ratios * work.residuals,
            ratios * np.tanh(-work.predictor / 2),
            1 - 1 / self.weights.clip(min=1),
        )

    def is_extreme(self) -> np.ndarray:
        return (self.response == 0) | (self.response == 1)

    def _entropy(self) -> float:
        return 2 * float(self.weights @ (special.entr(self.response) + special.entr(1 - self.response)))


class Counts(Outcome):
    family_for_overdispersion = "negative_binomial"

    def loss(self) -> Handle:
        return poisson_loss(self.response, self.weights)

    def baseline(self) -> float:
        return math.log(self.events) - float(special.logsumexp(self.offset, b=self.weights))

    def perfect_misfit(self) -> float:
        counts = self.response
        return 2 * float(self.weights @ (special.gammaln(counts + 1) + counts + special.entr(counts)))

    def pearson_parts(self, work: Workspace) -> tuple[Floats, Floats, Floats] | None:
        ratios = work.residuals / np.maximum(self.variances(work), least_variance(work))
        return ratios * work.residuals / self.weights, ratios, np.ones(len(ratios))
