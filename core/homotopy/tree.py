"""Factorised models, kept from one line to the next. With large factors they are nearly all of the work.

A model is reached from the root by adding its terms in one fixed order, and each node is computed from its
parent alone. So its numbers are the same to the last bit whichever lines came before, on whichever thread.
A line then has only its own values to carry down the branch.
"""

from typing import NamedTuple

import numpy as np

from core.homotopy import cholesky, term_sets
from core.homotopy.blocks import Blocks, factorise, make_blocks
from core.homotopy.fit import DORMANT, SIZE, Fit, add_term, move_to, reset, sweep_values
from core.homotopy.gram import NO_GRAM, Gram
from core.homotopy.moves import measure_factorised, measure_moves
from core.homotopy.vectors import copy
from core.runtime.arrays import Flags, Floats, Integers
from core.runtime.jit import inlined, subkernel
from core.runtime.references import by_reference

# Memory is touched only as nodes arrive. A tree grows past its budgets to hold two branches, up to a limit.
_NODE_BYTES, _ROW_BYTES, _MOST_BYTES = 3 * 2**25, 2**25, 2**29

# With fewer columns to a term, models are too many to recur, and cheaper to reach from a neighbour.
_LEAST_MEAN_WIDTH = 1.5

_NODES, _ROWS = 0, 1


@by_reference
class Tree(NamedTuple):
    """By node, unless a comment says otherwise. It is emptied when it is full."""

    order: Integers  # the terms; empty in NO_TREE
    filled: Integers  # two counters: _NODES and _ROWS
    children: Integers  # node × term, with 0 for none
    tallies: Integers
    pivots: Floats
    growths: Floats
    swept_blocks: Floats
    first_rows: Integers  # where the rows that it adds to its parent's factor start
    rows: Floats  # by row
    row_columns: Integers  # by row
    blocks: Blocks
    is_factorised: Flags
    values: Floats
    has_values: Flags  # whether `values` belong to the current line
    branch: Integers  # by place in the factor: the row that it has in the model being visited
    loaded: Integers  # by place: the row that the fit holds there, or -1


