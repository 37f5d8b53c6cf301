"""From any fitted model to its statistics: coefficients, contrasts and whole factors, each with its line."""

import math
from collections.abc import Collection, Sequence
from typing import Any, Protocol

import numpy as np

from core.data.contrasts import Contrast
from core.data.design import REFERENCE
from core.data.layout import Layout
from core.families.study import Factor, Statistic, Statistics
from core.families.thin_rows import ThinRows
from core.inference.laws import Law
from core.linear.refit import Refit
from core.runtime.arrays import Floats
from core.selection.procedure import Selection

NO_FIGURES = Statistic(None, None)


class Estimator(Protocol):
    """A fitted model, in whatever coordinates suit it. `rows` are linear combinations of those."""

    shape: Refit
    """Least squares on the model's columns, which tells what each adds to the others' span."""
    values: Floats
    loadings: Floats
    """By column of `shape`: the row that gives its standardised coefficient."""
    unit: float
    """Of the linear predictor."""
    origin: float | None
    """What the predictor holds besides the standardised columns. None in a family without an intercept."""
    df: float

    def term_rows(self, term: int) -> Floats:
        """Independent rows that are all zero exactly if the term adds nothing to the model."""

    def variances(self, rows: Floats) -> Floats: ...

    def covariance(self, rows: Floats) -> Floats: ...

    def rounding(self, rows: Floats) -> Floats:
        """By row: a variance this small is rounding error. Only an estimated covariance has one."""

    def are_finite(self, rows: Floats) -> np.ndarray: ...

    def line(self, row: Floats) -> Any:
        """The line along which the coordinates move by their covariance with `row`."""


def statistics_of(
    estimator: Estimator,
    selection: Selection,
    contrasts: Sequence[Contrast],
    thin: ThinRows | None = None,
    undefined: Collection[int] = (),
) -> Statistics:
    """Of the selected columns, which may be fewer than the model's. The `undefined` ones get no figures."""
    shape = estimator.shape
    selected, place_of = selected_columns(shape.sample, selection), _places(shape)
    singles = [column for column in selected if column in place_of and column not in undefined]
    sizes = [estimator.unit / scale for scale in map(shape.sample.scales.item, singles)]
    rows = estimator.loadings.take([place_of[column] for column in singles], axis=0)
    found = _statistics(estimator, [{column: 1.0} for column in singles], rows, sizes, thin)
    coefficients = {column: NO_FIGURES for column in selected if column in undefined}
    coefficients |= zip(singles, found, strict=True)
    return Statistics(
        coefficients,
        contrast_statistics(estimator, selection, contrasts, singles, thin),
        factor_statistics(estimator, selection, coefficients, thin, undefined),
    )


def contrast_statistics(
    estimator: Estimator,
    selection: Selection,
    contrasts: Sequence[Contrast],
    columns: Collection[int],
    thin: ThinRows | None = None,
) -> dict[int, Statistic]:
    """Of those that need only these columns."""
    if not contrasts:
        return {}
    shape, known = estimator.shape, set(columns)
    by_column = {index: _by_column(shape, each) for index, each in enumerate(contrasts) if each.row is None}
    combined = {
        index: weights
        for index, weights in by_column.items()
        if known.issuperset(weights) and _terms(shape, contrasts[index]).issubset(selection.terms)
    }
    means = _means(estimator, contrasts)
    return _combined(estimator, combined, thin) | _combined(estimator, means, thin, estimator.origin or 0.0)


def factor_statistics(
    estimator: Estimator,
    selection: Selection,
    coefficients: dict[int, Statistic],
    thin: ThinRows | None = None,
    undefined: Collection[int] = (),
) -> dict[int, Factor]:
    """Only `thin` has use for the `coefficients`."""
    sample, factors = estimator.shape.sample, {}
    for term in selection.terms if selection.columns is None and sample.has_wide_terms else ():
        if len(columns := sample.columns_of(term)) > 1:
            levels = [coefficients[column] for column in columns if column in coefficients]
            is_defined = not any(column in undefined for column in columns)
            factors[term] = (
                _factor(estimator, term, levels, thin) if is_defined else Factor(len(columns), NO_FIGURES)
            )
    return factors


def selected_columns(sample: Layout, selection: Selection) -> list[int]:
    """Without the intercept's."""
    columns = sample.columns_in(selection.terms) if selection.columns is None else selection.columns
    return [column for column in columns if column] if sample.has_intercept else list(columns)


def _places(shape: Refit) -> dict[int, int]:
    return {column: place for place, column in enumerate(shape.columns.tolist())}


def _terms(shape: Refit, contrast: Contrast) -> set[int]:
    return {shape.sample.table_order.index(term) for term, _ in contrast.weights}


