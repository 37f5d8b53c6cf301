"""Choose among the fits of a path by their error on held-out rows, and find where that choice holds.

The region is where the same candidate wins and the same selection follows. So the folds are traced only
inside the region of the final selection, and their own models are not conditioned on.
"""

from functools import reduce
from typing import NamedTuple, Protocol

import numpy as np

from core.homotopy.envelope import best_move, make_envelope
from core.homotopy.frontier import make_frontier, with_room
from core.homotopy.gram import private_copy
from core.homotopy.moves import CONSTANT, SLACK, TABLE_ROWS
from core.inference.laws import Law
from core.inference.regions import complement, intersection, tidy
from core.linear.system import AT_THE_DATA, Line
from core.runtime.arrays import STAY, Floats, Integers
from core.runtime.threads import per_thread
from core.selection.cross_validation.errors import Errors, HeldOut, find_winners, make_errors, make_sweep
from core.selection.cross_validation.folds import Fold
from core.selection.problem import Problem
from core.selection.procedure import Tracer


class FoldLine(NamedTuple):
    """A line, as one fold sees it."""

    fold: int
    line: Line
    training_cross: Floats
    """Xᵀy(t) over the training rows: at the line's origin, and per unit of t."""
    held_out: HeldOut


class Path(Protocol):
    """Candidate fits, from the simplest on, whose coefficients are piecewise linear along a line."""

    labels: list[str]
    """By candidate: what to call it in a warning, such as "3 steps"."""

    def trace_fold(self, view: FoldLine, region: Floats, errors: Errors) -> None:
        """Train each candidate on the fold, and cover the region with pieces of its error by `note_error`.

        It may be called from several threads at once, and may raise `OutOfRoom` to get larger `errors`.
        """


class Validator:
    """Cross-validates a path at the data.

    Attributes:
        errors: By candidate, the sum of squared errors over all held-out rows, in the data's units.
        winner: The candidate with the least, or the simplest of those that tie.
        ties: A phrase that names the tied candidates, if there are any.
    """

    def __init__(self, problem: Problem, folds: list[Fold], path: Path) -> None:
        self._problem, self._folds, self._path = problem, folds, path
        self._count = count = len(path.labels)
        self._gram = per_thread(lambda: private_copy(problem.system.gram))

        errors = self._errors(AT_THE_DATA, np.array([[-1.0, 1.0]]))
        first = (errors.spans[: errors.filled[0], 0] == -1).nonzero()[0]  # one piece of each fit
        totals = np.bincount(errors.candidates[first], errors.quadratics[first, CONSTANT], count)
        scores, tied = self._make_scores(), np.zeros(count + 1, np.uint8)
        scores[CONSTANT, :-1] = -totals
        scores[CONSTANT, STAY] = scores[CONSTANT, 0]  # the simplest candidate wins a tie
        self.winner = max(0, best_move(scores, make_envelope(count), tied))
        tied[self.winner] = True
        tied_labels = [path.labels[candidate] for candidate in tied[:-1].nonzero()[0]]
        self.ties = [" and ".join(tied_labels)] if len(tied_labels) > 1 else []
        scale = problem.sample.response_scale
        self.errors: list[float] = (totals * scale * scale).tolist()

    def narrowed(self, trace_final: Tracer, line: Line) -> Tracer:
        """The tracer of the winner's selection on all rows, kept to where that candidate wins."""

        def trace(low: float, high: float, law: Law) -> Floats:
            region = trace_final(low, high, law)
            if self._count == 1 or len(region) == 0:
                return region
            spans, winners = self._winners(line, region)
            return spans[winners == self.winner]

        return trace

    def retuned(self, tracers: list[Tracer], line: Line) -> Tracer:
        """Each candidate's tracer, kept to where it wins. The folds matter only where those disagree."""

        def trace(low: float, high: float, law: Law) -> Floats:
            regions = [tidy(each(low, high, law), None) for each in tracers]
            found = [agreed := reduce(intersection, regions)]
            some = tidy(np.concatenate(regions), None)
            if len(disputed := intersection(some, complement(agreed, low, high))):
                spans, winners = self._winners(line, disputed)
                found += [intersection(regions[each], spans[winners == each]) for each in np.unique(winners)]
            return np.concatenate(found)

        return trace

    def _winners(self, line: Line, region: Floats) -> tuple[Floats, Integers]:
        """The region in pieces, and the candidate that wins on each."""
        errors, envelope, scores = self._errors(line, region), make_envelope(self._count), self._make_scores()
        envelope.magnitudes[:2] = line.lengths()

        def attempt(capacity: int) -> tuple[Floats, Integers]:
            sweep = make_sweep(errors, self._count)
            found = make_frontier(capacity, sweep.winner)
            find_winners(errors, sweep, region, scores, envelope, found, self._problem.control.stop_flag)
            return found.spans[: found.filled[0]], found.models[: found.filled[0], 0]

        return with_room(attempt)

    def _make_scores(self) -> Floats:
        scores = np.zeros((TABLE_ROWS, self._count + 1))
        scores[SLACK] = len(self._folds)
        return scores

    def _errors(self, line: Line, region: Floats) -> Errors:
        """Every fold's error for every candidate, in pieces that cover the region."""
        cross = self._problem.system.cross_along(line, self._gram())

        def attempt(capacity: int) -> Errors:
            errors = make_errors(capacity * (len(self._folds) + self._count))
            for index, fold in enumerate(self._folds):
                held_out = fold.held_out_along(line)
                training_cross = cross - held_out.response @ held_out.columns.T
                self._path.trace_fold(FoldLine(index, line, training_cross, held_out), region, errors)
            return errors

        return with_room(attempt)
