"""Wald's tests with no truncation, as ordinary software gives them."""

import math
from collections.abc import Mapping, Sequence

from scipy import special

from core.data.contrasts import Contrast
from core.families.fitted import fit_of
from core.families.statistics import Estimator, contrast_statistics, factor_statistics
from core.families.study import ModelFit, NaiveTest, NaiveTests
from core.inference.laws import Law
from core.selection.procedure import Selection


def fit_and_tests(
    estimator: Estimator, selection: Selection, contrasts: Sequence[Contrast], confidence: float
) -> tuple[ModelFit, NaiveTests]:
    fit = fit_of(estimator)
    coefficients = coefficient_tests(fit, confidence)
    combined = contrast_statistics(estimator, selection, contrasts, coefficients)
    figures = {index: (each.estimate, each.std_error) for index, each in combined.items()}
    laws = {term: each.statistic.law for term, each in factor_statistics(estimator, selection, {}).items()}
    factors = {term: _upper_tail(law) for term, law in laws.items() if law}
    return fit, NaiveTests(coefficients, wald_tests(figures, fit.df, confidence), factors)


def coefficient_tests(fit: ModelFit, confidence: float) -> dict[int, NaiveTest]:
    """By column. A fit without errors has none."""
    if fit.errors is None:
        return {}
    figures = {
        column: (estimate, error) if is_finite else (None, None)
        for column, estimate, error, is_finite in zip(
            fit.columns.tolist(),
            fit.coefficients.tolist(),
            fit.errors.tolist(),
            fit.are_finite.tolist(),
            strict=True,
        )
    }
    return wald_tests(figures, fit.df, confidence)


def wald_tests(
    figures: Mapping[int, tuple[float | None, float | None]], df: float, confidence: float
) -> dict[int, NaiveTest]:
    """From estimates and their errors. One whose error is missing or zero gets no test."""
    if not figures:
        return {}
    ratios = [-abs(estimate / error) if estimate and error else 0.0 for estimate, error in figures.values()]
    quantile, tests = -float(special.stdtrit(df, (1 - confidence) / 2)), {}
    for (key, (estimate, error)), tail in zip(
        figures.items(), special.stdtr(df, ratios).tolist(), strict=True
    ):
        if estimate is None or not error:
            tests[key] = NaiveTest(estimate)
        else:
            margin = quantile * error
            tests[key] = NaiveTest(estimate, 2 * tail, (estimate - margin, estimate + margin), error)
    return tests


def _upper_tail(law: Law) -> float:
    if math.isinf(law.residual_df):
        return float(special.chdtrc(law.factor_df, law.observed**2))
    return float(special.fdtrc(law.factor_df, law.residual_df, law.observed**2 / law.factor_df))
