"""A least-squares refit and a covariance of the noise, as an `Estimator`."""

import numpy as np

from core.families.residual_plot import plotted_rows, residual_plot
from core.linear.noise_covariance import NoiseCovariance
from core.linear.refit import Refit
from core.linear.system import Line
from core.records import Residuals
from core.runtime.arrays import Floats
from core.runtime.control import Control

_NO_VARIANCE = 1e-14  # beside the model's largest


class Projection:
    """Its coordinates are Qᵀy, where the columns of Q are an orthonormal basis of the model's."""

    def __init__(
        self, fit: Refit, noise_covariance: NoiseCovariance, control: Control, *, traced: bool
    ) -> None:
        self.shape, self.values, self.loadings = fit, fit.rotated, fit.inverse_factor
        # Kernels are compiled for a float, and would be compiled again for a count.
        self.unit, self.df = fit.sample.response_scale, float(noise_covariance.df)
        self.origin: float | None = fit.sample.response_centre
        self._seen, self._control, self._traced = noise_covariance.at(fit), control, traced
        self.warnings = self._seen.warnings

    def term_rows(self, term: int) -> Floats:
        return self.shape.basis(term, self._control).T

    def variances(self, rows: Floats) -> Floats:
        return np.einsum("ij,ij->i", rows @ self._seen.covariance, rows)

    def covariance(self, rows: Floats) -> Floats:
        return rows @ self._seen.covariance @ rows.T

    def rounding(self, rows: Floats) -> Floats:
        return _NO_VARIANCE * sum(self._seen.covariance.diagonal().tolist()) * np.vecdot(rows, rows)

    def are_finite(self, rows: Floats) -> np.ndarray:
        return np.ones(len(rows), bool)

    def line(self, row: Floats) -> Line | None:
        return self._seen.line(row) if self._traced else None


def intercept_of(fit: Refit) -> float | None:
    sample = fit.sample
    if not sample.has_intercept:
        return None
    with np.errstate(over="ignore", invalid="ignore"):  # the result refuses what overflows
        slopes = fit.estimates * (sample.response_scale / sample.scales[fit.columns])
        return float(sample.response_centre + slopes[0] - slopes @ sample.centres[fit.columns])


def residuals_of(fit: Refit) -> Residuals:
    """With weights, the residuals are weighted, so that they should still have one variance."""
    sample, rows = fit.sample, plotted_rows(len(fit.sample.response))
    residuals = fit.residuals(rows)
    fitted = (sample.response[rows] - residuals) / (
        1 if sample.weights is None else np.sqrt(sample.weights[rows])
    )
    return residual_plot(
        sample.response_centre + sample.response_scale * fitted, sample.response_scale * residuals
    )
