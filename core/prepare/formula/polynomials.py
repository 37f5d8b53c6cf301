"""Orthogonal polynomials, as R's `poly` makes them: on the data, and again on new rows."""

import numpy as np

from core.data.table import Numbers
from core.records.model import Polynomial


def orthogonal_polynomials(values: Numbers, degree: int) -> Numbers:
    """R's `poly`: columns of unit length, each orthogonal to a constant and to all lower degrees.

    Each degree is the one before times x, less its projection on the others. Powers of x would lose digits.
    """
    x = values - np.median(values)
    x /= np.abs(x).max()
    basis = np.empty((len(x), degree + 1), order="F")
    basis[:, 0] = 1 / np.sqrt(len(x))
    for done in range(1, degree + 1):
        column, lower = x * basis[:, done - 1], basis[:, :done]
        for _ in range(2):  # the second pass removes the rounding of the first
            column -= lower @ (column @ lower)
        basis[:, done] = column / np.linalg.norm(column)
    return basis[:, 1:]


def recurrence_of(values: Numbers, degree: int) -> Polynomial:
    """Orthogonal polynomials obey a recurrence of three terms, whose constants are inner products."""
    root, middle = np.sqrt(len(values)), np.median(values)
    basis = np.column_stack([np.full(len(values), 1 / root), orthogonal_polynomials(values, degree)])
    products = basis.T @ ((values - middle)[:, None] * basis)
    return Polynomial(
        centres=(middle + products.diagonal()[:-1]).tolist(), scales=[root, *products.diagonal(1).tolist()]
    )


def polynomials_by(values: Numbers, polynomial: Polynomial) -> Numbers:
    """At any values, from the recurrence."""
    scales = polynomial.scales
    basis = [np.zeros(len(values)), np.full(len(values), 1 / scales[0])]
    for centre, scale, next_scale in zip(polynomial.centres, scales, scales[1:], strict=False):
        basis.append(((values - centre) * basis[-1] - scale * basis[-2]) / next_scale)
    return np.column_stack(basis[2:])