def _by_column(shape: Refit, contrast: Contrast) -> dict[int, float]:
    starts, order = shape.sample.starts, shape.sample.table_order
    return {
        int(starts[order.index(term)]) + place: weight
        for (term, place), weight in contrast.weights.items()
        if place != REFERENCE
    }


def _means(estimator: Estimator, contrasts: Sequence[Contrast]) -> dict[int, dict[int, float]]:
    """Each new row's linear predictor, as weights by column. A family may have no intercept to weigh."""
    sample, columns, combinations = estimator.shape.sample, estimator.shape.columns, {}
    for index, each in enumerate(contrasts):
        if each.row is not None:
            weights = each.row[columns[columns >= sample.has_intercept] - sample.has_intercept]
            if sample.has_intercept and estimator.origin is not None:
                weights = np.append(1.0, weights - sample.centres[columns[1:]])
            if np.isfinite(weights).all() and weights.any():
                own = columns[len(columns) - len(weights) :].tolist()
                combinations[index] = dict(zip(own, weights.tolist(), strict=True))
    return combinations


def _combined(
    estimator: Estimator,
    combinations: dict[int, dict[int, float]],
    thin: ThinRows | None,
    constant: float = 0.0,
) -> dict[int, Statistic]:
    """Each is `constant` plus its weights on the columns' coefficients, in the data's units."""
    if not combinations:
        return {}
    scales, place_of = estimator.shape.sample.scales.tolist(), _places(estimator.shape)
    # The weights are kept near 1, as the units may be too large or too small to square.
    weights, sizes = np.zeros((len(combinations), len(place_of))), []
    for row, combination in zip(weights, combinations.values(), strict=True):
        units = {column: weight * (estimator.unit / scales[column]) for column, weight in combination.items()}
        sizes.append(size := max(map(abs, units.values())))
        for column, unit in units.items():
            row[place_of[column]] = unit / size if 0 < size < math.inf else math.copysign(1.0, unit)
    rows = weights @ estimator.loadings
    found = _statistics(estimator, list(combinations.values()), rows, sizes, thin, constant)
    return dict(zip(combinations, found, strict=True))


def _statistics(
    estimator: Estimator,
    combinations: list[dict[int, float]],
    rows: Floats,
    sizes: list[float],
    thin: ThinRows | None,
    constant: float = 0.0,
) -> list[Statistic]:
    """A combination's row of the estimator's coordinates, times its size, gives it in the data's units."""
    errors = standard_errors(estimator, rows)
    counts = thin.effective_rows(combinations) if thin else [None] * len(rows)
    values, are_finite = (rows @ estimator.values).tolist(), estimator.are_finite(rows).tolist()
    statistics = []
    for value, error, is_finite, row, size, columns, count in zip(
        values, errors.tolist(), are_finite, rows, sizes, map(tuple, combinations), counts, strict=True
    ):
        if not is_finite:
            statistics.append(Statistic(None, None, columns=columns, effective_rows=count))
            continue
        value += constant and constant / size
        law, line = (Law(value / error, estimator.df), estimator.line(row / error)) if error else (None, None)
        statistic = Statistic(value * size, error * size, law, line, columns, count)
        statistics.append(thin.corrected(statistic, row[None], np.array([error])) if thin else statistic)
    return statistics


def standard_errors(estimator: Estimator, rows: Floats) -> Floats:
    """Zero where the variance is only rounding error."""
    variances = estimator.variances(rows)
    return np.sqrt(np.where(variances > estimator.rounding(rows), variances, 0.0))


def _factor(estimator: Estimator, term: int, levels: list[Statistic], thin: ThinRows | None) -> Factor:
    """With θ the term's contrasts and V their covariance, s² = θᵀV⁻¹θ, and the line changes s alone."""
    rows = estimator.term_rows(term)
    if len(rows) == 0 or not estimator.are_finite(rows).all():
        return Factor(len(rows), NO_FIGURES)
    variances, axes = np.linalg.eigh(estimator.covariance(rows))
    if variances[0] <= estimator.rounding(rows).sum():
        return Factor(len(rows), NO_FIGURES)
    rows = axes.T @ rows
    estimates = rows @ estimator.values
    length = math.sqrt(estimates**2 @ (1 / variances))
    line = estimator.line((estimates / variances) @ rows / (length or 1.0))
    columns = tuple(estimator.shape.sample.columns_of(term))
    statistic = Statistic(length, 1.0, Law(length, estimator.df, len(rows)), line, columns)
    if thin and length:  # a factor is as thin as its thinnest level
        count = min((each.effective_rows or math.inf for each in levels), default=math.inf)
        statistic = thin.corrected(statistic._replace(effective_rows=count), rows, estimates / length)
    return Factor(len(rows), statistic)
