"""The kernel of stepwise selection, which follows a line to its final models."""

from typing import NamedTuple

from core.errors import NumericalError
from core.homotopy import term_sets
from core.homotopy.blocks import Blocks
from core.homotopy.envelope import FORBIDDEN, Envelope, is_ever_positive, split_among
from core.homotopy.fit import DORMANT, SIZE, Fit, poll
from core.homotopy.frontier import Frontier, in_turn, push
from core.homotopy.marginality import forbid_by_margins
from core.homotopy.moves import CONSTANT, LINEAR, RANK, SQUARE
from core.homotopy.tree import Tree, measure_model
from core.homotopy.vectors import fill
from core.runtime.arrays import STAY, Floats, Integers
from core.runtime.jit import inlined, kernel, subkernel, summing
from core.runtime.references import by_reference
from core.selection.stepwise.criterion import MoveCosts, score, set_penalty
from core.selection.stepwise.memo import TERM, Memo, look_up, shortlist
from core.selection.stepwise.thresholds import Cell, split_by_thresholds

_LARGEST_PENALTY = 1e6  # as a factor on the RSS, whose rounding errors it magnifies


@by_reference
class Scope(NamedTuple):
    """The moves that may be made."""

    adds: bool
    drops: bool
    forced_count: int
    margins: Integers


@by_reference
class StepwiseSearch(NamedTuple):
    criterion: MoveCosts
    scope: Scope
    fit: Fit
    blocks: Blocks
    memo: Memo
    padding: float  # how far past its piece a list of moves stays complete, to serve the next tracing too
    moves: Floats  # a table, by term
    scores: Floats  # a table, by listed move
    envelope: Envelope
    cell: Cell
    full_coefficients: Floats  # 2×p: the full model's, along the line
    noise: Floats  # the full model's RSS E(t), as a quadratic; the constant 1 when sigma is known
    floor: Floats  # a quadratic under the criterion of all models that miss the goal, or zeros


@by_reference
class StepwiseGoal(NamedTuple):
    start: Integers
    model: Integers
    path: Integers  # the terms moved at the data, then STAY
    in_order: bool
    most_steps: int
    capped: bool  # whether most_steps is the user's max_steps, or only a guard against cycles
    is_partial: bool = False  # whether any model that holds the terms of `model` will do


@kernel
def trace(
    search: StepwiseSearch,
    tree: Tree,
    goal: StepwiseGoal,
    low: float,
    high: float,
    starts: Frontier,
    pieces: Frontier,
    children: Frontier,
    found: Frontier,
) -> None:
    """Put in `found`, in no order, the pieces of [low, high] on which the search ends at the goal."""
    envelope = search.envelope
    starts.filled[0] = found.filled[0] = 0
    if goal.capped or goal.is_partial:
        push(starts, low, high, goal.start, STAY)
    else:  # the search can end only at a local optimum
        for part in range(_split(search, tree, goal.model, low, high)[0]):
            if envelope.winners[part] == STAY:
                push(starts, envelope.ends[part], envelope.ends[part + 1], goal.start, STAY)
    # One at a time, since pieces that are far apart on the line have very different models.
    for start in range(starts.filled[0]):
        pieces.filled[0] = 0
        push(pieces, starts.spans[start, 0], starts.spans[start, 1], goal.start, STAY)
        _follow(search, tree, goal, pieces, children, found)


@inlined
def _follow(
    search: StepwiseSearch,
    tree: Tree,
    goal: StepwiseGoal,
    pieces: Frontier,
    children: Frontier,
    found: Frontier,
) -> None:
    envelope = search.envelope
    for step in range(goal.most_steps):
        if pieces.filled[0] == 0:
            return
        children.filled[0] = 0
        for piece in range(pieces.filled[0] - 1, -1, -1):
            model, low, high = pieces.models[piece], pieces.spans[piece, 0], pieces.spans[piece, 1]
            count, entry = _split(search, tree, model, low, high)
            if search.floor[CONSTANT] and _is_below_floor(search, entry, low, high):
                push(found, low, high, goal.model, STAY)
                continue
            for index in range(count):
                part = in_turn(index, count, step)
                move, left, right = envelope.winners[part], envelope.ends[part], envelope.ends[part + 1]
                if move == pieces.last_moves[piece]:  # only rounding can undo a move, on a sliver at its root
                    move = STAY
                if not _may_reach(search.scope, goal, step, move):
                    continue
                if goal.is_partial:
                    if move != STAY and (search.scope.drops or not _meets(goal, model)):
                        push(children, left, right, model, move)
                    elif _meets(goal, model):
                        push(found, left, right, goal.model, STAY)
                elif term_sets.same(model, goal.model):  # only a cycle could lead back here
                    if move == STAY:
                        push(found, left, right, model, STAY)
                elif move != STAY:
                    push(children, left, right, model, move)
        pieces, children = children, pieces
    if goal.capped:
        for piece in range(pieces.filled[0]):
            if _meets(goal, pieces.models[piece]):
                push(found, pieces.spans[piece, 0], pieces.spans[piece, 1], goal.model, STAY)
    elif pieces.filled[0] and not search.criterion.by_thresholds:  # p-values can truly cycle, and never end
        raise NumericalError("Rounding errors made the search cycle. Remove near-copies of columns.")