def make_tree(gram: Gram, order: Integers) -> Tree:
    """`order` lists the terms that a model may have, the most shared first. NO_TREE if none would pay."""
    if len(gram.wide_terms) == 0:
        return NO_TREE
    column_count, term_count, depth = len(gram.diagonal), len(gram.starts) - 1, len(order)
    deepest = min(int((gram.starts[order + 1] - gram.starts[order]).sum()), len(gram.matrix))
    node_bytes, row_bytes = 8 * (2 * len(gram.blocks) + 6 * column_count + 4 * term_count), 8 * column_count
    nodes = min(max(2 * depth + 2, _NODE_BYTES // node_bytes), 2**depth + depth + 1)
    rows = min(max(2 * deepest, _ROW_BYTES // row_bytes), (nodes + 1) * deepest)
    if not 0 < _LEAST_MEAN_WIDTH * depth <= deepest or nodes * node_bytes + rows * row_bytes > _MOST_BYTES:
        return NO_TREE
    return _empty_tree(gram, order, nodes, rows, deepest)


def _empty_tree(gram: Gram, order: Integers, nodes: int, rows: int, deepest: int) -> Tree:
    column_count, term_count = len(gram.diagonal), len(gram.starts) - 1
    return Tree(
        order=order,
        filled=np.zeros(2, np.int64),
        children=np.empty((nodes, term_count), np.int64),
        tallies=np.empty((nodes, 2), np.int64),
        pivots=np.empty((nodes, column_count)),
        growths=np.empty((nodes, column_count)),
        swept_blocks=np.empty((nodes, len(gram.blocks))),
        first_rows=np.empty(nodes, np.int64),
        rows=np.empty((rows, column_count)),
        row_columns=np.empty(rows, np.int64),
        blocks=make_blocks(gram, nodes),
        is_factorised=np.empty(nodes, np.uint8),
        values=np.empty((nodes, 2, column_count)),
        has_values=np.empty(nodes, np.uint8),
        branch=np.empty(deepest, np.int64),
        loaded=np.empty(deepest, np.int64),
    )


NO_TREE = _empty_tree(NO_GRAM, np.arange(0), 0, 0, 0)
"""Nothing is ever written to it, so all searches share it."""


def forget_values(tree: Tree) -> None:
    """Call this whenever the fit gets another line."""
    if tree is not NO_TREE:
        tree.has_values[: tree.filled[_NODES]] = 0


@subkernel
def measure_model(tree: Tree, fit: Fit, blocks: Blocks, model: Integers, table: Floats, drops: bool) -> None:
    """`move_to` and `measure_moves`, through the tree if there is one.

    Afterwards the fit's swept columns, pivots and values may be read, but only the tree may move it.
    """
    if len(tree.order) == 0:
        move_to(fit, model)
        measure_moves(fit, blocks, table, drops)
        return
    node = _visit(tree, fit, model)
    _stand_at(tree, fit, node)
    if not tree.is_factorised[node]:
        _restore(tree, fit, node)
        copy(fit.model, model)
        factorise(tree.blocks, node, fit, drops)
        tree.is_factorised[node] = True
    for power in range(2):
        copy(fit.value[power], tree.values[node, power])
    measure_factorised(tree.blocks, node, fit.gram.starts, fit.value, table)


@inlined
def _visit(tree: Tree, fit: Fit, model: Integers) -> int:
    """The model's node, with its values on the fit's line."""
    nodes, rows = tree.filled[_NODES], tree.filled[_ROWS]
    if nodes == 0 or nodes + len(tree.order) > len(tree.tallies) or rows + len(tree.branch) > len(tree.rows):
        tree.filled[_NODES] = tree.filled[_ROWS] = 0
        for place in range(len(tree.loaded)):
            tree.loaded[place] = -1
        reset(fit)
        _store(tree, fit, 0)
    node = 0
    if not tree.has_values[node]:
        _copy_values(tree, node, fit.cross)
    for term in tree.order:
        if term_sets.contains(model, term):
            if tree.children[node, term] == 0:
                _stand_at(tree, fit, node)
                _restore(tree, fit, node)
                add_term(fit, term)
                tree.children[node, term] = _store(tree, fit, tree.tallies[node, SIZE])
            _descend(tree, node, tree.children[node, term])
            node = tree.children[node, term]
    return node


@inlined
def _descend(tree: Tree, parent: int, child: int) -> None:
    stale, start = not tree.has_values[child], tree.tallies[parent, SIZE]
    if stale:
        _copy_values(tree, child, tree.values[parent])
    for place in range(start, tree.tallies[child, SIZE]):
        row = tree.branch[place] = tree.first_rows[child] + place - start
        if stale:
            column = tree.row_columns[row]
            sweep_values(tree.values[child], tree.rows[row], column, 1.0, 1 / tree.rows[row, column])


@subkernel
def _copy_values(tree: Tree, node: int, values: Floats) -> None:
    for power in range(2):
        copy(tree.values[node, power], values[power])
    tree.has_values[node] = True


@subkernel
def _store(tree: Tree, fit: Fit, shared: int) -> int:
    """Keep the fit as a new node. The first `shared` rows of its factor are its parent's."""
    node = tree.filled[_NODES]
    tree.filled[_NODES] += 1
    for term in tree.order:
        tree.children[node, term] = 0
    tree.is_factorised[node] = tree.has_values[node] = False
    tree.tallies[node, SIZE], tree.tallies[node, DORMANT] = fit.tally[SIZE], fit.tally[DORMANT]
    copy(tree.pivots[node], fit.pivot)
    copy(tree.growths[node], fit.growth)
    copy(tree.swept_blocks[node], fit.blocks)
    tree.first_rows[node] = tree.filled[_ROWS]
    for place in range(shared, fit.tally[SIZE]):
        row = tree.loaded[place] = tree.filled[_ROWS]
        tree.filled[_ROWS] += 1
        copy(tree.rows[row], fit.factor.rows[place])
        tree.row_columns[row] = fit.factor.columns[place]
    return node


@subkernel
def _stand_at(tree: Tree, fit: Fit, node: int) -> None:
    """Give the fit the swept columns and the pivots of a node of the current branch."""
    factor, size = fit.factor, tree.tallies[node, SIZE]
    cholesky.truncate(factor, 0)
    for place in range(size):
        column = tree.row_columns[tree.branch[place]]
        factor.columns[place], factor.place_of[column] = column, place
    factor.held[0], fit.tally[SIZE], fit.tally[DORMANT] = size, size, tree.tallies[node, DORMANT]
    copy(fit.pivot, tree.pivots[node])


@subkernel
def _restore(tree: Tree, fit: Fit, node: int) -> None:
    """Give it all else of the node where it stands that doesn't depend on the line."""
    for place in range(fit.tally[SIZE]):
        row = tree.branch[place]
        if tree.loaded[place] != row:
            copy(fit.factor.rows[place, : len(fit.pivot)], tree.rows[row])
            tree.loaded[place] = row
    copy(fit.growth, tree.growths[node])
    copy(fit.blocks, tree.swept_blocks[node])
