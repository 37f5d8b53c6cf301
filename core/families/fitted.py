"""A model's ordinary fit in the data's units, as other software reports it."""

import numpy as np

from core.families.statistics import Estimator, standard_errors
from core.families.study import ModelFit
from core.linear.refit import Refit
from core.runtime.arrays import Floats, Integers


@np.errstate(over="ignore", invalid="ignore")  # a result refuses what overflows
def fit_of(estimator: Estimator) -> ModelFit:
    shape, origin = estimator.shape, estimator.origin
    weights, sizes = _to_data_units(shape, estimator.unit, origin)
    rows = weights @ estimator.loadings
    finite, covariance = estimator.are_finite(rows), estimator.covariance(rows) * sizes * sizes[:, None]
    if not finite.all():
        covariance[~finite] = covariance[:, ~finite] = np.nan
    return ModelFit(
        *_coefficients(shape, rows @ estimator.values * sizes, origin),
        finite,
        covariance,
        standard_errors(estimator, rows) * sizes,
        estimator.df,
    )


@np.errstate(over="ignore", invalid="ignore")
def fit_without_errors(fit: Refit) -> ModelFit:
    """Of least squares."""
    sample = fit.sample
    weights, sizes = _to_data_units(fit, sample.response_scale, sample.response_centre)
    columns, coefficients = _coefficients(fit, weights @ fit.estimates * sizes, sample.response_centre)
    return ModelFit(columns, coefficients, np.ones(len(columns), bool))


def _coefficients(shape: Refit, values: Floats, origin: float | None) -> tuple[Integers, Floats]:
    """Their columns, and their values with the origin in the intercept's."""
    if shape.sample.has_intercept and origin is not None:
        values[0] += origin
    return shape.columns[len(shape.columns) - len(values) :], values


def _to_data_units(shape: Refit, unit: float, origin: float | None) -> tuple[Floats, Floats]:
    """Each coefficient is its row of weights times its size. Units may be too large to square."""
    sample, columns = shape.sample, shape.columns
    scales, weights = sample.scales[columns], np.eye(len(columns))
    if not sample.has_intercept:
        return weights, unit / scales
    weights[0, 1:] = -sample.centres[columns[1:]] / scales[1:] * scales[0]
    first = int(origin is None)
    return weights[first:], unit / scales[first:]
