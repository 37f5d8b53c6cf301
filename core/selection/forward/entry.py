"""Where on a line forward selection takes some terms, whatever else it takes."""

import numpy as np

from core.homotopy.fit import load_line
from core.homotopy.frontier import make_frontier, with_room
from core.homotopy.gram import private_copy
from core.homotopy.term_sets import term_set
from core.homotopy.tree import NO_TREE
from core.inference.laws import Law
from core.linear.system import Line
from core.runtime.arrays import Floats
from core.runtime.threads import per_thread
from core.selection.forward.search import ForwardGoal, ForwardRule, make_search, trace_until_entered
from core.selection.problem import Problem
from core.selection.procedure import Tracer


class Entry:
    def __init__(self, problem: Problem, rule: ForwardRule) -> None:
        self._problem, gram = problem, problem.system.gram
        self._search = per_thread(lambda: make_search(private_copy(gram), problem.control.stop_flag, rule))

    def along(self, line: Line, columns: list[int], steps: int) -> Tracer:
        sample, search = self._problem.sample, self._search()
        start, needed = (
            term_set(terms, len(sample.terms))
            for terms in (range(sample.forced_count), sample.terms_of(columns))
        )
        goal = ForwardGoal(start, needed, np.zeros(steps, np.int64), False, np.empty(0))
        cross = self._problem.system.cross_along(line, search.fit.gram)

        def trace(low: float, high: float, _: Law) -> Floats:
            def attempt(capacity: int) -> Floats:
                load_line(search.fit, cross)
                pieces, children, found = (make_frontier(capacity, start) for _ in range(3))
                trace_until_entered(search, NO_TREE, goal, np.array([[low, high]]), pieces, children, found)
                return found.spans[: found.filled[0]]

            search.envelope.magnitudes[:2] = line.lengths()
            return with_room(attempt)

        return trace
