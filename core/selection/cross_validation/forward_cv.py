"""Forward selection whose number of steps is chosen by cross-validation."""

from functools import partial

import numpy as np

from core.homotopy.fit import load_line
from core.homotopy.frontier import Frontiers
from core.homotopy.gram import is_complete
from core.homotopy.term_sets import term_set
from core.linear.system import Line
from core.records import CandidateError, CrossValidation
from core.runtime.arrays import Floats
from core.runtime.threads import per_thread
from core.selection.cross_validation.errors import Errors
from core.selection.cross_validation.folds import Fold, make_folds, per_fold
from core.selection.cross_validation.forward_steps import trace_fold
from core.selection.cross_validation.plan import FoldPlan
from core.selection.cross_validation.validator import FoldLine, Validator
from core.selection.forward.procedure import Forward, make_rule
from core.selection.forward.search import ForwardSearch, make_search
from core.selection.problem import Problem
from core.selection.procedure import Procedure, Tracer


class ForwardCV(Procedure):
    """Forward selection on all rows, for the number of steps that predicts held-out rows best."""

    def __init__(
        self, problem: Problem, candidates: list[int], plan: FoldPlan, *, by_correlation: bool
    ) -> None:
        folds = make_folds(problem, plan)
        self._candidates = candidates
        self._validator = validator = Validator(
            problem, folds, _StepPath(problem, folds, candidates, by_correlation)
        )
        self._final = Forward(problem, candidates[validator.winner], by_correlation=by_correlation)
        self.selection = self._final.selection
        self.selection.ties += validator.ties
        self.selection.cross_validation = CrossValidation(
            candidates=[
                CandidateError(steps=steps, error=error)
                for steps, error in zip(candidates, validator.errors, strict=True)
            ],
            best_steps=candidates[validator.winner],
        )

    def along(self, line: Line) -> Tracer:
        return self._validator.narrowed(self._final.along(line), line)

    def along_keeping(self, line: Line, columns: list[int]) -> Tracer:
        tracers = [self._final.entry.along(line, columns, steps) for steps in self._candidates]
        return self._validator.retuned(tracers, line)


class _StepPath:
    """The fits after each candidate number of steps. One search on a fold passes through them all."""

    def __init__(
        self, problem: Problem, folds: list[Fold], candidates: list[int], by_correlation: bool
    ) -> None:
        self.labels = [f"{steps} steps" for steps in candidates]
        self._candidates, self._fold_count = np.array(candidates), len(folds)
        self._start = term_set(range(problem.sample.forced_count), len(problem.sample.terms))
        whole, rule = problem.system.gram, make_rule(problem, by_correlation)
        if len(whole.wide_terms):  # room for a set of columns: see `trace_fold`
            self._start = np.append(self._start, term_set((), len(whole.diagonal)))

        self._frontiers = per_thread(partial(Frontiers, 2, self._start))

        def search_of(fold: int) -> ForwardSearch:
            return make_search(folds[fold].training_gram(whole), problem.control.stop_flag, rule)

        row_count = len(whole.rows) if is_complete(whole) else 16 * candidates[-1]
        self._search = per_fold(search_of, len(folds) * (row_count * len(whole.diagonal) + len(whole.matrix)))

    def trace_fold(self, view: FoldLine, region: Floats, errors: Errors) -> None:
        search, capacity = self._search(view.fold), len(errors.spans) // self._fold_count
        load_line(search.fit, view.training_cross)
        search.envelope.magnitudes[:2] = view.line.lengths()
        pieces, children = self._frontiers()[capacity]
        trace_fold(
            search,
            view.held_out,
            self._start,
            self._start.copy(),
            self._candidates,
            region,
            pieces,
            children,
            errors,
        )
