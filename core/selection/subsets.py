"""All subsets: the model with the least criterion, by branch and bound (Furnival and Wilson 1974)."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from core.choice import Room
from core.data.design import Design
from core.data.models import Goal, model_of, terms_of
from core.data.outlook import Outlook
from core.errors import OptionError
from core.fits import AT_THE_DATA, Fits
from core.phrases import counted
from core.records import CrossValidation
from core.runtime.arrays import Floats
from core.selection.criteria import Criterion
from core.selection.effort import Effort, Sizes
from core.selection.method import Method
from core.selection.procedure import Selection
from core.selection.selector import NoSelection, Selections, Selector, grouped

_SHOWN = 5
_MOST_BOUNDED = {True: 30, False: 20}  # terms, for least squares or not
_MOST_LISTED = {True: 100_000, False: 10_000}  # subsets
_MOST_ASCENDED = 3  # terms; subsets as small are quicker to list than to bound
_PER_TERM = 1e-7  # added to the criterion, so that the smaller model wins a tie
_MARGIN = 0.5  # far more than the error of a criterion that is summed from interpolated moves


@dataclass(frozen=True, kw_only=True)
class BestSubset(Selector):
    """Among the models that respect marginality, and have at most `most_terms` that aren't forced."""

    criterion: Criterion
    most_terms: int | None
    is_least_squares: bool

    def select(self, fits: Fits, offered: int, at: Floats, goal: Goal) -> Selections:
        if goal.model & ~offered:
            return iter(())
        if not goal.is_whole:
            return grouped(at, _Search(self, fits, offered, at, 1).leaders[0])
        if not len(at := self._unimproved(fits, offered, at, goal.model)):
            return iter(())
        # No model that is worse than the goal is of interest, which prunes the search from its start.
        ceiling = self.criterion.value(fits, goal.model, at) + _MARGIN
        return grouped(at, _Search(self, fits, offered, at, 1, ceiling).leaders[0])

    def _unimproved(self, fits: Fits, offered: int, at: Floats, model: int) -> Floats:
        """Where no single move improves on the model. Elsewhere it can't be best."""
        models, rank = fits.models, fits.models.rank(model)
        has_room = (model & ~models.forced).bit_count() != self.most_terms
        ranks, gains = fits.gains(
            model, models.drops(model) + models.additions(model, offered) * has_room, at
        )
        costs = self.criterion.cost(fits, rank + ranks) - self.criterion.cost(fits, rank)
        return at[(gains - costs[:, None] < 10 * _PER_TERM)[ranks != 0].all(axis=0)]

    def explain(self, fits: Fits, offered: int) -> Selection:
        search = _Search(self, fits, offered, AT_THE_DATA, _SHOWN)
        leaders = search.leaders[search.values < math.inf]
        shown = [
            (terms_of(each), float(self.criterion.value(fits, each, AT_THE_DATA)[0])) for each in leaders
        ]
        return Selection(terms_of(leaders[0]), [], [], best_subsets=shown)

    def is_bounded(self, terms: int, *, fits_all: bool) -> bool:
        """Whether to search down from the full model, or list every subset. Raises if neither ends."""
        most = min(self.most_terms or terms, terms)
        count = sum(math.comb(terms, size) for size in range(min(most, 40) + 1))
        most_bounded, most_listed = _MOST_BOUNDED[self.is_least_squares], _MOST_LISTED[self.is_least_squares]
        can_bound = fits_all and terms <= most_bounded
        if not can_bound and count > most_listed:
            raise NoSelection(
                f"The search through the subsets of {counted(terms, 'term')} would never end. It can take "
                f"{most_bounded} terms whose full model has residual degrees of freedom, or else "
                f"{most_listed:,} subsets. Give a smaller max_terms, offer fewer terms, screen them first, "
                "or use method stepwise.",
                option="max_terms",
            )
        return can_bound and (most > _MOST_ASCENDED or most == terms)


