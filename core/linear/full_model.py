"""The fit on all the columns: its rank, its aliased columns and the noise that it leaves."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from core.errors import NumericalError
from core.homotopy.fit import make_fit, move_to, swept_columns
from core.homotopy.gram import Gram, columns_of, make_gram
from core.homotopy.term_sets import term_set
from core.linear.system import System
from core.runtime.arrays import Floats, Integers
from core.runtime.control import Control

_CLEARLY_INDEPENDENT = 1e-4
_NO_PART = 1e-6


@dataclass(frozen=True)
class FullModel:
    columns: Integers
    """Those that add rank to the ones before them."""
    coefficients: Floats
    """By column of the sample; zero for the aliased."""
    factor: Floats
    """The triangular R, where RᵀR is the Gram matrix of `columns`."""
    residuals: Floats
    rss: float
    residual_df: int

    @property
    def has_every_column(self) -> bool:
        return len(self.columns) == len(self.coefficients)


def independent_columns(gram: Gram, terms: list[int], control: Control) -> Integers:
    """The columns of `terms` that add rank to the earlier ones, by the rule that selection uses."""
    fit = make_fit(gram, control.stop_flag, len(columns_of(gram, terms)))
    move_to(fit, term_set(terms, len(gram.starts) - 1))
    return swept_columns(fit)


def independent_among(matrix: Floats, columns: Integers, control: Control) -> Integers:
    """The same for single columns."""
    if len(columns) == 0:
        return columns
    chosen, singly = matrix.take(columns, axis=1), np.arange(len(columns) + 1)
    return columns[
        independent_columns(make_gram(chosen, singly, chosen.T @ chosen), singly[:-1].tolist(), control)
    ]


def fit_full_model(system: System, control: Control) -> FullModel:
    """Needs the complete Gram matrix."""
    gram, matrix = system.gram, system.gram.matrix
    columns = np.arange(matrix.shape[1])
    factor, failed = lapack.dpotrf(gram.rows)
    if failed or len(columns) > len(matrix) or factor.diagonal().min() ** 2 < _CLEARLY_INDEPENDENT:
        columns = independent_columns(gram, list(range(len(gram.starts) - 1)), control)
        factor, failed = lapack.dpotrf(gram.rows[np.ix_(columns, columns)])
        if failed:
            raise NumericalError(
                "The columns are too nearly collinear to fit together. Exclude near-copies of columns, and "
                "centre a variable before taking its powers."
            )
    return solve_full_model(system, columns, factor, control)


def solve_full_model(system: System, columns: Integers, factor: Floats, control: Control) -> FullModel:
    """For columns whose Gram matrix is already factorised."""
    matrix = system.gram.matrix
    coefficients, residual, cross = np.zeros(matrix.shape[1]), system.response, system.cross
    # The normal equations square the condition number. Refitting the residual wins the digits back.
    for _ in range(8 if len(columns) else 0):
        control.raise_if_stopped()
        correction = lapack.dpotrs(factor, cross[columns])[0]
        if residual is not system.response and correction @ cross[columns] <= 1e-16 * (residual @ residual):
            break
        coefficients[columns] += correction
        residual = system.response - matrix @ coefficients
        cross = residual @ matrix
    return FullModel(
        columns, coefficients, factor, residual, float(residual @ residual), len(matrix) - len(columns)
    )


def inseparable_columns(system: System, full_model: FullModel) -> set[int]:
    """Those that are combinations of the others: the aliased, and all that take part in one of those."""
    if full_model.has_every_column:
        return set()
    columns, products = full_model.columns, system.gram.rows
    aliased = np.setdiff1d(np.arange(len(products)), columns)
    if len(columns) == 0:
        return set(aliased.tolist())
    parts = lapack.dpotrs(full_model.factor, products[np.ix_(columns, aliased)])[0]
    return {*aliased.tolist(), *columns[np.abs(parts).max(axis=1) > _NO_PART].tolist()}
