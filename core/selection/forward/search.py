"""The kernels of forward selection: score the additions to a model, and follow a line through its steps."""

from typing import NamedTuple

import numpy as np

from core.homotopy import term_sets
from core.homotopy.blocks import Blocks, make_blocks
from core.homotopy.envelope import FORBIDDEN, Envelope, make_envelope, split_favouring, split_interval
from core.homotopy.fit import Fit, make_fit, move_to, poll
from core.homotopy.frontier import Frontier, in_turn, push, restart
from core.homotopy.gram import Gram
from core.homotopy.marginality import forbid_by_margins
from core.homotopy.moves import CONSTANT, LINEAR, RANK, SQUARE, make_table, measure_moves
from core.homotopy.tree import Tree, measure_model
from core.homotopy.vectors import copy
from core.runtime.arrays import STAY, Flags, Floats, Integers
from core.runtime.jit import inlined, kernel
from core.runtime.references import by_reference
from core.selection.forward.rivals import Rivals, load_residual, mark_challengers


@by_reference
class ForwardRule(NamedTuple):
    """How the next term is picked."""

    unit_scales: Floats  # by term: 1/‖x‖² on all rows for the correlation rule; empty for the RSS rule
    margins: Integers


@by_reference
class ForwardSearch(NamedTuple):
    rule: ForwardRule
    fit: Fit
    blocks: Blocks
    falls: Floats  # by term: the fall in RSS at the line's origin
    scores: Floats
    envelope: Envelope


@by_reference
class ForwardGoal(NamedTuple):
    """What a piece of the line must do to stay in the region."""

    start: Integers
    model: Integers  # every addition is one of these terms
    path: Integers  # by step: the term that entered at the data
    in_order: bool  # whether the additions must follow `path`
    signs: Floats  # by term: the sign of xᵀr on entry, or 0 for either


def make_search(
    gram: Gram, stop_flag: Flags, rule: ForwardRule, most_columns: int | None = None
) -> ForwardSearch:
    fit, envelope = make_fit(gram, stop_flag, most_columns), make_envelope(len(gram.starts))
    return ForwardSearch(
        rule, fit, make_blocks(gram, 1), np.empty(len(gram.starts)), make_table(gram), envelope
    )


@kernel
def score_additions(search: ForwardSearch, model: Integers) -> None:
    """Fill `search.scores` and `search.falls` for the additions to `model`."""
    poll(search.fit.stop_flag)
    move_to(search.fit, model)
    measure_moves(search.fit, search.blocks, search.scores, False)
    _apply_rule(search, model)


@inlined
def _apply_rule(search: ForwardSearch, model: Integers) -> None:
    """A term's score is its fall in RSS per degree of freedom, or else (xᵀr)² for x of unit length."""
    fit, scores, unit_scales = search.fit, search.scores, search.rule.unit_scales
    constant, rank, starts = scores[CONSTANT], scores[RANK], fit.gram.starts
    copy(search.falls, constant)
    for term in range(len(unit_scales)):
        _scale(scores, term, fit.pivot[starts[term]] * unit_scales[term])
    for term in fit.gram.wide_terms:
        _scale(scores, term, 1 / max(rank[term], 1.0))
    for term in range(len(rank)):
        constant[term] += 0.0 if rank[term] > 0 else FORBIDDEN
    forbid_by_margins(search.rule.margins, model, constant)
    scores[CONSTANT, STAY] = -1.0  # any possible addition beats staying


@inlined
def _scale(scores: Floats, term: int, weight: float) -> None:
    for power in (CONSTANT, LINEAR, SQUARE):
        scores[power, term] *= weight


@kernel
def trace(
    search: ForwardSearch,
    tree: Tree,
    goal: ForwardGoal,
    rivals: Rivals,
    spans: Floats,
    pieces: Frontier,
    children: Frontier,
) -> None:
    """Follow the spans step by step. The two frontiers take turns to hold the surviving pieces."""
    envelope, is_bounding = search.envelope, len(rivals.bounds) > 0
    restart(pieces, spans, goal.start)
    for step in range(len(goal.path)):
        children.filled[0] = 0
        for piece in range(pieces.filled[0] - 1, -1, -1):
            model, low, high = pieces.models[piece], pieces.spans[piece, 0], pieces.spans[piece, 1]
            poll(search.fit.stop_flag)
            measure_model(tree, search.fit, search.blocks, model, search.scores, False)
            _apply_rule(search, model)
            if is_bounding:
                load_residual(rivals, search.fit)
            count = split_favouring(search.scores, goal.path, low, high, envelope)
            for index in range(count):
                part = in_turn(index, count, step)
                term = envelope.winners[part]
                if term == STAY or not term_sets.contains(goal.model, term):
                    continue
                if goal.in_order and term != goal.path[step]:
                    continue
                left, right = _with_sign(
                    search.fit, term, goal.signs[term], envelope.ends[part], envelope.ends[part + 1]
                )
                if left < right:
                    push(children, left, right, model, term)
                    if is_bounding:
                        mark_challengers(rivals, search.scores, term, left, right)
        pieces, children = children, pieces


@inlined
def _with_sign(fit: Fit, term: int, sign: float, low: float, high: float) -> tuple[float, float]:
    """The part of [low, high] where sign·xᵀr(t) ≥ 0."""
    column = fit.gram.starts[term]
    at_origin, slope = sign * fit.value[0, column], sign * fit.value[1, column]
    if abs(slope) <= 1e-14 * abs(at_origin):  # constant along the line, but for rounding
        return (low, high) if at_origin >= 0 else (high, low)
    root = -at_origin / slope
    return (max(low, root), high) if slope > 0 else (low, min(high, root))


@kernel
def trace_until_entered(
    search: ForwardSearch,
    tree: Tree,
    goal: ForwardGoal,
    spans: Floats,
    pieces: Frontier,
    children: Frontier,
    found: Frontier,
) -> None:
    """Put in `found` the pieces on which the goal's terms all enter, among any others, within its steps."""
    envelope = search.envelope
    restart(pieces, spans, goal.start)
    found.filled[0] = 0
    for step in range(len(goal.path) + 1):
        children.filled[0] = 0
        for piece in range(pieces.filled[0] - 1, -1, -1):
            model, low, high = pieces.models[piece], pieces.spans[piece, 0], pieces.spans[piece, 1]
            if term_sets.covers(model, goal.model):
                push(found, low, high, goal.model, STAY)
            elif step < len(goal.path):
                poll(search.fit.stop_flag)
                measure_model(tree, search.fit, search.blocks, model, search.scores, False)
                _apply_rule(search, model)
                count = split_interval(search.scores, low, high, envelope)
                for index in range(count):
                    part = in_turn(index, count, step)
                    if envelope.winners[part] != STAY:
                        push(
                            children,
                            envelope.ends[part],
                            envelope.ends[part + 1],
                            model,
                            envelope.winners[part],
                        )
        pieces, children = children, pieces
