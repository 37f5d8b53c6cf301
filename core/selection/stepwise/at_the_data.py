"""What stepwise selection needs to walk from its first model to its last at the data."""

import numpy as np

from core.data.layout import Layout
from core.errors import OptionError
from core.homotopy.envelope import FORBIDDEN
from core.homotopy.frontier import Frontier
from core.homotopy.moves import CONSTANT, RANK, SLACK
from core.homotopy.term_sets import term_set
from core.homotopy.tree import NO_TREE
from core.records import Notice
from core.runtime.arrays import STAY, Integers
from core.selection.problem import Problem
from core.selection.procedure import aliased_start_warnings
from core.selection.stepwise.memo import TERM, forget, newest_list
from core.selection.stepwise.search import StepwiseGoal, StepwiseSearch, trace
from core.selection.walk import Scored, Scorer

_BELOW_ANY_FALL = -2.0  # as the response has unit length


def scorer(search: StepwiseSearch, frontiers: list[Frontier]) -> Scorer:
    """Scoring is one step of tracing the line that doesn't move, which `search` must hold."""
    no_terms, by_term = np.empty(0, np.int64), np.zeros_like(search.scores)
    by_thresholds = search.criterion.by_thresholds
    by_listed_move = search.cell.falls if by_thresholds else search.scores
    by_term[CONSTANT, STAY] = _BELOW_ANY_FALL if by_thresholds else 0.0

    start, falls, ranks = np.empty_like(search.fit.model), search.moves[CONSTANT], search.moves[RANK]
    one_step = StepwiseGoal(start, start, no_terms, in_order=False, most_steps=1, capped=True)

    def score(model: Integers) -> Scored:
        forget(search.memo)
        start[:] = model
        trace(search, NO_TREE, one_step, -1.0, 1.0, *frontiers)
        terms = newest_list(search.memo)[:STAY, TERM].astype(np.int64)
        by_term[CONSTANT, :STAY] = FORBIDDEN
        for row in (CONSTANT, SLACK):
            by_term[row, terms] = by_listed_move[row, : len(terms)]
        return falls, ranks, by_term

    return score


def full_start(problem: Problem, score: Scorer) -> tuple[list[int], list[Notice]]:
    """Every term, less those that add no rank to the rest, which leave latest column first."""
    sample, full_model = problem.sample, problem.full_model
    row_count, column_count = sample.matrix.shape
    if full_model is None or (full_model.residual_df == 0 and column_count > row_count):
        raise OptionError(
            f"The full model has {column_count} columns but only {row_count} rows to select on, so it has no "
            "unique fit to start from. Use start=empty with direction both or forward.",
            option="start",
        )
    kept = sample.with_margins([*range(sample.forced_count), *sample.terms_of(full_model.columns.tolist())])
    start = without_redundant(sample, sorted(kept), score)  # a later factor may span an earlier term
    names = [sample.terms[term].name for term in sorted(set(range(len(sample.terms))).difference(start))]
    return start, aliased_start_warnings(names)


def without_redundant(sample: Layout, start: list[int], score: Scorer) -> list[int]:
    while True:
        _, ranks, _ = score(term_set(start, len(sample.terms)))
        held = {margin for term in start for margin in sample.terms[term].margins}
        free = [term for term in start[sample.forced_count :] if term not in held]
        if not (redundant := [term for term in free if ranks[term] == 0]):
            return start
        start.remove(redundant[-1])
