"""Sigma from the residuals of the model of all the terms, for the noise models that start from it."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from core.errors import DataError
from core.linear.noise_level import EXACT_FIT, NoiseLevel, response_level
from core.linear.sample import Sample
from core.records import NoiseSource, Notice, Remedy
from core.selection import method_of
from core.selection.fitting import LEAST_SQUARES

if TYPE_CHECKING:
    from core.linear.full_model import FullModel
    from core.selection.problem import Problem

_NEARLY_EXACT_FIT = 1e-6  # as a share of the response's length


def residual_level(problem: "Problem", source: NoiseSource) -> NoiseLevel | None:
    """None if the full model leaves no degrees of freedom. Raises `DataError` if it fits exactly anyway."""
    sample, full_model = problem.sample, problem.full_model
    row_count, column_count = sample.matrix.shape
    exact_fit = full_model is None or full_model.residual_df == 0 or full_model.rss < EXACT_FIT**2
    if full_model is None or (exact_fit and column_count >= row_count):
        return None
    if exact_fit:
        raise DataError(
            "The columns fit the response exactly, so there is no noise to estimate. "
            + _leak(sample, full_model),
            column=_suspects(sample, full_model)[0],
        )
    warnings = []
    if full_model.rss < _NEARLY_EXACT_FIT**2:
        message = f"The columns fit the response to six digits or more. {_leak(sample, full_model)}"
        warnings.append(Notice(code="near_exact_fit", message=message))
    sigma = math.sqrt(full_model.rss / full_model.residual_df)
    return NoiseLevel(source, sigma, full_model.residual_df, tuple(warnings))


def fallback_level(problem: "Problem") -> NoiseLevel:
    """What stands in where `residual_level` has nothing to go on."""
    method, (row_count, column_count) = method_of(problem.options, LEAST_SQUARES), problem.sample.matrix.shape
    effect = "The selection doesn't depend on it, but the"
    if method.uses_sigma:
        effect = "That affects the selection too, which may miss real effects. The"
    message = (
        f"With {column_count} columns and {row_count} rows, no degrees of freedom are left to estimate "
        "the noise, so the response's standard deviation stands in for sigma, which counts the signal as "
        f"noise. {effect} tests are approximate, and conservative when the signal is strong. Give sigma if "
        "you know it. Otherwise use sigma=lasso, which estimates it on wide data for any method, lasso_cv "
        "included."
    )
    remedy = Remedy(label="Estimate sigma by the lasso", options={"sigma": "lasso"})
    notice = Notice(code="sigma_fallback", message=message, remedies=[remedy])
    return replace(response_level(problem.sample), warnings=(notice,), is_fallback=True)


def _suspects(sample: Sample, full_model: "FullModel") -> list[str]:
    """The terms that carry the fit, the heaviest first."""
    shares = np.add.reduceat(full_model.coefficients**2, sample.starts[:-1])
    ranked = [term for term in np.argsort(-shares) if sample.table_order[term] >= 0]
    return [sample.terms[term].name for term in ranked[:5] if shares[term] >= 1e-8 * shares[ranked[0]]]


def _leak(sample: Sample, full_model: "FullModel") -> str:
    names = ", ".join(repr(name) for name in _suspects(sample, full_model))
    return f"The response has probably leaked in through {names}: exclude what was computed from it."
