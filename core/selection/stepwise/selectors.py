"""The rules of stepwise selection."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from core.fits import AT_THE_DATA, Fits, TestName
from core.runtime.arrays import STAY, Floats, Integers
from core.selection.criteria import Criterion
from core.selection.moves import Walk, best
from core.selection.procedure import Procedure

if TYPE_CHECKING:
    from core.fits.likelihood import LikelihoodFits
    from core.likelihood.rules import DevianceRule
    from core.selection.problem import Problem


@dataclass(frozen=True, kw_only=True)
class _Stepwise(Walk):
    def on_least_squares(self, problem: "Problem") -> Procedure:
        from core.selection.stepwise.procedure import Stepwise

        assert isinstance(self, ByCriterion | ByTests)
        return Stepwise(problem, self)

    def _scope(self, fits: "LikelihoodFits") -> dict[str, Any]:
        dispersion = fits.observations.dispersion
        return {
            "adds": self.adds,
            "drops": self.drops,
            "most_steps": self.most_steps,
            "dispersion": dispersion,
        }


@dataclass(frozen=True, kw_only=True)
class ByCriterion(_Stepwise):
    """R's step(): make the move that lowers the criterion most, until none does."""

    criterion: Criterion

    def choose(self, fits: Fits, model: int, offered: int, at: Floats, turn: int) -> Integers:
        models, rank = fits.models, fits.models.rank(model)
        terms = sorted(models.additions(model, offered) * self.adds + models.drops(model) * self.drops)
        ranks, gains = fits.gains(model, terms, at)
        falls = gains - (self.criterion.cost(fits, rank + ranks) - self.criterion.cost(fits, rank))[:, None]
        return best(terms, falls, (falls > fits.tie) & (ranks != 0)[:, None], fits.tie)

    def score(self, fits: Fits, model: int) -> float:
        return float(self.criterion.value(fits, model, AT_THE_DATA)[0])

    @property
    def is_exact_on_least_squares(self) -> bool:
        return self.criterion.is_linear

    def thresholds(self, fits: "LikelihoodFits") -> "DevianceRule | None":
        from core.likelihood.rules import LowestCriterion

        penalty = self.criterion.per_degree(fits.size)
        return LowestCriterion(penalty=penalty, **self._scope(fits)) if self.criterion.is_linear else None


@dataclass(frozen=True, kw_only=True)
class ByTests(_Stepwise):
    """Remove the weakest term that fails its test, or else add the strongest that passes."""

    p_enter: float
    p_remove: float
    enter_test: TestName = "lr"
    remove_test: TestName = "lr"
    ranks_by_p_value: bool = False
    """Otherwise the statistic for each degree of freedom says which term is the strongest."""

    def choose(self, fits: Fits, model: int, offered: int, at: Floats, turn: int) -> Integers:
        moves = self.removal(fits, model, at) if self.drops else np.full(len(at), STAY)
        if self.adds and (undecided := moves == STAY).any():
            moves[undecided] = self.addition(fits, model, offered, at[undecided])
        return moves

    def removal(self, fits: Fits, model: int, at: Floats) -> Integers:
        tests = fits.tests(model, terms := fits.models.drops(model), self.remove_test, at)
        strengths = tests.significance() if self.ranks_by_p_value else tests.per_degree()
        return best(terms, -strengths, tests.margins(self.p_remove) < -fits.tie, fits.tie)

    def addition(self, fits: Fits, model: int, offered: int, at: Floats) -> Integers:
        tests = fits.tests(model, terms := fits.models.additions(model, offered), self.enter_test, at)
        strengths = tests.significance() if self.ranks_by_p_value else tests.per_degree()
        return best(terms, strengths, tests.margins(self.p_enter) > fits.tie, fits.tie)

    def p_value(self, fits: Fits, model: int, term: int) -> float:
        test = self.remove_test if model >> term & 1 else self.enter_test
        return float(fits.tests(model, [term], test, AT_THE_DATA).p_values()[0, 0])

    @property
    def is_exact_on_least_squares(self) -> bool:
        return not self.ranks_by_p_value

    def thresholds(self, fits: "LikelihoodFits") -> "DevianceRule | None":
        from core.likelihood.rules import LikelihoodRatioTests

        if self.ranks_by_p_value or {self.enter_test, self.remove_test} != {"lr"}:
            return None
        return LikelihoodRatioTests(p_enter=self.p_enter, p_remove=self.p_remove, **self._scope(fits))


_OPENING, _FIRST, _SECOND, _LAST_CHANCE = range(4)


@dataclass(frozen=True, kw_only=True)
class ByTestsInTurn(ByTests):
    """Stata's order. From the full model: a removal, and then a removal and an addition in turn.

    From the empty model, the reverse. It ends if the opening try fails, or if a whole round does.
    """

    def choose(self, fits: Fits, model: int, offered: int, at: Floats, turn: int) -> Integers:
        if (turn in (_OPENING, _FIRST)) == self.starts_full:
            return self.removal(fits, model, at)
        return self.addition(fits, model, offered, at)

    def next_turn(self, turn: int, *, moved: bool) -> int | None:
        if turn == _FIRST:
            return _SECOND if moved else _LAST_CHANCE
        return _FIRST if moved or turn == _SECOND else None
