"""What a training fit predicts when it has no maximum, as under separation.

Some of its coefficients then run off to infinity, and where Newton's method leaves them depends on where it
began. The held-out loss must not, or a line would choose otherwise than the data did. No offset changes the
directions in which they run, so those are found once, and every fit is put equally far along them.
"""

from typing import NamedTuple

import numpy as np

from core.likelihood.deviances import evaluate
from core.likelihood.rows import Rows
from core.runtime.arrays import Floats, Integers

_REACH = 30.0  # of the linear predictor: rows on the right side lose nothing that rounding would keep
_NO_DEVIANCE = 1e-6
_UNSEEN = 1e-9  # of the longest direction


class Runaway(NamedTuple):
    to_finite: Floats
    """Projects coefficients on the directions in which they have a maximum."""
    far_part: Floats
    is_perfect: bool
    """Whether it fits every training row. All such models tie, so nothing says which one the fold chose."""

    def pinned(self, coefficients: Floats) -> Floats:
        return self.to_finite @ coefficients + self.far_part


def runaway_of(rows: Rows, model: int) -> Runaway | None:
    """None if the model has a maximum on these rows."""
    curves, columns, outcome = rows.curves(), rows.models.columns(model), rows.outcome
    coefficients = curves.fit(model, 0.0).coefficients
    deviance = evaluate(curves.work, columns, coefficients, 0.0) - outcome.saturated_deviance()
    matrix, groups = rows.likelihood.columns[columns].T, outcome.informative_groups(curves.work)
    blocks = np.zeros_like(groups) if outcome.blocks is None else outcome.blocks
    # A column may well be aliased on the training rows, which is no separation.
    seen, everything = (
        _spanned(matrix[labels >= 0], None if outcome.fits_intercept else labels[labels >= 0])
        for labels in (groups, blocks)
    )
    if len(seen) >= len(everything):
        return None
    to_finite = seen.T @ seen
    away = coefficients - to_finite @ coefficients
    extent = np.abs(matrix @ away).max() if outcome.fits_intercept else np.ptp(matrix @ away)
    return Runaway(to_finite, away * _REACH / extent, deviance < _NO_DEVIANCE)


def _spanned(matrix: Floats, groups: Integers | None) -> Floats:
    """An orthonormal basis of its rows, or of their differences within the groups."""
    if groups is not None:
        _, firsts, places = np.unique(groups, return_index=True, return_inverse=True)
        matrix = matrix - matrix[firsts[places]]
    _, lengths, axes = np.linalg.svd(matrix, full_matrices=False)
    return axes[lengths > _UNSEEN * lengths.max(initial=0.0)]
