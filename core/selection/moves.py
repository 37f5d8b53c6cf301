"""Searches that move one term at a time: the walk, its ties, its cycles and its path, for any rule."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from core.data.design import Term
from core.data.models import Goal, model_of, terms_of
from core.errors import OptionError
from core.fits import AT_THE_DATA, Fits
from core.phrases import listed
from core.runtime.arrays import STAY, Floats, Integers
from core.selection.procedure import Held, Procedure, Selection, Step, aliased_start_warnings
from core.selection.selector import NoSelection, Selections, Selector, first_best

if TYPE_CHECKING:
    from core.fits.likelihood import LikelihoodFits, Observations
    from core.likelihood.rules import DevianceRule


class _State(NamedTuple):
    model: int
    turn: int = 0  # for a rule that does different things in turn
    steps: int = 0


@dataclass(frozen=True, kw_only=True)
class Walk(Selector):
    adds: bool = True
    drops: bool = False
    starts_full: bool = False
    start_terms: tuple[str, ...] = ()
    most_steps: int | None = None
    ends_on_return: bool = False
    """Whether coming back to a model ends the search. Otherwise it would cycle, and so selects nothing."""

    def choose(self, fits: Fits, model: int, offered: int, at: Floats, turn: int) -> Integers:
        """By position: the term to move, or STAY."""
        raise NotImplementedError

    def next_turn(self, turn: int, *, moved: bool) -> int | None:
        """None ends the search."""
        return 0 if moved else None

    def score(self, fits: Fits, model: int) -> float:
        """What the path shows for a model."""
        return fits.deviance(model)

    def p_value(self, fits: Fits, model: int, term: int) -> float | None:
        """The one that decided a move from this model, if one did."""
        return None

    def thresholds(self, fits: "LikelihoodFits") -> "DevianceRule | None":
        """The rule as thresholds on the fall in deviance, if it is one. Most moves then need no fit."""
        return None

    def on_likelihood(self, observations: "Observations", held: Held) -> Procedure | None:
        from core.selection.likelihood_search import search_by_thresholds

        return search_by_thresholds(self, observations, held)

    def select(self, fits: Fits, offered: int, at: Floats, goal: Goal) -> Selections:
        if goal.model & ~offered:
            return
        ends_where_it_stays = self.most_steps is None and not self.ends_on_return
        if goal.is_whole and ends_where_it_stays:
            at = at[self._move(fits, goal.model, offered, at, 0) == STAY]
        if len(at):
            yield from self._walk(fits, offered, at, goal, None)

    def explain(self, fits: Fits, offered: int) -> Selection:
        models, path = fits.models, list[tuple[int, int]]()
        ((last, _),) = self._walk(fits, offered, AT_THE_DATA, Goal(), path)
        selection = Selection(terms_of(last), [], [])
        for model, term in path:
            reached, rank = model ^ 1 << term, models.rank_gained(model, term)
            p_value = self.p_value(fits, model, term) if rank else None  # a redundant term leaves untested
            selection.steps.append(Step(term, rank, 0.0, reached > model, p_value))
            selection.scores.append(self.score(fits, reached))
        if self.starts_full:
            selection.warnings += aliased_start_warnings(models.names(offered & ~self.start(fits, offered)))
        return selection

    def start(self, fits: Fits, offered: int) -> int:
        models = fits.models
        if self.start_terms:
            named = model_of(self.named_start(fits.layout.terms))
            return models.without_redundant(models.forced | named & offered)
        if not self.starts_full:
            return models.forced
        if models.has_aliases and models.rank(offered) >= fits.row_count:
            raise NoSelection(
                "The full model has as many columns as there are rows that bear on the fit, so it has no "
                "unique fit to start from. Use start=empty with direction both or forward.",
                option="start",
            )
        return models.without_redundant(offered)

    def named_start(self, terms: Sequence[Term]) -> list[int]:
        """The places of `start_terms` and of all their margins."""
        places = {place for place, term in enumerate(terms) if term.name in self.start_terms}
        while lacking := {margin for place in places for margin in terms[place].margins} - places:
            places |= lacking
        return sorted(places)

    def _walk(
        self, fits: Fits, offered: int, at: Floats, goal: Goal, path: list[tuple[int, int]] | None
    ) -> Selections:
        """Move by move, so that positions which reach one model in different orders go on together."""
        states = {_State(self.start(fits, offered)): np.ones(len(at), bool)}
        visited: defaultdict[tuple[int, int], np.ndarray] = defaultdict(lambda: np.zeros(len(at), bool))
        while states:
            following: defaultdict[_State, np.ndarray] = defaultdict(lambda: np.zeros(len(at), bool))
            for (model, turn, steps), here in states.items():
                fits.control.raise_if_stopped()
                if steps == self.most_steps:
                    yield model, at[here]
                    continue
                visited[model, turn] |= here
                moves = np.full(len(at), STAY - 1)
                moves[here] = chosen = self._move(fits, model, offered, at[here], turn)
                for move in sorted(set(chosen.tolist())):
                    there, next_turn = moves == move, self.next_turn(turn, moved=move != STAY)
                    if next_turn is None:
                        if goal.path is None or steps == len(goal.path):
                            yield model, at[there]
                    elif move == STAY:
                        following[_State(model, next_turn, steps)] |= there
                    elif self._may_reach(goal, steps, move):
                        reached = model ^ 1 << move
                        returning = there & visited.get((reached, next_turn), False)
                        if path is not None:
                            self._record(fits, path, model, move, returns=bool(returning[0]))
                        if self.ends_on_return and returning.any():  # a removal is made, an addition is not
                            yield min(model, reached), at[returning]
                        following[_State(reached, next_turn, steps + 1)] |= there & ~returning
            states = {state: here for state, here in following.items() if here.any()}

    def _move(self, fits: Fits, model: int, offered: int, at: Floats, turn: int) -> Integers:
        if self.drops and (term := fits.models.redundant(model)) is not None:  # as in R, it leaves first
            return np.full(len(at), term)
        moves = fits.bounded_moves(self.thresholds, offered, model, at)
        return self.choose(fits, model, offered, at, turn) if moves is None else moves

    def _may_reach(self, goal: Goal, steps: int, move: int) -> bool:
        if goal.path is not None:
            return goal.path[steps : steps + 1] == (move,)
        if self.adds and (self.drops or not goal.is_whole):
            return True
        return bool(goal.model >> move & 1) == self.adds  # a one-way move can't be undone

    def _record(
        self, fits: Fits, path: list[tuple[int, int]], model: int, move: int, *, returns: bool
    ) -> None:
        reached = model ^ 1 << move
        if returns and not self.ends_on_return:
            since = [earlier for earlier, _ in path].index(reached)
            raise cycle_error(
                [fits.layout.terms[term].name for term in sorted({move, *dict(path[since:]).values()})]
            )
        if not returns or reached < model:
            path.append((model, move))


def best(terms: list[int], scores: Floats, eligible: np.ndarray, tie: float) -> Integers:
    """By position: the eligible term with the highest score, the earliest of equals, or else STAY."""
    if not terms:
        return np.full(scores.shape[1], STAY)
    winners = np.array(terms)[first_best(np.where(eligible, scores, -1e300), tie)]
    return np.where(np.broadcast_to(eligible, scores.shape).any(axis=0), winners, STAY)


def cycle_error(names: list[str]) -> OptionError:
    """For a search by p-values that has come back to a model, by moving these terms."""
    return OptionError(
        f"The selection never ends: {listed(names)} keep entering and leaving in turn. Lower p_enter, raise "
        "p_remove, or force or exclude one of those terms.",
        option="p_enter",
    )
