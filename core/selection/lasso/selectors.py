"""The rules of the lasso and the elastic net, at a penalty that is given or cross-validated."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from core.data.models import Goal, terms_of
from core.fits import Fits
from core.records import CandidateError, CrossValidation
from core.runtime.arrays import Floats
from core.selection.cross_validation import Tuned
from core.selection.procedure import Procedure, Selection
from core.selection.selector import Selections, Selector, grouped

if TYPE_CHECKING:
    from core.fits.elastic_net import ElasticNet
    from core.selection.lasso.tuner import Tuner
    from core.selection.problem import Problem

DEFAULT_GRID = [2 ** (k / 2) for k in range(6, -9, -1)]
"""A linear model's default penalties, over σ/√n. They don't move with y, so lines can be traced exactly."""

PATH_LENGTH = 100
_PATH, _WIDE_PATH = (np.geomspace(1, last, PATH_LENGTH) for last in (1e-4, 0.01))


@dataclass(frozen=True, kw_only=True)
class LassoAtPenalty(Selector):
    """Select the columns whose penalised coefficients are not zero."""

    penalty: float
    l1_ratio: float = 1.0

    @property
    def is_vectorised(self) -> bool:
        return False

    def select(self, fits: Fits, offered: int, at: Floats, goal: Goal) -> Selections:
        net, penalties = _net(fits, offered, self.l1_ratio), np.array([self.penalty])
        return grouped(at, (net.model(net.path(t, penalties)[0][0]) for t in at.tolist()))

    def explain(self, fits: Fits, offered: int) -> Selection:
        from core.selection.lasso.description import penalised_selection

        return penalised_selection(fits.likelihood(), _net(fits, offered, self.l1_ratio), self.penalty)

    @property
    def grid_step(self) -> float:
        return 1 / 16

    @property
    def is_exact_on_least_squares(self) -> bool:
        return self.l1_ratio == 1

    def on_least_squares(self, problem: "Problem") -> Procedure:
        from core.selection.lasso.procedure import Lasso

        return Lasso(problem, self.penalty)


@dataclass(frozen=True, kw_only=True)
class TunedLasso(Tuned):
    """The lasso on all rows, at the penalty whose own predictions of held-out rows are best."""

    penalties: tuple[float, ...] | None = None
    """Falling. None stands for `DEFAULT_GRID`."""
    follows_path: bool = False
    """Whether the penalties are glmnet's instead, which start from the least that selects nothing."""
    l1_ratio: float = 1.0

    @property
    def is_vectorised(self) -> bool:
        return False

    def select(self, fits: Fits, offered: int, at: Floats, goal: Goal) -> Selections:
        return grouped(at, self._tuner(fits, offered).models(at, goal))

    def explain(self, fits: Fits, offered: int) -> Selection:
        tuner = self._tuner(fits, offered)
        penalties, losses = tuner.grid(0.0).tolist(), tuner.at_the_data()
        best = penalties[losses.chosen(self.within_one_error)[0]]
        selection = LassoAtPenalty(penalty=best, l1_ratio=self.l1_ratio).explain(fits, offered)
        candidates = [
            CandidateError(penalty=penalty, **figures)
            for penalty, figures in zip(penalties, losses.figures(), strict=True)
        ]
        selection.cross_validation = CrossValidation(candidates=candidates, best_penalty=best)
        return selection

    def grid(self, fits: Fits, offered: int, t: float) -> Floats:
        observations = fits.likelihood().observations
        if self.follows_path:
            width = fits.models.widths[terms_of(offered)].sum()
            is_wide = width - fits.models.empty > len(observations.rows.outcome.given_rows)
            return _net(fits, offered, self.l1_ratio).largest_penalty(t) * (_WIDE_PATH if is_wide else _PATH)
        if self.penalties:
            return np.array(self.penalties)
        return observations.unit / observations.rows.likelihood.total_weight**0.5 * np.array(DEFAULT_GRID)

    def _tuner(self, fits: Fits, offered: int) -> "Tuner":
        from core.selection.lasso.tuner import Tuner

        if (key := (self, offered)) not in fits.memo:
            fits.memo[key] = Tuner(self, fits, offered, _net(fits, offered, self.l1_ratio))
        return fits.memo[key]

    @property
    def grid_step(self) -> float:
        return 1 / 16

    @property
    def is_exact_on_least_squares(self) -> bool:
        return self.l1_ratio == 1 and not (self.follows_path or self.within_one_error)

    def on_least_squares(self, problem: "Problem") -> Procedure:
        """It holds the penalty fixed too, unless only some columns are."""
        from core.selection.lasso.procedure import LassoCV

        return LassoCV(problem, self.penalties, self.folds)


def _net(fits: Fits, offered: int, l1_ratio: float) -> "ElasticNet":
    from core.fits.elastic_net import ElasticNet

    if (key := (ElasticNet, offered, l1_ratio)) not in fits.memo:
        fits.memo[key] = ElasticNet(fits.likelihood(), offered, l1_ratio)
    return fits.memo[key]
