"""Least squares on the selected model, by QR.

With X[:, columns] = QR, each test is about some combinations Q·c of the orthonormal columns of Q. A
coefficient's c is its row of R⁻¹, and a term's are given by `basis`.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from core.homotopy.gram import Gram
from core.linear.algebra import triangular_factor
from core.linear.full_model import independent_columns
from core.linear.sample import Sample
from core.runtime.arrays import Floats, Integers
from core.runtime.control import Control


@dataclass(frozen=True)
class Refit:
    sample: Sample
    gram: Gram
    terms: list[int]
    columns: Integers
    """Those of `terms` that add rank to the earlier ones."""
    factor: Floats
    """R, where X[:, columns] = QR."""
    inverse_factor: Floats
    rotated: Floats
    """Qᵀy"""
    estimates: Floats
    rss: float

    @property
    def residual_df(self) -> int:
        return len(self.sample.response) - len(self.columns)

    def variance_factors(self) -> Floats:
        """The diagonal of (XᵀX)⁻¹: as the columns have unit length, their variance inflation factors."""
        return np.vecdot(self.inverse_factor, self.inverse_factor)

    def residuals(self, rows: Integers | slice = slice(None)) -> Floats:
        matrix, response = self.sample.matrix, self.sample.response[rows]
        if not isinstance(rows, slice):  # whole rows would have to be copied
            return response - matrix[rows[:, None], self.columns] @ self.estimates
        coefficients = np.zeros(matrix.shape[1])
        coefficients[self.columns] = self.estimates
        return response - matrix[rows] @ coefficients

    def basis(self, term: int, control: Control) -> Floats:
        """Orthonormal columns c, where the Q·c span what a term adds to the rest of the model."""
        own = self.sample.columns_of(term)
        if len(self.columns) == sum(self.sample.terms[each].width for each in self.terms):  # no aliases
            first = self.columns.searchsorted(own.start)
            return np.linalg.qr(self.inverse_factor[first : first + len(own)].T).Q
        rest = independent_columns(self.gram, [other for other in self.terms if other != term], control)
        places = self.columns.searchsorted(rest).clip(max=len(self.columns) - 1)
        coordinates = self.factor[:, places]
        # Columns that were aliased with the term, and count once it is gone.
        if (woken := self.columns[places] != rest).any():
            matrix = self.sample.matrix
            coordinates[:, woken] = self.inverse_factor.T @ (
                matrix[:, self.columns].T @ matrix[:, rest[woken]]
            )
        return np.linalg.qr(coordinates, mode="complete").Q[:, len(rest) :]


def refit(sample: Sample, gram: Gram, terms: list[int], columns: Integers, control: Control) -> Refit:
    """Fit these columns of the terms. Each must add rank to the earlier ones."""
    augmented = triangular_factor(sample.matrix, columns, sample.response, control)
    factor, rotated = augmented[:-1, :-1], augmented[:-1, -1]
    inverse = np.ascontiguousarray(lapack.dtrtri(factor)[0]) if len(columns) else factor
    rss = float(augmented[-1, -1] ** 2)
    return Refit(sample, gram, terms, columns, factor, inverse, rotated, inverse @ rotated, rss)
