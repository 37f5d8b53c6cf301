"""The `Study` of a Gaussian response."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from core.errors import DataError
from core.families.family import Task
from core.families.fitted import fit_of, fit_without_errors
from core.families.full_estimand import undefined_in_full
from core.families.gaussian.estimator import Projection, intercept_of, residuals_of
from core.families.gaussian.selecting import procedure_of
from core.families.naive import fit_and_tests, wald_tests
from core.families.statistics import selected_columns, statistics_of
from core.families.study import Estimates, ModelFit, NaiveTest, NaiveTests, OrdinaryFit
from core.families.thin_rows import ThinRows
from core.linear.equations import normal_equations, rank_bound
from core.linear.full_model import independent_among, independent_columns, solve_full_model
from core.linear.noise_covariance import NoiseCovariance, Scaled
from core.linear.noise_level import EXACT_FIT, response_level
from core.linear.refit import Refit, refit
from core.linear.sample import standardise
from core.linear.system import System
from core.linear.warnings import column_warnings, model_warnings
from core.notices import notice_about
from core.records import Notice
from core.runtime.arrays import Floats, Integers
from core.selection.problem import Problem
from core.selection.procedure import Procedure, Selection

_CLOSE_FIT = 0.999  # beyond this correlation, 1 − r² has lost digits


def make_study(task: Task, rows: Integers | None) -> "LeastSquares":
    design, method, noise, control = task.design, task.method, task.noise, task.control
    sample = standardise(design, rows)
    equations = normal_equations(
        sample, control, whole_gram=method.needs_whole_gram, full_model=task.needs_full_model
    )
    rest = task.held, design.options, control
    level = noise.level(Problem(sample, *equations, response_level(sample), *rest))
    return LeastSquares(task, Problem(sample, *equations, level, *rest), rows)


class LeastSquares:
    def __init__(self, task: Task, problem: Problem, rows: Integers | None = None) -> None:
        self._task, self.problem, self.layout, self._rows = task, problem, problem.sample, rows
        self._last_fit: tuple[Selection, Refit] | None = None

    @property
    def full_rank(self) -> int:
        return rank_bound(self.problem.sample, self.problem.full_model, self.problem.aliased)

    @property
    def size(self) -> int:
        return self.problem.size or len(self.problem.sample.response)

    @property
    def warnings(self) -> list[Notice]:
        return column_warnings(self.problem.sample, self.problem.aliased)

    @property
    def selection_note(self) -> str:
        if self._task.method.uses_sigma and self.problem.noise.is_fallback:
            return "The first half is too small to estimate the noise, so its criterion used response_sd."
        return ""

    def select(self) -> Procedure:
        return procedure_of(self._task.method, self.problem, self._task.design, self._rows)

    def estimate(self, selection: Selection, *, held_out: bool = False) -> Estimates:
        problem, noise, sample = self.problem, self._task.noise, self.problem.sample
        columns, in_full = selected_columns(sample, selection), self._task.in_full and not held_out
        undefined, warnings = self._undefined_in_full(columns) if in_full else (set(), [])
        fit = self._fit(Selection(list(range(len(sample.terms))), [], []) if in_full else selection)
        if held_out and noise.follows_split:
            _require_residuals(fit)
            noise_covariance, sigma = (
                noise.ordinary_covariance(problem, fit),
                math.sqrt(fit.rss / fit.residual_df),
            )
            own_level = replace(
                problem.noise, source=noise.name, sigma=sigma, df=fit.residual_df, warnings=()
            )
            problem = replace(problem, noise=own_level)
        else:
            noise_covariance = self._noise_covariance
        estimator = Projection(fit, noise_covariance, problem.control, traced=not held_out)
        thin = ThinRows(fit, problem.control, is_sandwich=True) if noise.is_sandwich else None
        statistics = statistics_of(estimator, selection, self._task.contrasts, thin, undefined)
        warnings = [
            *problem.noise.warnings,
            *warnings,
            *model_warnings(fit, [column for column in columns if column not in undefined]),
            *estimator.warnings,
            *notice_about(
                "no_robust_variance",
                [sample.column_name(c) for c, each in statistics.coefficients.items() if each.std_error == 0],
                "No test is given for {}: no residual shows how the rows or clusters behind them vary, so "
                "their robust standard errors are zero. Exclude those terms, or merge levels.",
            ),
            *(thin.warnings(statistics, self._task.contrasts) if thin else ()),
        ]
        return Estimates(statistics, intercept_of(fit), noise.record(problem), warnings)

    def testable_in_full(self, columns: list[int]) -> list[int]:
        full_model = self.problem.full_model
        if full_model is None or full_model.residual_df == 0:
            return []
        undefined, _ = self._undefined_in_full(columns)
        return [column for column in columns if column not in undefined]

    def describe(self, selection: Selection) -> OrdinaryFit:
        task, fit = self._task, self._fit(selection)
        r_squared = max(0.0, 1 - fit.rss)  # the response has unit length, about its mean if that is fitted
        warnings = task.noise.diagnose(self.problem, fit)
        if not _has_residuals(fit):
            no_tests = NaiveTests({}, {}, {})
            return OrdinaryFit(fit_without_errors(fit), no_tests, r_squared, None, warnings=warnings)
        figures = fit_and_tests(
            self._ordinary(fit), selection, task.contrasts, task.design.options.confidence
        )
        return OrdinaryFit(*figures, r_squared, residuals_of(fit), warnings=warnings)

    def fit(self, selection: Selection, *, with_errors: bool = True) -> ModelFit:
        fit = self._fit(selection)
        return fit_of(self._ordinary(fit)) if with_errors and _has_residuals(fit) else fit_without_errors(fit)

    def simple_tests(self, terms: list[int]) -> dict[int, NaiveTest]:
        sample, df = self.problem.sample, len(self.problem.sample.response) - 2
        if not sample.has_intercept or df <= 0:
            return {}
        columns = sample.columns_in(
            [term for term in terms if (own := sample.terms[term]).width == 1 and not own.margins]
        )
        slopes = self.problem.system.cross[columns]  # each is the column's correlation with the response
        variances = self._task.noise.simple_variances(self.problem, columns, slopes)
        figures = {}
        for column, slope, variance in zip(columns, slopes.tolist(), variances.tolist(), strict=True):
            if (scale := sample.scales.item(column)) and abs(slope) < _CLOSE_FIT and variance > 0:
                unit = sample.response_scale / scale
                figures[column] = slope * unit, math.sqrt(variance) * unit
        return wald_tests(figures, df, self._task.design.options.confidence)

    def perturbed(self, multiple: float, random: np.random.Generator) -> "LeastSquares":
        response = self.problem.sample.response + multiple * self._noise_covariance.draw(random)
        problem, inflation = _with_response(self.problem, response, math.hypot(1, multiple))
        study = LeastSquares(self._task, problem, self._rows)
        study._noise_covariance = Scaled(self._noise_covariance, inflation)
        return study

    def _ordinary(self, fit: Refit) -> Projection:
        covariance = self._task.noise.ordinary_covariance(self.problem, fit)
        return Projection(fit, covariance, self.problem.control, traced=False)

    def _undefined_in_full(self, columns: list[int]) -> tuple[set[int], list[Notice]]:
        return undefined_in_full(self.problem.sample, self.problem.system, self.problem.full_model, columns)

    @cached_property
    def _noise_covariance(self) -> NoiseCovariance:
        return self._task.noise.noise_covariance(self.problem, self._task.method.needs_rows)

    def _fit(self, selection: Selection) -> Refit:
        if self._last_fit is None or self._last_fit[0] is not selection:
            sample, control = self.problem.sample, self.problem.control
            columns = _ranked_columns(self.problem, selection)
            self._last_fit = (
                selection,
                refit(sample, self.problem.system.gram, selection.terms, columns, control),
            )
        return self._last_fit[1]


def _ranked_columns(problem: Problem, selection: Selection) -> Integers:
    """Those that add rank. Single ones may have been selected on other rows, where each did."""
    sample, control = problem.sample, problem.control
    if selection.columns is not None:
        return independent_among(sample.matrix, np.array(selection.columns, np.int64), control)
    if problem.full_model and problem.full_model.has_every_column:
        return np.array(sample.columns_in(selection.terms), np.int64)
    return independent_columns(problem.system.gram, selection.terms, control)


def _with_response(problem: Problem, response: Floats, inflation: float) -> tuple[Problem, float]:
    """The same columns with a response whose noise is `inflation` times as large, standardised afresh.

    Also returns that factor in the new units.
    """
    sample, centre = problem.sample, problem.sample.response_centre
    if sample.has_intercept:
        mean = float(sample.matrix[:, 0] @ response)
        response, centre = (
            response - mean * sample.matrix[:, 0],
            centre + mean * sample.response_scale / sample.scales[0],
        )
    length = float(np.linalg.norm(response))
    response, inflation = response / length, inflation / length
    sample = replace(
        sample,
        response=response,
        response_centre=centre,
        response_scale=sample.response_scale * length,
        response_sd=sample.response_sd * inflation,
        covariance=None if sample.covariance is None else sample.covariance * inflation**2,
    )
    system, full_model = System(problem.system.gram, response, response @ sample.matrix), problem.full_model
    sigma = problem.noise.sigma * inflation
    if full_model:
        full_model = solve_full_model(system, full_model.columns, full_model.factor, problem.control)
        sigma = math.sqrt(full_model.rss / full_model.residual_df) if problem.noise.is_unknown else sigma
    noise = replace(problem.noise, sigma=sigma, moves_with_line=False)
    return replace(problem, sample=sample, system=system, full_model=full_model, noise=noise), inflation


def _has_residuals(fit: Refit) -> bool:
    return fit.residual_df > 0 and fit.rss > EXACT_FIT**2


def _require_residuals(fit: Refit) -> None:
    if not _has_residuals(fit):
        raise DataError(
            f"The selected model fits the {len(fit.sample.response)} rows of the testing half exactly, so "
            "there is no noise to estimate. Select fewer terms, give sigma, or use conditioning model.",
            option="conditioning",
        )
