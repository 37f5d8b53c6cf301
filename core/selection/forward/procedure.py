"""Forward selection: a fixed number of additions, by the fall in RSS or by correlation with the residual."""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from core.homotopy.fit import ALIASED, load_line, make_fit, move_to, residual_sum
from core.homotopy.frontier import Frontiers, with_room
from core.homotopy.gram import Gram, columns_of, restricted_to, with_rows
from core.homotopy.marginality import pairs_among
from core.homotopy.moves import CONSTANT, RANK
from core.homotopy.term_sets import term_set
from core.homotopy.tree import NO_TREE, Tree, forget_values, make_tree
from core.inference.laws import Law
from core.linear.system import AT_THE_DATA, Line
from core.runtime.arrays import Floats, Integers
from core.runtime.threads import per_thread
from core.selection.forward.entry import Entry
from core.selection.forward.rivals import NO_RIVALS, Rivals, make_rivals
from core.selection.forward.search import (
    ForwardGoal,
    ForwardRule,
    ForwardSearch,
    make_search,
    score_additions,
    trace,
)
from core.selection.problem import Problem
from core.selection.procedure import Procedure, Tracer, shortfall_warnings
from core.selection.walk import Scored, residual_sums, walk_at_the_data

_LARGEST_SHORTLIST = 0.25  # as a share of the terms; a longer one saves less than it costs
_FEWEST_SCREENED = 250  # terms; fewer are quicker to search among than to screen in a second pass
_LEAST_SCREENED_LENGTH = 1e-6  # squared; a column with less left is too nearly aliased for a bound
_SAFETY = 1.001  # on a bound, for rounding errors


class Tools(NamedTuple):
    """What one thread traces a subproblem with."""

    search: ForwardSearch
    tree: Tree
    frontiers: Frontiers


class Subproblem(NamedTuple):
    """The selection among some of the terms, the selected ones included. Its region contains the true one."""

    terms: Integers
    columns: Integers
    gram: Gram
    goal: ForwardGoal
    rule: ForwardRule


