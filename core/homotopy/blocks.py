"""What a whole term would change in the residual sum of squares: ±vᵀD⁻¹v, for its values v and block D.

Only v depends on the line. So D is factorised first, and the factors may serve many lines.
"""

import math
from typing import NamedTuple

import numpy as np

from core.homotopy import cholesky, term_sets
from core.homotopy.fit import ALIASED, DORMANT, SIZE, Fit, is_swept, poll
from core.homotopy.gram import Gram
from core.homotopy.vectors import add_multiple, copy
from core.runtime.arrays import Floats, Integers
from core.runtime.jit import inlined, subkernel
from core.runtime.references import by_reference


@by_reference
class Blocks(NamedTuple):
    """The factorised blocks of some models. All but `starts` and `scratch` have an entry for each."""

    starts: Integers  # by term: where its q×q numbers lie in `ratios` and `wakes`
    ratios: Floats  # above the diagonal, the multiples that eliminate D
    scales: Floats  # by column: 1/√|pivot|, or 0 if it is skipped
    ranks: Integers  # by term: the degrees of freedom gained, negative for a drop
    slacks: Floats
    wakes: Floats  # as orthonormal rows, the parts of a term's work that dormant columns would take over
    wake_counts: Integers
    scratch: Floats  # 3×p


def make_blocks(gram: Gram, capacity: int) -> Blocks:
    column_count, term_count = len(gram.diagonal), len(gram.starts) - 1
    bounds = gram.starts
    if len(gram.wide_terms):
        bounds = np.append(0, (np.diff(gram.starts) ** 2).cumsum())
    return Blocks(
        starts=bounds[:-1],
        ratios=np.empty((capacity, bounds[-1])),
        scales=np.empty((capacity, column_count)),
        ranks=np.empty((capacity, term_count), np.int64),
        slacks=np.empty((capacity, term_count)),
        wakes=np.empty((capacity, bounds[-1])),
        wake_counts=np.empty((capacity, term_count), np.int64),
        scratch=np.empty((3, column_count)),
    )


@subkernel
def factorise(blocks: Blocks, entry: int, fit: Fit, drops: bool) -> None:
    """Fill an entry for the fit's model. Without `drops`, its own terms get rank 0."""
    gram = fit.gram
    for term in range(len(gram.starts) - 1):
        blocks.ranks[entry, term] = blocks.wake_counts[entry, term] = 0
        blocks.slacks[entry, term] = 0.0
        if drops or not term_sets.contains(fit.model, term):
            _factorise_term(blocks, entry, fit, term)
    if not (drops and fit.tally[DORMANT]):
        return
    for term in range(len(gram.starts) - 1):
        if term_sets.contains(fit.model, term):
            for column in range(gram.starts[term], gram.starts[term + 1]):
                if not is_swept(fit, column) and gram.diagonal[column] > 0:
                    _allow_for_dormant(blocks, entry, fit, term, column)


@inlined
def _factorise_term(blocks: Blocks, entry: int, fit: Fit, term: int) -> None:
    """Elimination that skips aliased columns."""
    first, width = fit.gram.starts[term], fit.gram.starts[term + 1] - fit.gram.starts[term]
    inside = term_sets.contains(fit.model, term)
    block = blocks.ratios[entry, blocks.starts[term] : blocks.starts[term] + width * width]
    if width == 1:
        block[0] = fit.pivot[first]
    else:
        copy(block, fit.blocks[fit.gram.block_starts[term] :])
    growth, scales = blocks.scratch[0, :width], blocks.scales[entry, first:]
    copy(growth, fit.growth[first:])
    rank, slack = 0, 0.0
    for level in range(width):
        row = block[level * width : (level + 1) * width]
        pivot, scales[level] = row[level], 0.0
        if inside:
            if not is_swept(fit, first + level):
                continue
        elif pivot <= ALIASED * growth[level] or fit.tally[SIZE] + rank >= fit.gram.max_rank:
            continue
        rank += 1
        inverse = 1 / pivot
        slack += -pivot if inside else growth[level] * inverse
        scales[level] = math.sqrt(abs(inverse))
        for later in range(level + 1, width):
            ratio = row[later] * inverse
            growth[later] += ratio * ratio
            add_multiple(block[later * width + later : (later + 1) * width], -ratio, row[later:])
            row[later] = ratio
    blocks.ranks[entry, term], blocks.slacks[entry, term] = -rank if inside else rank, slack


@inlined
def _allow_for_dormant(blocks: Blocks, entry: int, fit: Fit, owner: int, column: int) -> None:
    """The column is a combination of swept ones. If a term with a part in it leaves, it takes that over."""
    poll(fit.stop_flag)
    starts, recipe = fit.gram.starts, blocks.scratch[2]
    cholesky.eliminate(fit.factor, fit.gram, column, fit.tally[SIZE], recipe)
    for term in range(len(starts) - 1):
        if term == owner or blocks.ranks[entry, term] >= 0:
            continue
        part = recipe[starts[term] : starts[term + 1]]
        whiten(blocks, entry, term, starts[term], part, blocks.scratch[0, : len(part)])
        left = 0.0
        for level in range(len(part)):
            left += part[level] * part[level]
        if left > ALIASED * fit.growth[column]:
            wake = blocks.wakes[entry, blocks.starts[term] + blocks.wake_counts[entry, term] * len(part) :]
            for level in range(len(part)):
                wake[level] = part[level] / math.sqrt(left)
            blocks.wake_counts[entry, term] += 1
            blocks.ranks[entry, term] += 1
            blocks.slacks[entry, term] += fit.growth[column] / left


@subkernel
def whiten(blocks: Blocks, entry: int, term: int, first: int, one: Floats, other: Floats) -> None:
    """Turn two vectors v of a term's values, in place, into vectors whose squared length is |vᵀD⁻¹v|."""
    width, start, scales = len(one), blocks.starts[term], blocks.scales[entry, first:]
    for level in range(width):
        a, b, scale = one[level], other[level], scales[level]
        one[level], other[level] = a * scale, b * scale
        if scale > 0:
            ratios = blocks.ratios[entry, start + level * width + level + 1 :]
            ones, others = one[level + 1 :], other[level + 1 :]
            for later in range(len(ones)):
                ratio = ratios[later]
                ones[later] -= a * ratio
                others[later] -= b * ratio
    for index in range(blocks.wake_counts[entry, term]):
        wake = blocks.wakes[entry, start + index * width :]
        a = b = 0.0
        for level in range(width):
            a += wake[level] * one[level]
            b += wake[level] * other[level]
        for level in range(width):
            one[level] -= a * wake[level]
            other[level] -= b * wake[level]
