"""Where on a line a search is certain to end with a given term j, so needs no tracing.

Two bounds hold wherever it ends without j. With β the full model's coefficients, and H = (XᵀX)⁻¹:

1. A search that can add terms ends at a residual r with |xₖᵀr| ≤ √θ for every column, θ being the largest
   fall in RSS that isn't worth a move. As βⱼ = Σ Hⱼₖ·xₖᵀr, |βⱼ| is at most √θ·Σ |Hⱼₖ|.
2. Its RSS is at least βⱼ²/Hⱼⱼ above the full model's. Leaving out more terms adds at least Σ bₖ²/(λ·Hₖₖ),
   where b are the coefficients without j, and λ is the largest eigenvalue of H as a correlation matrix. That
   puts a floor under its criterion. A criterion only ever falls, so a search below the floor will keep j.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from core.linear.full_model import FullModel
from core.linear.system import Line
from core.selection.problem import Problem
from core.selection.stepwise.criterion import MoveCosts

_SAFETY = 1.001

Quadratic = tuple[float, float, float]
NO_FLOOR: Quadratic = (0.0, 0.0, 0.0)


class Certainty(NamedTuple):
    """Of one term on one line. `noise` is the full model's RSS along that."""

    centre: float  # where βⱼ is zero
    reach: float  # the first bound, as a distance from there, for an RSS of 1
    explained: Quadratic | None = None  # the part of ‖y(t)‖² that the full model fits, if sigma is unknown
    excess: Quadratic | None = None  # βⱼ²/Hⱼⱼ, if the second bound applies
    usual_rss: float = 0.0  # without j, at the data
    markup: float = 1.0  # at that RSS, the least factor by which the other terms raise the criterion

    def doubtful(self, low: float, high: float, noise: Quadratic) -> tuple[float, float]:
        """The part of [low, high] that must be traced."""
        reach = self.reach
        if self.explained:  # no RSS is above ‖y(t)‖²
            reach *= math.sqrt(_largest_sum(self.explained, noise, low, high))
        return min(max(low, self.centre - reach), high), max(min(high, self.centre + reach), low)

    def floor(self, low: float, high: float, noise: Quadratic) -> Quadratic:
        """Under the criterion on [low, high], as an RSS times the penalty's factor."""
        if not (excess := self.excess):
            return NO_FLOOR
        # Beside a larger RSS the other terms matter less, by Bernoulli's inequality no more than this.
        power = self.usual_rss / max(self.usual_rss, _largest_sum(excess, noise, low, high))
        factor = self.markup**power / _SAFETY
        return (
            factor * (noise[0] + excess[0]),
            factor * (noise[1] + excess[1]),
            factor * (noise[2] + excess[2]),
        )


class Bounds:
    """What all lines share."""

    def __init__(self, problem: Problem, full: FullModel, costs: MoveCosts, *, can_always_add: bool) -> None:
        self._problem, self._full, self._costs = problem, full, costs
        self._inverse = inverse = lapack.dpotrs(full.factor, np.eye(len(full.columns)))[0]
        self._theta = float(costs.cost[:, 1].max() / costs.inflation[1]) if can_always_add else math.inf
        self._stiffness = None
        # Only then does a line leave the coefficients without j as they are.
        if problem.noise.moves_with_line and not costs.by_thresholds:
            roots = np.sqrt(inverse.diagonal())
            self._stiffness = 1 / (np.linalg.eigvalsh(inverse / roots / roots[:, None])[-1] * roots**2)

    @staticmethod
    def apply_to(problem: Problem, full: FullModel) -> bool:
        """They need independent terms of one column each, with no margins."""
        sample = problem.sample
        return full.has_every_column and not (sample.has_wide_terms or len(sample.margin_pairs))

    def along(self, line: Line, column: int) -> Certainty | None:
        problem, full, row = self._problem, self._full, self._inverse[column]
        if line.vector is not None or len(line.columns) < len(row) or not line.weights[column]:
            return None
        value, slope, own = (float(each[column]) for each in (full.coefficients, line.weights, row))
        centre, spread = -value / slope - line.origin, float(np.abs(row[problem.sample.forced_count :]).sum())
        reach = _SAFETY * math.sqrt(self._theta) * spread / abs(slope)
        if not self._costs.unknown_sigma:
            return Certainty(centre, reach)
        if self._costs.by_thresholds:
            return Certainty(centre, reach, self._explained(line))
        square, rss = slope * slope / own, full.rss + value * value / own
        excess = square * centre * centre, -2 * square * centre, square
        return Certainty(centre, reach, self._explained(line), excess, rss, self._markup(column, rss))

    def _explained(self, line: Line) -> Quadratic:
        system, weights, origin = self._problem.system, line.weights, line.origin
        linear, square = 2 * float(system.cross @ weights), float(weights @ system.gram.rows @ weights)
        return 1 - self._full.rss + origin * (linear + origin * square), linear + 2 * square * origin, square

    def _markup(self, column: int, rss: float) -> float:
        """The least over the number of terms left out, which are at best those that add least to the RSS."""
        if self._stiffness is None:
            return 1.0
        coefficients, row = self._full.coefficients, self._inverse[column]
        rises = (coefficients - row * (coefficients[column] / row[column])) ** 2 * self._stiffness
        totals = np.sort(rises[self._problem.sample.forced_count :]).cumsum()  # the first is j's own, of zero
        penalties = math.log(self._costs.inflation[1]) * np.arange(len(totals))[::-1]
        return math.exp((np.log1p(totals / rss) + penalties).min())


def _largest_sum(one: Quadratic, other: Quadratic, low: float, high: float) -> float:
    """For a sum that is convex, and so largest at an end."""
    constant, linear, square = one[0] + other[0], one[1] + other[1], one[2] + other[2]
    return constant + max(low * (linear + low * square), high * (linear + high * square))
