"""One model's fit at the data, with its information matrix and any separation."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, cholesky, solve_triangular

from core.likelihood.curves import no_convergence
from core.likelihood.deviances import evaluate
from core.likelihood.rows import Rows
from core.likelihood.separation import Directions, split_directions
from core.runtime.arrays import Floats, Integers

_LARGEST_LAST_STEP = 0.01  # in the η of a row that is not fitted perfectly


class Information(NamedTuple):
    """Of some columns, at some fit."""

    columns: Integers
    directions: Directions
    root: Floats
    """root·rootᵀ is H⁻¹. Under separation it is the inverse within the finite directions."""

    def solve(self, vector: Floats) -> Floats:
        return self.root @ (self.root.T @ vector)


class Maximum:
    """Raises `NumericalError` unless each direction has either converged or been shown to be infinite."""

    def __init__(self, rows: Rows, model: int) -> None:
        self.rows, self._model, curves = rows, model, rows.curves()
        self.columns, self.coefficients = rows.models.columns(model), curves.fit(model, 0.0).coefficients
        self.work = curves.work
        self.deviance = max(evaluate(self.work, self.columns, self.coefficients, 0.0), 0.0)
        self.groups = rows.outcome.informative_groups(self.work)
        self.information = self.information_of(self.columns)
        score = np.array([rows.likelihood.columns[column] @ self.work.residuals for column in self.columns])
        last_step = self.information.solve(score)  # which a fit that ran away has not taken
        if (
            not np.abs(rows.combine(self.columns, last_step)[self.groups >= 0]).max(initial=0.0)
            < _LARGEST_LAST_STEP
        ):
            raise no_convergence(rows.models.names(model))
        self.coefficients = self.coefficients + last_step

    @property
    def is_separated(self) -> bool:
        return self.information.directions.infinite.size > 0

    @property
    def informative_share(self) -> float:
        """Of the rows: those that can still be compared with most of their block."""
        live, blocks = self.groups >= 0, self.rows.outcome.blocks
        sizes = np.bincount(self.groups[live])[self.groups[live]]
        largest = np.zeros(1 if blocks is None else blocks.max() + 1)
        np.maximum.at(largest, np.zeros_like(sizes) if blocks is None else blocks[live], sizes)
        return float(largest.sum() / len(live))

    def information_of(self, columns: Integers) -> Information:
        """`columns` must be independent, but need not be the model's."""
        matrix, weighed = self.rows.likelihood.columns, np.empty(len(self.groups))
        chosen = matrix if len(columns) == len(matrix) else matrix[columns]
        products = np.empty((len(columns), len(columns)))
        for place, column in enumerate(chosen):
            self.rows.control.raise_if_stopped()
            self.rows.outcome.expected_weigh(self.work, column, weighed)
            products[place, : place + 1] = products[: place + 1, place] = chosen[: place + 1] @ weighed
        directions = split_directions(chosen, self.groups, centred=not self.rows.outcome.fits_intercept)
        finite = directions.finite
        try:
            factor = cholesky(finite.T @ products @ finite, lower=True)
        except LinAlgError:
            raise no_convergence(self.rows.models.names(self._model)) from None
        return Information(columns, directions, solve_triangular(factor, finite.T, lower=True).T)
