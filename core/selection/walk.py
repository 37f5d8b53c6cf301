"""The least-squares kernels' selection at the data, with the very ties that they see along a line."""

import itertools
from collections.abc import Callable

import numpy as np

from core.data.layout import Layout
from core.homotopy.envelope import Envelope, best_move
from core.homotopy.term_sets import flip, term_set
from core.runtime.arrays import STAY, Floats, Integers
from core.selection.moves import cycle_error
from core.selection.procedure import Selection, Step

Scored = tuple[Floats, Floats, Floats]
"""A model's moves, by term: the falls in RSS, the ranks gained, and a table whose highest score wins."""
Scorer = Callable[[Integers], Scored]


def walk_at_the_data(
    sample: Layout,
    start: list[int],
    most_steps: int | None,
    score: Scorer,
    envelope: Envelope,
) -> Selection:
    """Make the best move at the data until it is to stay."""
    model, term_count = set(start), len(sample.terms)
    steps: list[Step] = []
    ties: list[str] = []
    words, tied = term_set(model, term_count), np.zeros(term_count + 1, np.uint8)
    step_at = {words.tobytes(): 0}
    falls, ranks, scores = score(words)
    for _ in itertools.count() if most_steps is None else range(most_steps):
        winner = best_move(scores, envelope, tied)
        if winner != STAY:
            steps.append(Step(winner, int(ranks.item(winner)), falls.item(winner), winner not in model))
            model ^= {winner}
            flip(words, winner)
            if (earlier := step_at.setdefault(words.tobytes(), len(steps))) < len(steps):
                raise cycle_error(
                    [sample.terms[term].name for term in sorted({s.term for s in steps[earlier:]})]
                )
            falls, ranks, scores = score(words)
        # A rival that the move has made aliased ties along every line, which is harmless.
        if rivals := [m for m in tied.nonzero()[0].tolist() if m == term_count or ranks[m]]:
            names = [
                repr(sample.terms[m].name) if 0 <= m < term_count else "stopping" for m in (winner, *rivals)
            ]
            ties.append(" and ".join(names))
        if winner == STAY:
            break
    return Selection(sorted(model), steps, ties)


def residual_sums(steps: list[Step], final_rss: float) -> list[float]:
    """The residual sum of squares after each step, counted back from the end, where it is smallest."""
    sums = itertools.accumulate((step.fall for step in reversed(steps)), initial=final_rss)
    return [max(rss, 0.0) for rss in sums][-2::-1]
