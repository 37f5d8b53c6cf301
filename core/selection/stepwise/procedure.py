"""Stepwise selection on least squares: by AIC, BIC or any penalty as R's step() does it, or by p-values."""

import math
from functools import cached_property, partial

import numpy as np

from core.homotopy.blocks import make_blocks
from core.homotopy.envelope import make_envelope
from core.homotopy.fit import SIZE, load_line, make_fit, residual_sum
from core.homotopy.frontier import FIRST_CAPACITY, Frontiers, with_room
from core.homotopy.gram import Gram, private_copy
from core.homotopy.moves import make_table
from core.homotopy.term_sets import term_set
from core.homotopy.tree import forget_values, make_tree
from core.inference.laws import Law
from core.linear.system import AT_THE_DATA, Line
from core.linear.whitened import whitened
from core.records import Notice
from core.runtime.arrays import STAY, Floats, Integers
from core.runtime.control import Control
from core.runtime.threads import per_thread
from core.selection.problem import Problem
from core.selection.procedure import Procedure, Selection, Tracer
from core.selection.stepwise.at_the_data import full_start, scorer, without_redundant
from core.selection.stepwise.certainty import NO_FLOOR, Bounds, Certainty, Quadratic
from core.selection.stepwise.criterion import MoveCosts
from core.selection.stepwise.memo import forget, make_memo
from core.selection.stepwise.rules import Setting, make_scoring
from core.selection.stepwise.search import Scope, StepwiseGoal, StepwiseSearch, trace
from core.selection.stepwise.selectors import ByCriterion, ByTests
from core.selection.stepwise.thresholds import make_cell
from core.selection.walk import residual_sums, walk_at_the_data

_PADDING = 1.0  # standard errors, by which pieces may shift with the null value and still use the memo