@inlined
def _may_reach(scope: Scope, goal: StepwiseGoal, step: int, move: int) -> bool:
    if goal.in_order:
        return move == goal.path[step]
    if move == STAY or (scope.adds and scope.drops):
        return True
    if goal.is_partial and scope.adds:
        return True
    return term_sets.contains(goal.model, move) == scope.adds  # a one-way move can't be undone


@inlined
def _meets(goal: StepwiseGoal, model: Integers) -> bool:
    return term_sets.covers(model, goal.model) if goal.is_partial else term_sets.same(model, goal.model)


@inlined
def _is_below_floor(search: StepwiseSearch, entry: int, low: float, high: float) -> bool:
    """Whether the criterion of the entry's model is, on the whole span. It will then never miss the goal."""
    stay, noise, floor = search.memo.moves[search.memo.extents[entry, 1] - 1], search.noise, search.floor
    penalty = search.criterion.inflation[1] ** int(stay[RANK] - search.scope.forced_count)
    constant = (noise[CONSTANT] + stay[CONSTANT]) * penalty - floor[CONSTANT]
    linear = (noise[LINEAR] + stay[LINEAR]) * penalty - floor[LINEAR]
    square = (noise[SQUARE] + stay[SQUARE]) * penalty - floor[SQUARE]
    return penalty < _LARGEST_PENALTY and not is_ever_positive(constant, linear, square, low, high)


@subkernel
def _split(search: StepwiseSearch, tree: Tree, model: Integers, low: float, high: float) -> tuple[int, int]:
    """Divide [low, high] among the moves from `model`, in the search's envelope. Returns the number of parts,
    and the model's entry in the memo."""
    poll(search.fit.stop_flag)
    entry = look_up(search.memo, model)
    span, envelope = search.memo.spans[entry], search.envelope
    if low < span[0] or high > span[1]:
        span[0], span[1] = min(span[0], low - search.padding), max(span[1], high + search.padding)
        measure_model(tree, search.fit, search.blocks, model, search.moves, search.scope.drops)
        _list_moves(search, model, entry)
    moves = search.memo.moves[search.memo.extents[entry, 0] : search.memo.extents[entry, 1]]
    score(search.criterion, moves, search.noise, search.scores, envelope)
    if search.criterion.by_thresholds:
        count = split_by_thresholds(search.cell, moves, search.scores, low, high, envelope)
    else:
        count = split_among(search.scores, len(moves) - 1, low, high, envelope)
    for part in range(count):
        envelope.winners[part] = int(moves[envelope.winners[part], TERM])
    return count, entry


@inlined
def _list_moves(search: StepwiseSearch, model: Integers, entry: int) -> None:
    """Complete the table of measured moves, and put those that can win in the memo."""
    table, tally = search.moves, search.fit.tally
    constant = linear = square = 0.0
    if search.criterion.unknown_sigma:
        constant, linear, square = _excess_rss(search.fit, search.full_coefficients)
    table[CONSTANT, STAY], table[LINEAR, STAY], table[SQUARE, STAY] = constant, linear, square
    table[RANK, STAY] = tally[SIZE]
    _forbid(search.scope, model, tally[DORMANT] > 0, table[CONSTANT, :STAY], table[RANK])
    set_penalty(search.criterion, table[RANK, STAY], search.noise[CONSTANT] + constant, search.envelope)
    shortlist(search.memo, entry, table, search.envelope.magnitudes)


@summing
def _excess_rss(fit: Fit, full: Floats) -> tuple[float, float, float]:
    """‖(P_full − P_model)·y(t)‖² is Σ β_k·x_kᵀr over the columns not swept, where no large terms cancel."""
    at_origin, slope, full_at_origin, full_slope = fit.value[0], fit.value[1], full[0], full[1]
    places, size = fit.factor.place_of, fit.tally[SIZE]
    constant = linear = square = 0.0
    for column in range(len(places)):
        is_out = (places[column] < 0) | (places[column] >= size)
        constant += is_out * at_origin[column] * full_at_origin[column]
        linear += is_out * at_origin[column] * full_slope[column]
        square += is_out * slope[column] * full_slope[column]
    return constant, 2 * linear, square


@inlined
def _forbid(scope: Scope, model: Integers, has_dormant: bool, constants: Floats, ranks: Floats) -> None:
    fill(constants[: scope.forced_count], FORBIDDEN)
    forbid_by_margins(scope.margins, model, constants)
    if scope.drops and has_dormant:  # as in R's step(), a term that others have made redundant leaves first
        for term in range(len(constants) - 1, -1, -1):
            if ranks[term] == 0 and constants[term] != FORBIDDEN and term_sets.contains(model, term):
                fill(constants, FORBIDDEN)
                constants[term] = 0.0
                return
    adds, drops = scope.adds, scope.drops
    for term in range(len(constants)):
        possible = (adds & (ranks[term] > 0)) | (drops & (ranks[term] < 0))
        constants[term] += 0.0 if possible else FORBIDDEN
