"""The hat matrix P of a fit, and the residuals that a row or a cluster would have if it were left out.

Nothing here forms a matrix with as many columns as a cluster has rows, unless the cluster is small.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from core.linear.algebra import row_blocks
from core.linear.full_model import FullModel
from core.runtime.arrays import Floats, Integers
from core.runtime.control import Control

_ALWAYS_BATCHED = 48  # rows: clusters up to this size are quicker solved together, however narrow the model
_CLEARLY_INVERTIBLE = 0.9  # a cluster's total leverage, which bounds the eigenvalues of its block of P


class Basis(NamedTuple):
    """The orthonormal Q = matrix[:, columns]·inverse_factor, made a few rows at a time. P = QQᵀ."""

    matrix: Floats
    columns: Integers
    inverse_factor: Floats  # upper triangular

    @property
    def rounding(self) -> float:
        """A leverage this close to 1 is 1."""
        return 1e-10 + 1e-15 * float(np.vdot(self.inverse_factor, self.inverse_factor))

    def rows(self, rows: Integers | slice) -> Floats:
        block = self.matrix[rows]
        if len(self.columns) < block.shape[1]:
            block = block[:, self.columns]
        return blas.dtrmm(1.0, self.inverse_factor.T, block.T, lower=True).T if block.size else block

    def blocks(self, control: Control) -> Iterator[tuple[slice, Floats]]:
        for rows in row_blocks(len(self.matrix), self.matrix.shape[1], control):
            yield rows, self.rows(rows)


def full_basis(matrix: Floats, full_model: FullModel) -> Basis:
    return Basis(matrix, full_model.columns, lapack.dtrtri(full_model.factor.T, lower=True)[0].T)


class LeftOut(NamedTuple):
    residuals: Floats
    """(I − P_gg)⁺·e_g for each cluster g, by row. It is zero where `fitted_exactly`."""
    fitted_exactly: np.ndarray
    """By row: whether its leverage is 1, so that it has no residual."""
    absorbed: Floats
    """Rows c, where Q·c lies within one cluster, as a cluster's own dummy does. No residual shows the noise
    in those directions. Single rows are not among them."""


def unexplained_shares(basis: Basis, control: Control) -> Floats:
    """1 − Pᵢᵢ by row, and exactly 0 for a row of leverage 1."""
    shares = np.empty(len(basis.matrix))
    for rows in row_blocks(
        len(shares), 4 * basis.matrix.shape[1], control, least=128
    ):  # to stay in the cache
        block = basis.rows(rows)
        shares[rows] = 1 - np.vecdot(block, block)
    shares[shares < basis.rounding] = 0.0
    return shares


def leverage_bounds(basis: Basis) -> Floats:
    """By row, at least Pᵢᵢ: no matrix A stretches a squared length by more than ‖A‖₁·‖A‖∞."""
    sizes = abs(basis.inverse_factor)
    stretch = sizes.sum(axis=0).max(initial=0) * sizes.sum(axis=1).max(initial=0)
    return stretch * np.einsum("ij,ij->i", basis.matrix, basis.matrix)


def leave_out(basis: Basis, residuals: Floats, clusters: Integers | None, control: Control) -> LeftOut:
    """Each row is a cluster of its own, unless `clusters` numbers them."""
    shares = unexplained_shares(basis, control)
    exact, width = shares == 0, len(basis.columns)
    left_out = residuals / np.where(exact, np.inf, shares)
    absorbed = [np.empty((0, width))]
    if clusters is not None and width:
        order = np.flatnonzero(~exact)
        order = order[clusters[order].argsort(kind="stable")]
        sizes = np.bincount(clusters[order])
        firsts = sizes.cumsum() - sizes
        for size in np.unique(sizes[sizes > 1]).tolist():
            alike = firsts[sizes == size]
            if size > max(width, _ALWAYS_BATCHED):
                for first in alike.tolist():
                    absorbed.append(
                        _large_cluster(basis, order[first : first + size], residuals, left_out, control)
                    )
                continue
            for batch in row_blocks(len(alike), size * max(size, width), control, least=1):
                rows = order[alike[batch, None] + np.arange(size)]
                absorbed.append(_small_clusters(basis, rows, residuals, left_out))
    return LeftOut(left_out, exact, np.concatenate(absorbed))


def _small_clusters(basis: Basis, rows: Integers, residuals: Floats, left_out: Floats) -> Floats:
    """Fill in `left_out` for clusters of one size, a row of `rows` each. Returns what they absorb."""
    block = basis.rows(rows.ravel()).reshape(*rows.shape, -1)
    solved, absorbed = _solve(block @ block.transpose(0, 2, 1), residuals[rows], basis.rounding)
    left_out[rows] = solved
    return np.array([vector @ block[cluster] for cluster, vector in absorbed]).reshape(-1, block.shape[2])


def _large_cluster(
    basis: Basis, rows: Integers, residuals: Floats, left_out: Floats, control: Control
) -> Floats:
    """The same for one cluster, by Woodbury's identity: (I − QQᵀ)⁺e = e + Q(I − QᵀQ)⁺Qᵀe."""
    width = len(basis.columns)
    parts = [rows[part] for part in row_blocks(len(rows), width, control)]
    products, cross = np.zeros((1, width, width)), np.zeros((1, width))
    for part in parts:
        block = basis.rows(part)
        products += block.T @ block
        cross += residuals[part] @ block
    solved, absorbed = _solve(products, cross, basis.rounding)
    for part in parts:
        left_out[part] = residuals[part] + (basis.rows(part) if len(parts) > 1 else block) @ solved[0]
    return np.array([vector for _, vector in absorbed]).reshape(-1, width)


def _solve(hats: Floats, vectors: Floats, rounding: float) -> tuple[Floats, list[tuple[int, Floats]]]:
    """(I − A)⁺v for each A and v. Also the null vectors of the I − A, each with the index of its matrix."""
    rest, solved = np.eye(hats.shape[1]) - hats, np.empty_like(vectors)
    clear = hats.trace(axis1=1, axis2=2) < _CLEARLY_INVERTIBLE
    solved[clear] = np.linalg.solve(rest[clear], vectors[clear, :, None])[:, :, 0]
    if clear.all():
        return solved, []
    values, axes = np.linalg.eigh(rest[~clear])
    null = values < rounding
    along = np.einsum("gij,gi->gj", axes, vectors[~clear]) / np.where(null, np.inf, values)
    solved[~clear] = np.einsum("gij,gj->gi", axes, along)
    doubtful = np.flatnonzero(~clear)
    return solved, [(doubtful[each], axes[each, :, axis]) for each, axis in np.argwhere(null)]
