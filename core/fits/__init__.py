"""What every family offers a method of selection: its models, fitted at any positions of one line.

Positions come as an array `at`, and every figure as an array with a value for each. So a rule is applied to
a whole grid at once, and selecting at the data is the grid of the one position 0.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol

import numpy as np

from core.data.models import Models
from core.linear.sample import Sample
from core.runtime.arrays import Floats, Integers
from core.runtime.control import Control

if TYPE_CHECKING:
    from core.fits.likelihood import LikelihoodFits
    from core.fits.move_tests import MoveTests
    from core.inference.laws import Law
    from core.likelihood.rules import DevianceRule

TestName = Literal["lr", "score", "wald", "conditional"]

AT_THE_DATA = np.zeros(1)


class MovedData(NamedTuple):
    """The data at one position, in their own units and order."""

    columns: Floats
    response: Floats  # for a time to an event, two columns: the time, and 1 for an event
    offset: Floats | None  # None where the line moves the response itself
    weights: Floats | None


class Fits(Protocol):
    """For one thread. A move is named by its term, which enters the model or else leaves it."""

    layout: Sample
    models: Models
    control: Control
    row_count: int
    size: int
    """The n of BIC and AICc."""
    further_intercepts: int
    """Those of the nuisance parameters that R counts in every criterion, such as cut-points."""
    nuisance_count: int
    """The parameters that are estimated besides the coefficients, such as sigma."""
    tie: float
    """Statistics that differ by less are equal."""
    memo: dict[Any, Any]
    """For what a method wants to remember along this line."""

    def under(self, law: "Law") -> "Fits":
        """The same line at another null value. Only the exact t pivot makes a difference."""

    def misfit(self, model: int, at: Floats) -> Floats:
        """−2 times the log-likelihood, as R counts it for AIC."""

    def gains(self, model: int, terms: list[int], at: Floats) -> tuple[Integers, Floats]:
        """By move: the degrees of freedom gained, and at each position the fall in `misfit`."""

    def tests(self, model: int, terms: list[int], test: TestName, at: Floats) -> "MoveTests": ...

    def bounded_moves(
        self,
        thresholds: "Callable[[LikelihoodFits], DevianceRule | None]",
        offered: int,
        model: int,
        at: Floats,
    ) -> Integers | None:
        """A rule's move at each position, if the family has a short cut to it."""

    def deviance(self, model: int) -> float:
        """At the data and in their units: the deviance, or the residual sum of squares."""

    def likelihood(self) -> "LikelihoodFits":
        """The same line as a loss of the linear predictor, to be penalised, or fitted on some rows."""

    def table(self, columns: list[int], t: float) -> MovedData: ...