class Forward(Procedure):
    """With many terms, a line is traced among a shortlist: the selected terms and their closest rivals.
    The others are screened on what survives, and the few that might win there join a last subproblem."""

    def __init__(self, problem: Problem, steps: int, *, by_correlation: bool) -> None:
        self._problem, self._rule = problem, make_rule(problem, by_correlation)
        self._steps, search = steps, self._select(steps)
        # A piece that adds a term outside the selected model is dead, so only its columns are ever swept.
        self._swept = columns_of(problem.system.gram, self.selection.terms)
        self._gram = with_rows(problem.system.gram, self._swept)
        terms, self._bounds = self._shortlist(search)
        self._first = self._subproblem(terms)
        spare = [search] if self._first.gram is problem.system.gram else []  # for the first thread that asks
        self._first_tools = per_thread(partial(_make_tools, problem, self._first, spare))

    @cached_property
    def entry(self) -> Entry:
        return Entry(self._problem, self._rule)

    def along(self, line: Line) -> Tracer:
        cross, lengths = self._problem.system.cross_along(line, self._gram), line.lengths()

        def attempt(capacity: int, among: Subproblem, tools: Tools, spans: Floats, rivals: Rivals) -> Floats:
            search, tree, frontiers = tools
            load_line(search.fit, cross if among.gram is self._gram else cross.take(among.columns, axis=1))
            forget_values(tree)
            search.envelope.magnitudes[:2] = lengths
            trace(search, tree, among.goal, rivals, spans, *frontiers[capacity])
            odd = len(among.goal.path) % 2
            found = frontiers[capacity][odd]
            return found.spans[: found.filled[0]][:: -1 if odd else 1].copy()

        def trace_line(low: float, high: float, _: Law) -> Floats:
            first, tools = self._first, self._first_tools()
            spans = with_room(attempt, first, tools, np.array([[low, high]]), NO_RIVALS)
            if len(self._bounds) == 0:
                return spans
            rivals = make_rivals(self._gram, cross, self._bounds, first.columns)
            with_room(attempt, first, tools, spans, rivals)
            challengers = self._gram.starts.searchsorted((rivals.challenges * self._bounds).nonzero()[0])
            if len(challengers) == 0:
                return spans
            last = self._subproblem(np.union1d(first.terms, challengers))
            return with_room(attempt, last, _make_tools(self._problem, last, []), spans, NO_RIVALS)

        return trace_line

    def along_keeping(self, line: Line, columns: list[int]) -> Tracer:
        return self.entry.along(line, columns, self._steps)

    def _select(self, steps: int) -> ForwardSearch:
        """Sets the selection and its signs. Returns the search, which stands at the selected model."""
        problem, sample, system = self._problem, self._problem.sample, self._problem.system
        beyond_one = len(system.cross) - len(sample.terms)  # the columns that wide terms could add
        most_columns = min(sample.forced_count + steps, len(sample.terms)) + beyond_one
        search = make_search(system.gram, problem.control.stop_flag, self._rule, most_columns)
        load_line(search.fit, system.cross_along(AT_THE_DATA, system.gram))
        positives, scored = [], (search.falls, search.scores[RANK], search.scores)

        def score(model: Integers) -> Scored:
            score_additions(search, model)
            if problem.held.signs:
                positives.append(search.fit.value[0] > 0)
            return scored

        forced = list(range(sample.forced_count))
        self.selection = selection = walk_at_the_data(sample, forced, steps, score, search.envelope)
        sums = residual_sums(selection.steps, residual_sum(search.fit, sample.response))
        selection.scores = [rss * sample.response_scale * sample.response_scale for rss in sums]
        selection.warnings += shortfall_warnings(len(selection.steps), steps)
        self._signs = np.zeros(len(sample.terms))
        for step, positive in zip(selection.steps, positives, strict=False):
            self._signs[step.term] = 1.0 if positive[sample.starts[step.term]] else -1.0
        return search

    def _shortlist(self, search: ForwardSearch) -> tuple[Integers, Floats]:
        """The terms to search among, and by column the bounds of a `Rivals` for the rest."""
        firsts = self._gram.starts[:-1]
        everyone = np.arange(len(firsts)), np.empty(0)
        if len(firsts) < _FEWEST_SCREENED:
            return everyone
        left = search.fit.pivot[firsts]
        listed = left < _LEAST_SCREENED_LENGTH * search.fit.growth[firsts]  # the selected terms among them
        listed[self._gram.wide_terms] = True
        listed[(-search.scores[CONSTANT, :-1]).argsort(kind="stable")[: len(self.selection.steps)]] = True
        if listed.sum() > _LARGEST_SHORTLIST * len(listed):
            return everyone
        bounds, rest = np.zeros(len(self._gram.diagonal)), ~listed
        scales, margins = self._rule
        # On a piece that survives, a term with a margin outside the selection can never enter.
        if len(margins):
            rest[margins[~np.isin(margins[:, 1], self.selection.terms), 0]] = False
        bounds[firsts[rest]] = _SAFETY * (scales[rest] if len(scales) else 1 / left[rest])
        return listed.nonzero()[0], bounds

    def _subproblem(self, terms: Integers) -> Subproblem:
        problem, everyone = self._problem, len(terms) == len(self._signs)
        model, path = self.selection.terms, np.array([step.term for step in self.selection.steps], np.int64)
        if not everyone:
            model, path = terms.searchsorted(model).tolist(), terms.searchsorted(path)
        start, in_order = term_set(range(problem.sample.forced_count), len(terms)), problem.held.order
        goal = ForwardGoal(start, term_set(model, len(terms)), path, in_order, self._signs[terms])
        if everyone:
            return Subproblem(terms, np.arange(len(self._gram.diagonal)), self._gram, goal, self._rule)
        scales, margins = self._rule
        rule = ForwardRule(scales[terms] if len(scales) else scales, pairs_among(margins, terms))
        return Subproblem(
            terms, columns_of(self._gram, terms), restricted_to(self._gram, terms, self._swept), goal, rule
        )


def _make_tools(problem: Problem, subproblem: Subproblem, spare: list[ForwardSearch]) -> Tools:
    gram, goal = subproblem.gram, subproblem.goal
    starts, order = gram.starts, [*range(problem.sample.forced_count), *goal.path.tolist()]
    widths = [starts.item(term + 1) - starts.item(term) for term in order]
    try:
        search = spare.pop()
    except IndexError:
        search = make_search(gram, problem.control.stop_flag, subproblem.rule, sum(widths))
    tree = make_tree(gram, np.array(order, np.int64)) if _has_few_wide_terms(widths) else NO_TREE
    return Tools(search, tree, Frontiers(2, goal.model))


def make_rule(problem: Problem, by_correlation: bool) -> ForwardRule:
    return ForwardRule(
        _unit_scales(problem) if by_correlation else np.empty(0),
        problem.sample.margin_pairs,
    )


def _unit_scales(problem: Problem) -> Floats:
    """What brings each column to unit length once the intercept and forced terms are projected out."""
    sample, gram, forced = problem.sample, problem.system.gram, range(problem.sample.forced_count)
    fit = make_fit(gram, problem.control.stop_flag, len(columns_of(gram, forced)))
    move_to(fit, term_set(forced, len(sample.terms)))
    return 1 / np.maximum(fit.pivot[sample.starts[:-1]], ALIASED)


def _has_few_wide_terms(widths: list[int]) -> bool:
    """Far out on a line, terms enter in any order. So a `Tree` pays only if a few have most columns."""
    total = sum(widths)
    return total >= 5 * len(widths) and total * total <= 8 * sum(width * width for width in widths)
