"""The Gram matrix XᵀX: complete where that is affordable, else a cache of the rows asked for."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from core.homotopy.vectors import add_four, add_multiple, fill
from core.runtime.arrays import Floats, Integers
from core.runtime.jit import kernel, subkernel
from core.runtime.references import by_reference

_ROW_CACHE_ENTRIES = 2**25  # 256 MiB, touched only as rows arrive


@by_reference
class Gram(NamedTuple):
    rows: Floats
    slot_of: Integers  # by column: its place in `rows`, or -1
    column_in: Integers  # by slot: the column held there, or -1
    computed: Integers  # one counter: the rows computed so far
    matrix: Floats  # X, to compute a missing row from
    counted: Floats  # by row of X: 1, or 0 if it is held out
    max_rank: int
    diagonal: Floats
    starts: Integers  # term k has the columns starts[k]:starts[k + 1]
    wide_terms: Integers  # the terms of more than one column
    blocks: Floats  # their q×q diagonal blocks, end to end
    block_starts: Integers  # by term


def make_gram(
    matrix: Floats, starts: Integers, products: Floats | None, counted: Floats | None = None
) -> Gram:
    """The Gram matrix of the `counted` rows. `products` is all of it, or None to compute rows on demand."""
    row_count, column_count = matrix.shape
    max_rank = row_count if counted is None else int(counted.sum())
    counted = np.ones(row_count) if counted is None else counted
    wide_terms, block_starts, spans = np.empty(0, np.int64), np.zeros(len(starts) - 1, np.int64), []
    if column_count >= len(starts):
        widths = np.diff(starts)
        wide_terms, block_sizes = (widths > 1).nonzero()[0], widths * widths * (widths > 1)
        block_starts = block_sizes.cumsum() - block_sizes
        spans = [slice(starts[term], starts[term + 1]) for term in wide_terms]
    if products is None:
        capacity = max(1, min(column_count, _ROW_CACHE_ENTRIES // column_count))
        rows = np.empty((capacity, column_count))
        slot_of, column_in = np.full(column_count, -1), np.full(capacity, -1)
        diagonal = np.einsum("i,ij,ij->j", counted, matrix, matrix)
        blocks = [(matrix[:, span].T * counted) @ matrix[:, span] for span in spans]
    else:
        rows, diagonal = products, products.diagonal().copy()
        slot_of = column_in = np.arange(column_count)
        blocks = [products[span, span] for span in spans]
    return Gram(
        rows=rows,
        slot_of=slot_of,
        column_in=column_in,
        computed=np.zeros(1, np.int64),
        matrix=matrix,
        counted=counted,
        max_rank=max_rank,
        diagonal=diagonal,
        starts=starts,
        wide_terms=wide_terms,
        blocks=np.concatenate([np.empty(0), *(block.ravel() for block in blocks)]),
        block_starts=block_starts,
    )


NO_GRAM = make_gram(np.ones((1, 1)), np.arange(2), None)
"""For a tuple that a kernel is given, and has no use for."""


def with_rows(gram: Gram, columns: Integers) -> Gram:
    """For fits that sweep only `columns`. It has all their rows, so threads can share it."""
    if is_complete(gram):
        return gram
    rows, slot_of = np.zeros((len(columns), len(gram.diagonal))), np.full(len(gram.diagonal), -1)
    for slot in range(len(columns)):
        add_product(gram, columns[slot : slot + 1], np.ones(1), rows[slot])
    slot_of[columns] = np.arange(len(columns))
    return gram._replace(rows=rows, slot_of=slot_of, column_in=columns)


def restricted_to(gram: Gram, terms: Integers, swept: Integers) -> Gram:
    """For fits among `terms` alone, which must include the wide ones, that sweep only the columns `swept`."""
    columns = columns_of(gram, terms)
    slot_of, column_in = np.full(len(columns), -1), columns.searchsorted(swept)
    slot_of[column_in] = np.arange(len(swept))
    return gram._replace(
        rows=gram.rows[gram.slot_of[swept, None], columns],
        slot_of=slot_of,
        column_in=column_in,
        diagonal=gram.diagonal[columns],
        starts=np.append(columns.searchsorted(gram.starts[terms]), len(columns)),
        wide_terms=terms.searchsorted(gram.wide_terms),
        block_starts=gram.block_starts[terms],
    )


def columns_of(gram: Gram, terms: Iterable[int]) -> Integers:
    if len(gram.wide_terms) == 0:
        return np.fromiter(terms, np.int64)
    starts = gram.starts
    return np.array([column for term in terms for column in range(starts[term], starts[term + 1])], np.int64)


def is_complete(gram: Gram) -> bool:
    return gram.slot_of is gram.column_in


def private_copy(gram: Gram) -> Gram:
    """A Gram matrix that one thread may use while others use theirs."""
    if is_complete(gram):
        return gram
    rows = np.empty_like(gram.rows)
    rows[: gram.computed[0]] = gram.rows[: gram.computed[0]]
    return gram._replace(
        rows=rows, slot_of=gram.slot_of.copy(), column_in=gram.column_in.copy(), computed=gram.computed.copy()
    )


@subkernel
def fetch_row(gram: Gram, column: int) -> int:
    """The slot of a column's row, which is computed over the oldest one if it is missing."""
    if gram.slot_of[column] < 0:
        slot = gram.computed[0] % len(gram.rows)
        gram.computed[0] += 1
        if gram.column_in[slot] >= 0:
            gram.slot_of[gram.column_in[slot]] = -1
        gram.slot_of[column], gram.column_in[slot] = slot, column
        fill(gram.rows[slot], 0.0)
        for row in range(len(gram.matrix)):
            add_multiple(gram.rows[slot], gram.counted[row] * gram.matrix[row, column], gram.matrix[row])
    return gram.slot_of[column]


@kernel
def add_product(gram: Gram, columns: Integers, weights: Floats, total: Floats) -> None:
    """total += XᵀX[:, columns] · weights"""
    rows, slot_of, index = gram.rows, gram.slot_of, 0
    while index < len(columns):
        four = columns[index : index + 4]
        if len(four) == 4:
            a, b, c, d = slot_of[four[0]], slot_of[four[1]], slot_of[four[2]], slot_of[four[3]]
            if min(a, b, c, d) >= 0:
                add_four(total, weights[index:], rows[a], rows[b], rows[c], rows[d])
                index += 4
                continue
        add_multiple(total, weights[index], rows[fetch_row(gram, columns[index])])
        index += 1
