"""A covariance Ω estimated from residuals, with a block ẽ_g·ẽ_gᵀ for each cluster g. For rows it is HC3."""

import math

import numpy as np

from core.linear.algebra import row_blocks
from core.linear.leverage import Basis, leave_out
from core.linear.noise_covariance import ProjectedCovariance
from core.linear.refit import Refit
from core.linear.sample import Sample
from core.linear.system import Line
from core.notices import notice_about
from core.records import Notice
from core.runtime.arrays import Floats, Integers
from core.runtime.control import Control

_NOTABLE_SHARE = 0.05  # of a coefficient's variance under independent noise
_CLEAR_OF_ROUNDING = 1e-4


class Sandwich:
    """Its lines are projected on the span of the fit that gave the residuals, which they leave alone."""

    def __init__(self, basis: Basis, residuals: Floats, clusters: Integers | None, control: Control) -> None:
        self._basis, self._control = basis, control
        residual_df = len(residuals) - len(basis.columns)
        self._residuals, exact, self._absorbed = leave_out(basis, residuals, clusters, control)
        self._residuals[exact] = math.sqrt(residuals @ residuals / residual_df)
        self.df, self._clusters, self._count = float(residual_df), None, len(residuals)
        if clusters is not None:
            occurs = np.bincount(clusters) > 0
            self._clusters, count = (occurs.cumsum() - 1)[clusters], int(occurs.sum())
            # A row without a residual has been given a variance, and nothing ties it to the others.
            self.df, self._count = count - 1.0, count + int(exact.sum())
            self._clusters[exact] = np.arange(count, self._count)

    def at(self, fit: Refit) -> ProjectedCovariance:
        basis, matrix = self._basis, self._basis.matrix
        model = Basis(matrix, fit.columns, fit.inverse_factor)
        moved = np.zeros((matrix.shape[1], len(fit.columns)))  # XᵀΩQ
        if self._clusters is None:
            covariance = np.zeros((len(fit.columns),) * 2)
            for rows, block in model.blocks(self._control):
                weighted = self._residuals[rows, None] ** 2 * block
                covariance += block.T @ weighted
                moved += matrix[rows].T @ weighted
        else:
            totals = np.zeros((len(fit.columns), self._count))
            for total, column in zip(totals, fit.columns, strict=True):
                total += np.bincount(self._clusters, self._residuals * matrix[:, column], self._count)
            scores = totals.T @ fit.inverse_factor
            covariance = scores.T @ scores
            for rows in row_blocks(len(matrix), matrix.shape[1], self._control):
                moved += matrix[rows].T @ (self._residuals[rows, None] * scores[self._clusters[rows]])
        weights = basis.inverse_factor @ (basis.inverse_factor.T @ moved[basis.columns])
        return ProjectedCovariance(
            covariance, lambda c: Line(basis.columns, weights @ c), self._warnings(fit)
        )

    def draw(self, random: np.random.Generator) -> Floats:
        normal = random.standard_normal(self._count)
        return self._residuals * (normal if self._clusters is None else normal[self._clusters])

    def times(self, vector: Floats) -> Floats:
        """Ω·vector"""
        if self._clusters is None:
            return self._residuals**2 * vector
        return self._residuals * np.bincount(self._clusters, self._residuals * vector)[self._clusters]

    def _warnings(self, fit: Refit) -> list[Notice]:
        if not len(self._absorbed):
            return []
        basis, sample = self._basis, fit.sample
        overlaps = self._absorbed @ basis.inverse_factor.T @ fit.gram.rows[np.ix_(basis.columns, fit.columns)]
        shares = ((overlaps @ fit.inverse_factor @ fit.inverse_factor.T) ** 2).sum(
            axis=0
        ) / fit.variance_factors()
        return notice_about(
            "cluster_absorbed",
            [
                sample.column_name(c)
                for c in fit.columns[shares > _NOTABLE_SHARE]
                if c >= sample.has_intercept
            ],
            "The standard errors of {} are too small, and their p-values too bold. They compare clusters "
            "that the columns offered can tell apart one by one, so no residual shows how those clusters "
            "vary. Exclude the columns that single out a cluster, or don't interpret these coefficients.",
        )


class UnprojectedSandwich(Sandwich):
    """For a method that looks at the rows themselves. Its lines have the direction Ωη."""

    def at(self, fit: Refit) -> ProjectedCovariance:
        noise_covariance, columns = super().at(fit), fit.sample.matrix[:, fit.columns]

        def line(c: Floats) -> Line:
            weights = fit.inverse_factor @ c
            return Line(fit.columns, weights, self.times(columns @ weights))

        return noise_covariance._replace(line=line)


def simple_variances(sample: Sample, columns: list[int], slopes: Floats, control: Control) -> Floats:
    """HC3 for each column's slope beside the intercept alone, all in one pass.

    Zero where a row has a leverage near 1 or the variance nearly vanishes: those need a `Sandwich`.
    """
    variances, least_share = np.zeros(len(columns)), np.ones(len(columns))
    for rows in row_blocks(len(sample.matrix), 4 * len(columns) + 1, control):
        values = sample.matrix[rows, columns]
        shares = 1 - sample.matrix[rows, :1] ** 2 - values**2
        scores = (
            values * (sample.response[rows, None] - values * slopes) / shares.clip(min=_CLEAR_OF_ROUNDING)
        )
        variances += np.einsum("ij,ij->j", scores, scores)
        least_share = np.minimum(least_share, shares.min(axis=0))
    return variances * (np.minimum(least_share, variances * len(sample.matrix)) > _CLEAR_OF_ROUNDING)
