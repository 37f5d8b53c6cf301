"""Passes over the data. The long ones go by blocks of rows, so that they use little memory and can stop."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.linalg import blas, cholesky, lapack, solve_triangular

from core.runtime.arrays import Floats, Integers
from core.runtime.control import Control

_BLOCK_ENTRIES = 2**17


def row_blocks(row_count: int, column_count: int, control: Control, least: int = 512) -> Iterator[slice]:
    height = max(least, _BLOCK_ENTRIES // column_count)
    for first in range(0, row_count, height):
        control.raise_if_stopped()
        yield slice(first, first + height)


def column_products(matrix: Floats, control: Control) -> Floats:
    """XᵀX"""
    upper = np.zeros((matrix.shape[1],) * 2, order="F")
    for rows in row_blocks(len(matrix), len(upper), control):
        blas.dsyrk(1.0, matrix[rows].T, beta=1.0, c=upper, overwrite_c=True)
    products = np.add(upper, upper.T, order="C")
    products.ravel()[:: len(upper) + 1] = upper.diagonal()
    return products


def triangular_factor(matrix: Floats, columns: Integers, response: Floats, control: Control) -> Floats:
    """The square R of the QR factorisation of [X[:, columns], y]."""
    width = len(columns) + 1
    factor = np.zeros((width, width), order="F")
    for rows in row_blocks(len(matrix), width, control):
        block = np.empty((len(response[rows]), width), order="F")
        block[:, :-1], block[:, -1] = matrix[rows, columns], response[rows]
        factor = lapack.dtpqrt(0, min(width, 16), factor, block, overwrite_a=True, overwrite_b=True)[0]
    return factor


def whitener(covariance: Floats) -> Callable[[Floats], Floats]:
    """Multiplication by L⁻¹, where LLᵀ is the covariance: a matrix, or a vector of variances."""
    if covariance.ndim == 1:
        return lambda array: (array.T / np.sqrt(covariance)).T
    factor = cholesky(covariance, lower=True, check_finite=False)
    return lambda array: solve_triangular(factor, array, lower=True, check_finite=False)
