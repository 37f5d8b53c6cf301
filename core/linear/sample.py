"""A design as the engine sees it: weighted, centred, dummy-coded, and every column of unit length.

Standardising first keeps the Gram matrix as well conditioned as the data allow, and makes every
tolerance independent of units and offsets.
"""

import math
from dataclasses import dataclass

import numpy as np

from core.data.design import Design
from core.data.layout import Layout, design_matrix, lay_out
from core.errors import DataError
from core.runtime.arrays import Floats, Integers


@dataclass(frozen=True)
class Sample(Layout):
    matrix: Floats
    response: Floats
    covariance: Floats | None
    """In the units of `response`: a matrix, or a vector of variances."""
    fold_labels: Integers | None
    clusters: Integers | None
    weights: Floats | None
    centres: Floats
    scales: Floats
    """By column: the length that it was divided by, or 0 if it is constant."""
    response_centre: float
    response_scale: float
    response_sd: float
    """About the weighted mean, in the units of `response`."""

    def in_data_units(self, change: Floats) -> Floats:
        """A change in `response`, without its weighting and scaling."""
        return self.response_scale * (change if self.weights is None else change / np.sqrt(self.weights))


def standardise(design: Design, rows: Integers | None = None) -> Sample:
    """The sample of all the design's rows, or of the given ones."""
    from core.linear.unit_columns import standardise_columns  # only now, as it loads Numba

    kept = slice(None) if rows is None else rows
    layout, intercept = lay_out(design), design.options.intercept
    matrix = design_matrix(design.values[kept], layout)
    weights = None if design.weights is None else design.weights[kept]
    centres, scales = standardise_columns(matrix, weights, centre=intercept)
    if intercept:
        ones = np.ones((len(matrix), 1))
        scales[:1] = standardise_columns(ones, weights, centre=False)[1]
        matrix[:, :1] = ones

    response = np.array(design.response[kept]).reshape(-1, 1)
    about_mean = response if intercept else response.copy()
    centre, spread = map(np.ndarray.item, standardise_columns(about_mean, weights, centre=True))
    if spread == 0:
        where = "" if rows is None else " in one half of the split"
        raise DataError(f"The response is constant{where}, so there is nothing to explain.", option="target")
    scale = spread
    if not intercept:
        centre, scale = map(np.ndarray.item, standardise_columns(response, weights, centre=False))

    covariance = design.options.covariance
    if covariance is not None:
        covariance = (covariance[kept] if covariance.ndim == 1 else covariance[kept][:, kept]) / scale / scale
    return Sample(
        **vars(layout),
        matrix=matrix,
        response=response.ravel(),
        covariance=covariance,
        fold_labels=None if design.fold_labels is None else design.fold_labels[kept],
        clusters=None if design.clusters is None else design.clusters[kept],
        weights=weights,
        centres=centres,
        scales=scales,
        response_centre=centre,
        response_scale=scale,
        response_sd=spread / scale / math.sqrt(len(response) - 1),
    )
