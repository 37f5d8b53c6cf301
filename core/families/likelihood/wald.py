"""A fit by maximum likelihood as an `Estimator`, whose lines are offsets."""

from functools import cached_property

import numpy as np

from core.likelihood.maximum import Information, Maximum
from core.likelihood.sandwich import cluster_scores
from core.likelihood.tracing import OffsetLine
from core.linear.refit import Refit
from core.runtime.arrays import Floats

_NO_VARIANCE = 1e-12  # a sandwich this small beside the likelihood's own variance is rounding error


class Wald:
    """Its coordinates are the model's standardised coefficients.

    Args:
        fit: Where the information H is taken.
        shape: Least squares on the same columns.
        residuals: The fit whose scores estimate their covariance B, or None for B = H.
        df: Of the pivot.
        perturbed: Estimates to stand in for the fit's, and how many times larger their errors are.
        naive: Whether the sandwich is to be the one that R gives.
    """

    unit = 1.0

    def __init__(
        self,
        fit: Maximum,
        shape: Refit,
        residuals: Maximum | None,
        df: float,
        *,
        traced: bool,
        perturbed: tuple[Floats, float] | None = None,
        naive: bool = False,
    ) -> None:
        self._fit, self.shape, self._residuals, self.df, self._traced = fit, shape, residuals, df, traced
        self.values, self._inflation = perturbed or (fit.coefficients, 1.0)
        self.origin = fit.rows.baseline if fit.rows.outcome.fits_intercept else None
        # In a family without an intercept, its column is in the shape alone.
        self.loadings = np.eye(len(shape.columns), len(self.values), len(self.values) - len(shape.columns))
        self._root = fit.information.root
        self._scores = None if residuals is None else cluster_scores(residuals, fit.columns, naive=naive)
        root = self._root if self._scores is None else fit.information.solve(self._scores)
        self._covariance_root = self._inflation * root

    def term_rows(self, term: int) -> Floats:
        return self.shape.basis(term, self._fit.rows.control).T @ self.shape.factor @ self.loadings

    def variances(self, rows: Floats) -> Floats:
        return np.square(rows @ self._covariance_root).sum(axis=1)

    def covariance(self, rows: Floats) -> Floats:
        root = rows @ self._covariance_root
        return root @ root.T

    def rounding(self, rows: Floats) -> Floats:
        return _NO_VARIANCE * np.square(self._inflation * rows @ self._root).sum(axis=1)

    def are_finite(self, rows: Floats) -> np.ndarray:
        return self._fit.information.directions.are_finite(rows)

    def line(self, row: Floats) -> OffsetLine | None:
        """H⁻¹·B·a, where a is H_MM⁻¹·row, padded with zeros."""
        if not self._traced:
            return None
        weights = self._fit.information.solve(self._inflation**2 * row)
        if self._scores is None:
            return OffsetLine(self._fit.columns, weights)
        information, all_scores = self._all_columns
        return OffsetLine(information.columns, information.solve(all_scores @ (weights @ self._scores)))

    @cached_property
    def _all_columns(self) -> tuple[Information, Floats]:
        assert self._residuals is not None
        rows = self._fit.rows
        columns = rows.models.columns(rows.models.all_terms)
        return self._fit.information_of(columns), cluster_scores(self._residuals, columns)
