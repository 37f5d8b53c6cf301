"""Where on a line the lasso selects the same columns, or at least some of them."""

import numpy as np

from core.homotopy.gram import make_gram, private_copy, with_rows
from core.inference.laws import Law
from core.inference.regions import intersection, tidy
from core.linear.system import Line
from core.runtime.arrays import Floats
from core.runtime.threads import per_thread
from core.selection.lasso.active_set import make_active_set
from core.selection.lasso.others import make_others, narrow_pieces
from core.selection.lasso.solutions import Solution, cholesky_factor, make_starts
from core.selection.lasso.walk import Route, Walker
from core.selection.problem import Problem
from core.selection.procedure import Tracer


class SameColumns:
    """Traces the parts of a line on which the lasso selects the columns M of `solution`.

    Wherever it does, it agrees with the lasso on M alone. So only that small problem is followed. On the
    pieces where all of M is active in it, the other columns must also stay within their thresholds.
    """

    def __init__(self, problem: Problem, solution: Solution, unit_thresholds: Floats) -> None:
        self._problem, whole = problem, problem.system.gram
        self._selected = selected = np.sort(solution.members)
        self._shared_gram = with_rows(whole, selected)
        self._private_gram = per_thread(lambda: private_copy(whole))
        products = self._shared_gram.rows[self._shared_gram.slot_of[selected]]
        gram = make_gram(
            whole.matrix.take(selected, axis=1), np.arange(len(selected) + 1), products.take(selected, axis=1)
        )
        within = solution._replace(members=selected.searchsorted(solution.members))
        self._starts = make_starts(gram, unit_thresholds[selected], [within])
        self._active = per_thread(lambda: make_active_set(gram, problem.control.stop_flag))
        self._walker = per_thread(Walker)

        could_enter = (unit_thresholds > 0) & (unit_thresholds < np.inf)
        could_enter[selected] = False
        rest, thresholds = could_enter.nonzero()[0], solution.penalty * unit_thresholds
        correlations = problem.system.cross - solution.coefficients @ products[within.members]
        rest = rest[np.argsort(-np.abs(correlations[rest]) / thresholds[rest], kind="stable")]
        factor = cholesky_factor(gram, np.arange(len(selected)))
        self._others = make_others(rest, thresholds, selected, products, whole.diagonal, factor)

    def along(self, line: Line) -> Tracer:
        """As in `Procedure`."""
        shared = line.vector is not None or -1 not in self._shared_gram.slot_of[line.columns].tolist()
        cross = self._problem.system.cross_along(line, self._shared_gram if shared else self._private_gram())
        own_cross, lengths = cross.take(self._selected, axis=1), np.array(line.lengths())
        same_signs, scratch = self._problem.held.signs, np.empty((2, self._others.columns.shape[1]))

        def trace(low: float, high: float, _: Law) -> Floats:
            span = np.array([[low, high]])
            route = Route(own_cross, lengths, -line.origin, span, len(self._selected), same_signs)
            trail = self._walker().follow(self._active(), self._starts, route)
            narrow_pieces(trail, self._others, cross, scratch, self._problem.control.stop_flag)
            return _joined(trail.spans[: trail.filled[0]], span)

        return trace


class ActiveColumns:
    """Traces the parts of a line on which some columns are active, among any others."""

    def __init__(self, problem: Problem, solution: Solution, unit_thresholds: Floats) -> None:
        self._system, whole = problem.system, problem.system.gram
        self._starts = make_starts(whole, unit_thresholds, [solution])
        self._active = per_thread(lambda: make_active_set(private_copy(whole), problem.control.stop_flag))

    def along(self, line: Line, columns: list[int]) -> Tracer:
        cross, lengths = self._system.cross_along(line, self._active().gram), np.array(line.lengths())

        def trace(low: float, high: float, _: Law) -> Floats:
            span = np.array([[low, high]])
            trail = Walker().follow(
                self._active(), self._starts, Route(cross, lengths, -line.origin, span, 0, False)
            )
            bounds = trail.bounds[: trail.filled[0] + 1]
            held = np.concatenate([[0], np.isin(trail.members[: bounds[-1]], columns).cumsum()])
            return _joined(trail.spans[: trail.filled[0]][np.diff(held[bounds]) == len(columns)], span)

        return trace


def _joined(spans: Floats, within: Floats) -> Floats:
    return tidy(intersection(spans, within), None)
