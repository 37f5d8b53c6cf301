"""Whether unequal variances make some coefficient vary more than one variance for all rows would have it."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from core.linear.algebra import row_blocks
from core.linear.full_model import FullModel
from core.linear.leverage import full_basis, leverage_bounds, unexplained_shares
from core.linear.refit import Refit
from core.runtime.arrays import Floats, Integers
from core.runtime.control import Control

_NOTABLE_RATIO = 1.25
_FALSE_ALARMS = 0.01
_USEFUL_BOUND = 0.9


def understated_columns(fit: Refit, full_model: FullModel, control: Control) -> Integers:
    """The columns whose robust variance is well above the ordinary one, and by more than chance."""
    if len(fit.columns) == fit.sample.has_intercept:
        return fit.columns[:0]
    basis = full_basis(fit.sample.matrix, full_model)
    # Leverages cost as much as XᵀX. In a tall table, a bound on them usually clears every column.
    if full_model.residual_df > _USEFUL_BOUND * len(basis.matrix):
        least = 1 - leverage_bounds(basis)
        if least.min() > _USEFUL_BOUND and not len(_understated(fit, full_model, least, control)):
            return fit.columns[:0]
    return _understated(fit, full_model, unexplained_shares(basis, control), control)


def _understated(fit: Refit, full_model: FullModel, shares: Floats, control: Control) -> Integers:
    """`shares` are 1 − Pᵢᵢ. Smaller ones can only add columns."""
    matrix, first = fit.sample.matrix, int(fit.sample.has_intercept)
    variance = full_model.rss / full_model.residual_df
    row_variances = np.where(shares > 0, np.square(full_model.residuals) / (shares + (shares == 0)), variance)
    weights, lengths = fit.inverse_factor @ fit.inverse_factor[first:].T, fit.variance_factors()[first:]

    def squared_weights() -> Iterator[tuple[slice, Floats]]:
        for rows in row_blocks(len(matrix), len(fit.columns), control):
            yield rows, np.square(matrix[rows].take(fit.columns, axis=1) @ weights)

    ratios = sum(row_variances[rows] @ squares for rows, squares in squared_weights()) / (lengths * variance)
    if ratios.max() <= _NOTABLE_RATIO:
        return fit.columns[:0]
    fourth_powers = sum(np.einsum("ij,ij->j", squares, squares) for _, squares in squared_weights())
    df = np.minimum(full_model.residual_df, lengths**2 / fourth_powers)
    unlikely = special.chdtrc(df, ratios * df) < _FALSE_ALARMS / len(lengths)
    return fit.columns[first:][(ratios > _NOTABLE_RATIO) & unlikely]
