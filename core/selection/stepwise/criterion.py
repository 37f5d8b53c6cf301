"""How a stepwise search scores a move that gains d degrees of freedom and lowers the RSS by F(t):

    F(t)·inflation[d] − cost[d]·base(t)

where base is the model's RSS when sigma is unknown, and 1 when it is known. The score is positive exactly
where the move is worth making. For a penalty k it also ranks the moves as the criterion does.

                   sigma known              sigma unknown
    penalty        F − k·σ²·d               F·exp(k·d/n) − RSS·(exp(k·d/n) − 1)
    p-values       F − σ²·(χ² quantile)     F − RSS·(the share of it at which the F test has that p-value)
"""

from typing import NamedTuple

from core.errors import NumericalError
from core.homotopy.envelope import PENALTY, Envelope
from core.homotopy.moves import CONSTANT, LINEAR, RANK, SLACK, SQUARE
from core.runtime.arrays import STAY, Floats
from core.runtime.jit import inlined, subkernel
from core.runtime.references import by_reference


@by_reference
class MoveCosts(NamedTuple):
    inflation: Floats  # by degrees of freedom gained; drops count from the end
    cost: Floats  # the same, in a row for each rank of the model. The last row serves the higher ranks too
    by_thresholds: bool  # whether the scores only say which moves are eligible
    unknown_sigma: bool


@inlined
def _cost_row(criterion: MoveCosts, model_rank: float) -> int:
    return min(int(model_rank), len(criterion.cost) - 1)


@inlined
def set_penalty(criterion: MoveCosts, model_rank: float, base: float, envelope: Envelope) -> None:
    """Tell the envelope how much the cost adds to the scores' rounding errors."""
    envelope.magnitudes[PENALTY] = min(criterion.cost[_cost_row(criterion, model_rank), 1], 1.0) * abs(base)


@subkernel
def score(criterion: MoveCosts, moves: Floats, noise: Floats, scores: Floats, envelope: Envelope) -> None:
    """Score a list of moves into the first columns of a table. `noise` is the full model's RSS.

    The list's row STAY holds how much more the model's RSS is, and the model's rank.
    """
    stay = moves[STAY]
    constant, linear = noise[CONSTANT] + stay[CONSTANT], noise[LINEAR] + stay[LINEAR]
    square, costs = noise[SQUARE] + stay[SQUARE], criterion.cost[_cost_row(criterion, stay[RANK])]
    set_penalty(criterion, stay[RANK], constant, envelope)
    for index in range(len(moves) - 1):
        move = moves[index]
        rank = int(move[RANK])
        inflation, cost = criterion.inflation[rank], costs[rank]
        if cost != cost:
            raise NumericalError("Rounding errors changed the rank of a term. Remove near-copies of columns.")
        # A listed move of rank 0 drops a redundant term, which is always worth it.
        scores[CONSTANT, index] = move[CONSTANT] * inflation - cost * constant if rank else 1.0
        scores[LINEAR, index] = move[LINEAR] * inflation - cost * linear
        scores[SQUARE, index] = move[SQUARE] * inflation - cost * square
        scores[SLACK, index] = move[SLACK]
