"""The lasso at several penalties, as a path for cross-validation."""

from functools import partial
from typing import NamedTuple

import numpy as np

from core.homotopy.gram import is_complete
from core.linear.system import AT_THE_DATA
from core.runtime.arrays import Floats
from core.runtime.threads import per_thread
from core.selection.cross_validation.errors import Errors
from core.selection.cross_validation.folds import Fold, per_fold
from core.selection.cross_validation.validator import FoldLine
from core.selection.lasso.active_set import ActiveSet, make_active_set
from core.selection.lasso.fold_errors import note_errors
from core.selection.lasso.scaling import Scaling
from core.selection.lasso.solutions import make_starts, solutions_at
from core.selection.lasso.walk import Route, Starts, Walker
from core.selection.problem import Problem


class _Trained(NamedTuple):
    active: ActiveSet
    starts: Starts


class PenaltyPath:
    """Meets `Path`. The penalties are standardised, and fall."""

    def __init__(self, problem: Problem, folds: list[Fold], scaling: Scaling, penalties: list[float]) -> None:
        self.labels = [f"the penalty {penalty * scaling.penalty_unit:.3g}" for penalty in penalties]
        self._stop_flag = problem.control.stop_flag
        whole = problem.system.gram
        row_count, column_count = whole.matrix.shape
        gram_rows = column_count if is_complete(whole) else min(column_count, 4 * row_count)
        factors = (1 + len(penalties) // 2) * min(row_count, column_count) ** 2
        train = partial(_train, problem, folds, scaling, penalties)
        self._trained = per_fold(train, len(folds) * (gram_rows * column_count + factors + row_count))
        self._walker = per_thread(Walker)

    def trace_fold(self, view: FoldLine, region: Floats, errors: Errors) -> None:
        route = Route(view.training_cross, np.array(view.line.lengths()), -view.line.origin, region, 0, False)
        trail = self._walker().follow(*self._trained(view.fold), route)
        note_errors(trail, view.held_out, region, errors, self._stop_flag)


def _train(
    problem: Problem, folds: list[Fold], scaling: Scaling, penalties: list[float], index: int
) -> _Trained:
    fold, system = folds[index], problem.system
    active = make_active_set(fold.training_gram(system.gram), problem.control.stop_flag)
    held_out, thresholds = fold.held_out_along(AT_THE_DATA), scaling.unit_thresholds(fold.rows)
    cross = system.cross - held_out.columns @ held_out.response[0]
    solutions = solutions_at(active, cross, thresholds, penalties)
    return _Trained(active, make_starts(active.gram, thresholds, solutions))
