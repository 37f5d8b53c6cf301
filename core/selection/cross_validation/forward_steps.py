"""The kernel that follows forward selection on a training fold."""

import numpy as np

from core.homotopy import term_sets
from core.homotopy.envelope import split_interval
from core.homotopy.fit import DORMANT, SIZE, Fit, move_to, reset
from core.homotopy.frontier import Frontier, in_turn, push, restart
from core.homotopy.vectors import add_multiple, copy
from core.runtime.arrays import STAY, Floats, Integers
from core.runtime.jit import inlined, kernel
from core.selection.cross_validation.errors import Errors, HeldOut, note_error
from core.selection.forward.search import ForwardSearch, score_additions


@kernel
def trace_fold(
    search: ForwardSearch,
    held_out: HeldOut,
    start: Integers,
    reached: Integers,
    candidates: Integers,
    region: Floats,
    pieces: Frontier,
    children: Frontier,
    errors: Errors,
) -> None:
    """Run forward selection on one training set over the region, noting the error at each candidate.

    A factor's column that is aliased when it enters gets no coefficient. Which one that is depends on the
    order of entry, and shows in the predictions. So with factors, each model is followed by the set of such
    columns, in further words; `start` has room for them, and so has the scratch `reached`.
    """
    fit, envelope, words = search.fit, search.envelope, len(search.fit.model)
    restart(pieces, region, start)
    candidate = 0
    for step in range(candidates[-1] + 1):
        children.filled[0] = 0
        for piece in range(pieces.filled[0] - 1, -1, -1):
            model, low, high = pieces.models[piece], pieces.spans[piece, 0], pieces.spans[piece, 1]
            score_additions(search, model[:words])
            if step == candidates[candidate]:
                _leave_out(fit, model[:words], model[words:])
                _subtract_predictions(fit, held_out)
                note_error(held_out, low, high, candidate, errors)
            if step < candidates[-1]:
                count = split_interval(search.scores, low, high, envelope)
                for index in range(count):
                    part = in_turn(index, count, step)
                    copy(reached, model)
                    _mark_aliased(search, envelope.winners[part], reached[words:])
                    push(
                        children,
                        envelope.ends[part],
                        envelope.ends[part + 1],
                        reached,
                        envelope.winners[part],
                    )
        candidate += step == candidates[candidate]
        pieces, children = children, pieces


@inlined
def _mark_aliased(search: ForwardSearch, term: int, left_out: Integers) -> None:
    if len(left_out) and term != STAY:
        for column in range(search.fit.gram.starts[term], search.fit.gram.starts[term + 1]):
            if search.blocks.scales[0, column] == 0:
                term_sets.toggle(left_out, column)


@inlined
def _leave_out(fit: Fit, model: Integers, left_out: Integers) -> None:
    """Fit the model again if the fit, which came by another way, has swept any of these columns."""
    if len(left_out) == 0 or fit.tally[DORMANT] == 0:
        return
    for column in fit.factor.columns[: fit.tally[SIZE]]:
        if term_sets.contains(left_out, column):
            break
    else:
        return
    reset(fit)
    for column in range(len(fit.growth)):
        if term_sets.contains(left_out, column):
            fit.growth[column] = np.inf  # so that it counts as aliased
    move_to(fit, model)
    fit.wear[0] = np.inf  # and the next model starts afresh


@inlined
def _subtract_predictions(fit: Fit, held_out: HeldOut) -> None:
    at_origin, slope = held_out.residual[0], held_out.residual[1]
    copy(at_origin, held_out.response[0])
    copy(slope, held_out.response[1])
    for column in fit.factor.columns[: fit.tally[SIZE]]:
        add_multiple(at_origin, -fit.value[0, column], held_out.columns[column])
        add_multiple(slope, -fit.value[1, column], held_out.columns[column])
