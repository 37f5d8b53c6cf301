"""The rules of forward selection, for a number of steps that is given or cross-validated."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from core.data.models import Goal
from core.fits import AT_THE_DATA, Fits
from core.records import CandidateError, CrossValidation
from core.runtime.arrays import Floats, Integers
from core.selection.cross_validation import Tuned
from core.selection.moves import Walk, best
from core.selection.procedure import Procedure, Selection, shortfall_warnings
from core.selection.selector import Selections

if TYPE_CHECKING:
    from core.fits.likelihood import LikelihoodFits
    from core.likelihood.rules import DevianceRule
    from core.selection.cross_validation.losses import Losses
    from core.selection.problem import Problem


@dataclass(frozen=True, kw_only=True)
class ForwardSteps(Walk):
    """Add the term with the largest fall in deviance for each degree of freedom, however small."""

    by_correlation: bool = False
    """Instead, the one most correlated with the residual. Only least squares has that."""

    def choose(self, fits: Fits, model: int, offered: int, at: Floats, turn: int) -> Integers:
        tests = fits.tests(model, terms := fits.models.additions(model, offered), "lr", at)
        return best(terms, tests.per_degree(), (tests.ranks > 0)[:, None], fits.tie)

    def explain(self, fits: Fits, offered: int) -> Selection:
        selection = super().explain(fits, offered)
        selection.warnings += shortfall_warnings(len(selection.steps), self.most_steps or 0)
        return selection

    def thresholds(self, fits: "LikelihoodFits") -> "DevianceRule":
        from core.likelihood.rules import LargestFall

        return LargestFall(most_steps=self.most_steps)

    @property
    def is_exact_on_least_squares(self) -> bool:
        return True

    def on_least_squares(self, problem: "Problem") -> Procedure:
        from core.selection.forward.procedure import Forward

        return Forward(problem, self.most_steps or 0, by_correlation=self.by_correlation)


@dataclass(frozen=True, kw_only=True)
class TunedSteps(Tuned):
    """Forward selection on all rows, for the number of steps that predicts held-out rows best."""

    candidates: tuple[int, ...]
    forward: ForwardSteps

    def select(self, fits: Fits, offered: int, at: Floats, goal: Goal) -> Selections:
        outcomes = [
            (index, model, where)
            for index in range(len(self.candidates))
            for model, where in self._after(index).select(fits, offered, at, goal)
            if goal.is_met(model)
        ]
        if outcomes:
            at = np.unique(np.concatenate([where for _, _, where in outcomes]))
            winners = self._losses(fits, offered, at).chosen(self.within_one_error)
            for index, model, where in outcomes:
                if len(won := where[winners[at.searchsorted(where)] == index]):
                    yield model, won

    def explain(self, fits: Fits, offered: int) -> Selection:
        losses = self._losses(fits, offered, AT_THE_DATA)
        winner = int(losses.chosen(self.within_one_error)[0])
        selection = self._after(winner).explain(fits, offered)
        candidates = [
            CandidateError(steps=steps, **figures)
            for steps, figures in zip(self.candidates, losses.figures(), strict=True)
        ]
        selection.cross_validation = CrossValidation(
            candidates=candidates, best_steps=self.candidates[winner]
        )
        return selection

    def _after(self, index: int) -> ForwardSteps:
        return replace(self.forward, most_steps=self.candidates[index])

    def _losses(self, fits: Fits, offered: int, at: Floats) -> "Losses":
        from core.selection.cross_validation.losses import held_out

        folds = held_out(fits.likelihood(), self.folds)
        deviances = np.empty((len(folds.training), len(self.candidates), len(at)))
        for fold, training in enumerate(folds.training):
            for index in range(len(self.candidates)):
                for model, where in self._after(index).select(training, offered, at, Goal()):
                    deviances[fold, index, at.searchsorted(where)] = folds.of_model(fold, model, where)
        return folds.losses(deviances)

    @property
    def is_exact_on_least_squares(self) -> bool:
        return not self.within_one_error

    def on_least_squares(self, problem: "Problem") -> Procedure:
        from core.selection.cross_validation.forward_cv import ForwardCV

        return ForwardCV(
            problem, list(self.candidates), self.folds, by_correlation=self.forward.by_correlation
        )
