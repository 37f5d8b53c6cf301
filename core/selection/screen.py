"""A screen: test each term alone, and keep those that pass, or the best few."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from core.data.models import Goal, model_of, terms_of
from core.data.outlook import Outlook
from core.errors import OptionError
from core.fits import AT_THE_DATA, Fits, TestName
from core.phrases import counted
from core.records import CrossValidation
from core.runtime.arrays import Floats
from core.selection.effort import Effort, Sizes
from core.selection.method import Method
from core.selection.procedure import Selection, Step
from core.selection.selector import Selections, Selector

if TYPE_CHECKING:
    from core.fits.move_tests import MoveTests

_USUAL_LEVEL = 0.05


@dataclass(frozen=True, kw_only=True)
class Screen(Selector):
    """A term is tested against the empty model, unadjusted for forced terms; an interaction, its margins."""

    p_enter: float | None
    best: int | None
    test: TestName

    def select(self, fits: Fits, offered: int, at: Floats, goal: Goal) -> Selections:
        terms, tests = self._tests(fits, offered, at)
        passing = self._passing(tests, fits.tie)
        changes = [0, *(1 + np.flatnonzero(np.diff(passing, axis=1).any(axis=0))).tolist(), len(at)]
        for first, last in pairwise(changes):
            kept = model_of(terms[index] for index in passing[:, first].nonzero()[0])
            yield fits.models.with_margins(fits.models.forced | kept), at[first:last]

    def explain(self, fits: Fits, offered: int) -> Selection:
        ((model, _),) = self.select(fits, offered, AT_THE_DATA, Goal())
        terms, tests = self._tests(fits, offered, AT_THE_DATA)
        selection, p_values = Selection(terms_of(model), [], [], screened={}), tests.p_values()[:, 0].tolist()
        assert selection.screened is not None
        for index in np.argsort(-tests.significance()[:, 0], kind="stable").tolist():
            term, rank = terms[index], int(tests.ranks[index])
            selection.screened[term] = p_values[index] if rank else None
            if model >> term & 1:
                selection.steps.append(Step(term, rank, 0.0, True, selection.screened[term]))
                selection.scores.append(
                    fits.deviance(fits.models.with_margins(fits.models.empty | 1 << term))
                )
        return selection

    def _passing(self, tests: "MoveTests", tie: float) -> np.ndarray:
        if self.p_enter:
            return tests.margins(self.p_enter) > tie
        # Rounded, so that the earliest of two equal terms wins.
        significance = np.where((tests.ranks > 0)[:, None], tests.significance().round(7), -np.inf)
        places = (-significance).argsort(axis=0, kind="stable").argsort(axis=0)
        return (places < (self.best or 0)) & (significance > -np.inf)

    def _tests(self, fits: Fits, offered: int, at: Floats) -> tuple[list[int], "MoveTests"]:
        models, by_base = fits.models, defaultdict[int, list[int]](list, {fits.models.empty: []})
        for term in terms_of(offered & ~models.forced):
            by_base[models.empty | models.with_margins(1 << term) ^ 1 << term].append(term)
        parts = [fits.tests(base, terms, self.test, at) for base, terms in by_base.items()]
        tests = type(parts[0])(*map(np.concatenate, zip(*parts, strict=True)))
        return [term for terms in by_base.values() for term in terms], tests


class ScreenMethod(Method):
    name = "screen"
    accepts = ("p_enter", "steps", "enter_test")
    counterparts: ClassVar = {"max_steps": "steps", "max_terms": "steps", "p_remove": "p_enter"}
    compares_residual_sums, trusts_estimated_sigma, needs_whole_gram = True, False, False

    def defaults(self) -> dict[str, Any]:
        if self.options.steps and self.options.p_enter:
            raise OptionError(
                "A screen keeps the terms below p_enter, or else the best so many steps. Give just one.",
                option="steps",
            )
        return {} if self.options.steps else {"p_enter": self.options.p_enter or _USUAL_LEVEL}

    def selector(self) -> Selector:
        options = self.options
        return Screen(p_enter=options.p_enter, best=options.steps, test=options.enter_test or "lr")

    def likely_kept(self, outlook: Outlook) -> np.ndarray:
        if self.options.steps:
            return outlook.best(outlook.alone, self.options.steps)
        return outlook.significant(outlook.alone, self.options.p_enter or _USUAL_LEVEL)

    def rule_effort(self, sizes: Sizes) -> Effort:
        gains = sizes.after(0).gains()
        if sizes.setting.is_quadratic:
            return Effort(gains, (5e-4 + 1.3e-5 * sizes.terms + 0.8 * gains) * sizes.setting.scans)
        gains += sizes.over_rows(1.6e-10 * sizes.squares)
        return Effort(gains, 5e-3 + 0.85 * gains)

    def title(self, tuning: CrossValidation | None) -> str:
        options = self.options
        kept = f"the best {counted(options.steps, 'term')}" if options.steps else f"p < {options.p_enter:g}"
        test = self.fitting.tests(options.enter_test or "lr")
        return f"Screen of each term alone by {test}, keeping {kept}"
