"""The `Study` of estimates: least squares on the rows that stand for them, less what is said of real rows."""

from dataclasses import replace

from core.families.family import Task
from core.families.gaussian import least_squares
from core.families.naive import fit_and_tests
from core.families.study import OrdinaryFit
from core.selection.problem import Problem
from core.selection.procedure import Selection


def make_study(task: Task, size: int | None) -> "WaldStudy":
    return WaldStudy(task, problem_of(task, size))


def problem_of(task: Task, size: int | None) -> Problem:
    """`size` is the n of BIC."""
    problem = least_squares.make_study(task, None).problem
    return replace(problem, size=size)


class WaldStudy(least_squares.LeastSquares):
    def describe(self, selection: Selection) -> OrdinaryFit:
        task, estimator = self._task, self._ordinary(self._fit(selection))
        figures = fit_and_tests(estimator, selection, task.contrasts, task.design.options.confidence)
        return OrdinaryFit(*figures, None, None)