class Stepwise(Procedure):
    def __init__(self, problem: Problem, walk: ByCriterion | ByTests) -> None:
        self._problem, self._starts_full, sample = problem, walk.starts_full, problem.sample
        self._named_start = walk.named_start(sample.terms)
        self._unknown_sigma, self.depends_on_null = problem.noise.is_unknown, problem.noise.moves_with_line
        self._system, self._sigma, unit, self._seen = whitened(
            sample, problem.system, problem.noise.sigma, problem.control
        )
        self._setting = Setting(
            row_count=len(sample.response),
            widths=sample.starts[1:] - sample.starts[:-1],
            variance=None if self._unknown_sigma else self._sigma**2,
            full_rank=len(problem.full_model.columns) if problem.full_model else 0,
            response_scale=unit,
        )
        self._rule = make_scoring(walk, self._setting, problem.size or len(sample.response))
        self._scope = Scope(
            adds=walk.adds,
            drops=walk.drops,
            forced_count=sample.forced_count,
            margins=sample.margin_pairs,
        )
        # No search that ends needs this many moves, so a higher cap is no cap.
        endless = 1000 + 100 * len(sample.terms)
        cap = None if walk.most_steps is None or walk.most_steps > endless else walk.most_steps
        gram, padding = self._system.gram, _PADDING if self.depends_on_null else 0.0
        self._search = per_thread(
            partial(_make_search, gram, self._rule.criterion, self._scope, padding, problem.control)
        )
        self._frontiers = per_thread(partial(Frontiers, 4, term_set((), len(sample.terms))))
        start, self.selection = self._select(cap)
        self._goal = StepwiseGoal(
            start=term_set(start, len(sample.terms)),
            model=term_set(self.selection.terms, len(sample.terms)),
            path=np.array([step.term for step in self.selection.steps] + [STAY]),
            in_order=problem.held.order,
            most_steps=endless if cap is None else cap,
            capped=cap is not None,
        )
        order = _most_shared_first(start, self.selection, len(sample.terms))
        self._tree = per_thread(partial(make_tree, gram, order))

    def along(self, line: Line) -> Tracer:
        return self._towards(self._goal, line)

    def along_keeping(self, line: Line, columns: list[int]) -> Tracer:
        sample = self._problem.sample
        needed = term_set(sample.terms_of(columns), len(sample.terms))
        certainty = self._bounds.along(line, columns[0]) if len(columns) == 1 and self._bounds else None
        return self._towards(self._goal._replace(model=needed, is_partial=True), line, certainty)

    @cached_property
    def _bounds(self) -> Bounds | None:
        problem, full = self._problem, self._problem.full_model
        if full is None or not Bounds.apply_to(problem, full):
            return None
        return Bounds(
            problem, full, self._rule.criterion, can_always_add=self._scope.adds and not self._goal.capped
        )

    def _towards(self, goal: StepwiseGoal, line: Line, certainty: Certainty | None = None) -> Tracer:
        search, tree, frontiers = self._aim(line), self._tree(), self._frontiers()
        forget_values(tree)
        search.floor[:] = NO_FLOOR

        def attempt(capacity: int, low: float, high: float) -> Floats:
            starts, pieces, children, found = frontiers[capacity]
            trace(search, tree, goal, low, high, starts, pieces, children, found)
            return found.spans[: found.filled[0]]

        def trace_line(low: float, high: float, law: Law) -> Floats:
            search.noise[:] = noise = self._noise(line, law)
            if certainty is None:
                return with_room(attempt, low, high).copy()
            first, last = certainty.doubtful(low, high, noise)
            if first >= last:
                return np.array([[low, high]])
            search.floor[:] = certainty.floor(first, last, noise)
            return np.concatenate([with_room(attempt, first, last), [[low, first], [last, high]]])

        return trace_line

    def _select(self, cap: int | None) -> tuple[list[int], Selection]:
        """The first model, and the selection from there."""
        problem, sample = self._problem, self._problem.sample
        search = self._aim(AT_THE_DATA)
        search.noise[:] = self._noise(AT_THE_DATA, Law(0.0, problem.noise.df or math.inf))
        score = scorer(search, self._frontiers()[FIRST_CAPACITY])
        start, warnings = list(range(sample.forced_count)), list[Notice]()
        if self._starts_full:
            start, warnings = full_start(problem, score)
        elif self._named_start:
            start = without_redundant(sample, sorted({*start, *self._named_start}), score)
        selection = walk_at_the_data(sample, start, cap, score, search.envelope)
        selection.warnings += warnings
        self._describe_steps(selection, search)
        return start, selection

    def _describe_steps(self, selection: Selection, search: StepwiseSearch) -> None:
        """Give each step its score and its p-value. The search stands at the selected model."""
        least = self._problem.noise.rss if self._unknown_sigma else 0.0
        sums = residual_sums(selection.steps, residual_sum(search.fit, self._system.response))
        rank = int(search.fit.tally[SIZE]) - sum(step.rank for step in selection.steps)
        for index, step in enumerate(selection.steps):
            rss, rank = max(sums[index], least), rank + step.rank
            selection.scores.append(self._rule.score(rss, rank))
            selection.steps[index] = step._replace(p_value=self._rule.p_value(step, rss, rank))

    def _aim(self, line: Line) -> StepwiseSearch:
        search = self._search()
        line = self._seen(line)
        load_line(search.fit, self._system.cross_along(line, search.fit.gram))
        forget(search.memo)
        search.envelope.magnitudes[:2] = line.lengths()
        if self._unknown_sigma and self._problem.full_model:
            slope = np.zeros(len(self._system.cross))
            slope[line.columns] = line.weights
            search.full_coefficients[:] = line.pair(self._problem.full_model.coefficients, slope)
        return search

    def _noise(self, line: Line, law: Law) -> Quadratic:
        """E(t) = σ̂²·(R² − x²), with R² held fixed and x the statistic at t."""
        if self.depends_on_null:
            variance, origin = self._sigma**2, line.origin
            moving = variance if len(line.columns) else 0.0
            at_origin = variance * (law.residual_df - origin * (origin + 2 * law.observed))
            return at_origin, -2 * moving * (law.observed + origin), -moving
        return self._problem.noise.rss if self._unknown_sigma else 1.0, 0.0, 0.0  # the line leaves E alone


def _make_search(
    shared: Gram, costs: MoveCosts, scope: Scope, padding: float, control: Control
) -> StepwiseSearch:
    gram, term_count = private_copy(shared), len(shared.starts) - 1
    fit = make_fit(gram, control.stop_flag)
    envelope = make_envelope(4 * term_count)  # with thresholds, a move can win in more places
    return StepwiseSearch(
        criterion=costs,
        scope=scope,
        fit=fit,
        blocks=make_blocks(gram, 1),
        memo=make_memo(fit.model, term_count, int(np.diff(gram.starts).max())),
        padding=padding,
        moves=make_table(gram),
        scores=make_table(gram),
        envelope=envelope,
        cell=make_cell(term_count, envelope.magnitudes),
        full_coefficients=np.zeros_like(fit.cross),
        noise=np.empty(3),
        floor=np.zeros(3),
    )


def _most_shared_first(start: list[int], selection: Selection, term_count: int) -> Integers:
    """An order of the terms in which the models on the data's path begin alike."""
    moved = [step.term for step in selection.steps]
    entered = [step.term for step in selection.steps if step.adds]
    kept = sorted(set(start).difference(moved))
    return np.array(list(dict.fromkeys([*kept, *entered, *reversed(moved), *range(term_count)])))
