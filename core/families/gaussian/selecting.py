"""A method at work on least squares: by its fast path, or else by the general tracer."""

from dataclasses import replace
from functools import cache

import numpy as np

from core.data.design import Design
from core.fits.least_squares import LeastSquaresFits, Regression
from core.fits.likelihood import Observations
from core.likelihood.outcomes import Measurements
from core.likelihood.rows import make_rows
from core.linear.spans import models_of
from core.linear.system import AT_THE_DATA
from core.linear.whitened import whitened
from core.runtime.arrays import Integers
from core.selection import Method
from core.selection.problem import Problem
from core.selection.procedure import Procedure
from core.selection.scanning import Scanned


def procedure_of(method: Method, problem: Problem, design: Design, rows: Integers | None) -> Procedure:
    selector = method.selector()
    if selector.is_exact_on_least_squares:
        return selector.on_least_squares(problem)
    return scanned(method, problem, design, rows)


def scanned(method: Method, problem: Problem, design: Design, rows: Integers | None) -> Procedure:
    sample, noise, control = problem.sample, problem.noise, problem.control
    kept = np.arange(len(design.response)) if rows is None else rows
    if not method.trusts_estimated_sigma and (noise.is_fallback or (noise.is_rough and method.needs_rows)):
        noise = replace(noise, is_unknown=True)
    regression = Regression(
        design,
        kept,
        sample,
        whitened(sample, problem.system, noise.sigma, control),
        models_of(sample, problem.system, problem.full_model, control),
        noise,
        problem.size or len(kept),
        control,
        cache(lambda: _observations(problem, design, kept)),
    )
    return Scanned(
        method.selector(),
        lambda line: LeastSquaresFits(regression, line or AT_THE_DATA),
        problem.held,
        depends_on_null=noise.moves_with_line and method.compares_residual_sums,
    )


def _observations(problem: Problem, design: Design, rows: Integers) -> Observations:
    """In units of sigma and about the mean, so that deviances are on the scale of χ²."""
    sample, response = problem.sample, np.zeros(len(design.response))
    unit = problem.noise.sigma * sample.response_scale
    response[rows] = sample.in_data_units(sample.response) / unit
    scaled = replace(design, response=response, offset=None)
    fitted = make_rows(scaled, Measurements(scaled, rows), False, problem.control)
    return Observations(scaled, fitted, unit=unit, centre=sample.response_centre, has_scale=True)