class _Search:
    """The best `count` models at each position, as `leaders`, with their criteria as `values`."""

    def __init__(
        self,
        rule: BestSubset,
        fits: Fits,
        offered: int,
        at: Floats,
        count: int,
        ceiling: Floats | float = math.inf,
    ) -> None:
        self._fits, self._models, self._at = fits, fits.models, at
        self.values = np.full((count, len(at)), ceiling)
        self.leaders = np.full((count, len(at)), fits.models.forced, object)
        forced, terms = fits.models.forced, self._distinct(terms_of(offered & ~fits.models.forced))
        self._most, whole = rule.most_terms or len(terms), forced | model_of(terms)
        is_bounded = rule.is_bounded(len(terms), fits_all=fits.models.rank(whole) < fits.row_count)
        self._costs = rule.criterion.cost(fits, np.arange(fits.models.rank(whole) + 1))  # by rank
        first = whole if is_bounded else forced
        misfit = fits.misfit(first, at)
        self._offer([first], misfit[None], np.array([fits.models.rank(first)]))
        (self._descend if is_bounded else self._ascend)(first, misfit, terms)

    def _descend(self, model: int, misfit: Floats, open_terms: list[int]) -> None:
        """Every model that lacks some of the open terms. None fits better than one that holds it."""
        children, misfits, _ = self._neighbours(model, misfit, open_terms)
        order = np.argsort(-misfits.sum(axis=1), kind="stable").tolist()  # the largest branch loses the most
        for place in reversed(range(len(order) - 1)):
            child, rest = order[place], [open_terms[index] for index in order[place + 1 :]]
            smallest = self._models.with_margins(children[child] & ~model_of(rest))
            if smallest & ~children[child] or (smallest & ~self._models.forced).bit_count() > self._most:
                continue
            bound = misfits[child] + self._costs[self._models.rank(smallest)]
            if (bound < self.values[-1]).any():
                self._descend(children[child], misfits[child], rest)

    def _ascend(self, model: int, misfit: Floats, open_terms: list[int]) -> None:
        """Every model that adds some of the open terms."""
        children, misfits, ranks = self._neighbours(model, misfit, open_terms)
        if (model & ~self._models.forced).bit_count() + 1 < self._most:
            for place in range(len(open_terms) - 1):
                if ranks[place]:
                    self._ascend(children[place], misfits[place], open_terms[place + 1 :])

    def _neighbours(
        self, model: int, misfit: Floats, terms: list[int]
    ) -> tuple[list[int], Floats, np.ndarray]:
        self._fits.control.raise_if_stopped()
        ranks, gains = self._fits.gains(model, terms, self._at)
        children, misfits = [model ^ 1 << term for term in terms], misfit - gains * (ranks != 0)[:, None]
        self._offer(children, misfits, self._models.rank(model) + ranks)
        return children, misfits, ranks

    def _offer(self, models: list[int], misfits: Floats, ranks: np.ndarray) -> None:
        values = misfits + self._costs[ranks, None]
        if (values < self.values[-1]).any():
            sizes = np.array([self._size(model) for model in models])
            values = np.concatenate([self.values, values + _PER_TERM * sizes[:, None]])
            leaders = np.concatenate(
                [self.leaders, np.array(models, object)[:, None].repeat(len(self._at), axis=1)]
            )
            order = values.argsort(axis=0, kind="stable")[: len(self.values)]
            self.values, self.leaders = (
                np.take_along_axis(each, order, axis=0) for each in (values, leaders)
            )

    def _size(self, model: int) -> float:
        """Infinite for a model that may not be selected."""
        size = (model & ~self._models.forced).bit_count()
        return size if size <= self._most and self._models.with_margins(model) == model else math.inf

    def _distinct(self, terms: list[int]) -> list[int]:
        """Of terms that span the same, the earliest stands for all."""
        models = self._models
        if not models.has_aliases or len(terms) > _MOST_BOUNDED[True]:
            return terms
        spans = [models.with_margins(models.forced | 1 << term) for term in terms]
        return [
            term
            for place, (term, span) in enumerate(zip(terms, spans, strict=True))
            if not any(models.span_the_same(span, other) for other in spans[:place])
        ]


class SubsetsMethod(Method):
    name = "subsets"
    accepts = ("criterion", "penalty", "max_terms")
    counterparts: ClassVar = {"steps": "max_terms", "max_steps": "max_terms"}
    implied_by = "max_terms"
    compares_residual_sums, trusts_estimated_sigma, checks_width = True, False, True

    def defaults(self) -> dict[str, Any]:
        self.refuse_together("criterion", "penalty")
        if self.options.criterion == "p_value":
            raise OptionError(
                "Method subsets compares models that aren't nested, which p-values can't. Use criterion aic, "
                "aicc or bic, or method stepwise.",
                option="criterion",
            )
        return {} if self.options.penalty else {"criterion": self.options.criterion or "aic"}

    def check_design(self, design: Design, room: Room) -> None:
        self.selector().is_bounded(room.free_terms, fits_all=room.columns < room.rows)

    def selector(self) -> BestSubset:
        options = self.options
        return BestSubset(
            criterion=Criterion.of(options),
            most_terms=options.max_terms,
            is_least_squares=self.fitting.is_least_squares,
        )

    def likely_kept(self, outlook: Outlook) -> np.ndarray:
        few_enough = outlook.best(outlook.adjusted, self.options.max_terms or math.inf)
        return Criterion.of(self.options).likely_kept(outlook) & few_enough

    def rule_effort(self, sizes: Sizes) -> Effort:
        """Branch and bound takes longest where few terms are clearly needed."""
        most, setting = self.options.max_terms or sizes.terms, sizes.setting
        if most <= _MOST_ASCENDED < sizes.terms or sizes.terms > _MOST_BOUNDED[self.fitting.is_least_squares]:
            search = sum(math.comb(sizes.terms, size) for size in range(min(most, 40))) * sizes.gains()
        else:
            search = sizes.terms * 1.27 ** (sizes.terms - sizes.steps) * sizes.after(sizes.terms).gains()
        share = 0.7 * setting.scans if setting.is_quadratic else 0.45
        return Effort(0.4 * search, share * search * setting.for_one_term(1.8))

    def title(self, tuning: CrossValidation | None) -> str:
        options = self.options
        criterion = f"penalty {options.penalty:g}" if options.penalty else self.score_name()
        cap = f", with at most {counted(options.max_terms, 'term')}" if options.max_terms else ""
        return f"Best of all subsets by {criterion}{cap}"

    def score_name(self) -> str:
        return Criterion.of(self.options).label
