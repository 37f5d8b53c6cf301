"""What a family offers the conditionings: selecting on some rows, and a model's statistics."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from core.data.layout import Layout
from core.records import Interval, Noise, Notice, Residuals
from core.runtime.arrays import Floats, Integers
from core.selection.procedure import Procedure, Selection

if TYPE_CHECKING:
    from core.inference.laws import Law
    from core.inference.signed_root import SignedRoot


class Statistic(NamedTuple):
    """What one test is about: a combination of coefficients, or the length s of a whole factor's."""

    estimate: float | None  # in the data's units; None if it is infinite, or is not defined
    std_error: float | None  # 1 for a factor
    law: "Law | None" = None  # None if no test is defined; the family's warnings then say why
    line: Any = None  # for `Procedure.along`; a unit of it moves the statistic by one standard error
    columns: tuple[int, ...] = ()  # those that it is about
    effective_rows: float | None = None
    root: "Callable[[], SignedRoot] | None" = None  # if this, and not the estimate, is taken to be normal
    perturbed: "Statistic | None" = None  # what the selection saw in its place, if it saw another response


class Factor(NamedTuple):
    df: int
    statistic: Statistic


class Statistics(NamedTuple):
    coefficients: dict[int, Statistic]
    """By column, without the intercept and aliased columns."""
    contrasts: dict[int, Statistic]
    """By place among those asked for. One that needs a column that was not selected is left out."""
    factors: dict[int, Factor]
    """By term of several columns."""


@dataclass(frozen=True)
class Estimates:
    """The selected terms, as the selective tests see them."""

    statistics: Statistics
    intercept: float | None
    noise: Noise
    warnings: list[Notice]


class NaiveTest(NamedTuple):
    """In the data's units."""

    estimate: float | None = None
    p_value: float | None = None
    interval: Interval | None = None
    std_error: float | None = None


NO_TEST = NaiveTest()


class NaiveTests(NamedTuple):
    """Keyed as `Statistics` are. Any may be missing."""

    coefficients: dict[int, NaiveTest]
    contrasts: dict[int, NaiveTest]
    factors: dict[int, float]  # the p-values


class ModelFit(NamedTuple):
    """A model's ordinary fit, in the data's units."""

    columns: Integers
    """Of the layout. The intercept's is among them only if the family fits one."""
    coefficients: Floats
    """An infinite one stands where the fit stopped."""
    are_finite: np.ndarray
    covariance: Floats | None = None  # as the naive figures have it; NaN for an infinite coefficient
    errors: Floats | None = None  # zero where the variance is only rounding error
    df: float = math.inf


@dataclass(frozen=True)
class OrdinaryFit:
    """What ordinary software prints for the selected model, as if it had been chosen in advance."""

    model: ModelFit
    tests: NaiveTests
    r_squared: float | None
    residuals: Residuals | None
    events: float | None = None
    warnings: list[Notice] = field(default_factory=list)
    """Where the data speak against the assumptions."""
    details: dict[str, Any] = field(default_factory=dict)
    """The result's fields that only some families have."""


class Study(Protocol):
    """One family's view of some rows of a design."""

    @property
    def layout(self) -> Layout: ...

    @property
    def size(self) -> int:
        """The n of BIC."""

    @property
    def full_rank(self) -> int:
        """The rank of all the columns, less the intercept's. An upper bound will do."""

    @property
    def warnings(self) -> list[Notice]:
        """About the columns."""

    @property
    def selection_note(self) -> str:
        """If too few rows made the selection depart from what was asked: how, as a sentence."""

    def select(self) -> Procedure: ...

    def estimate(self, selection: Selection, *, held_out: bool = False) -> Estimates:
        """`held_out`: these rows played no part in the selection, so their lines are never traced. Their
        coefficients are the selected model's, whatever the task's `in_full`."""

    def testable_in_full(self, columns: list[int]) -> list[int]:
        """Those of the columns whose coefficients have a test in the model of all the terms."""

    def describe(self, selection: Selection) -> OrdinaryFit: ...

    def fit(self, selection: Selection, *, with_errors: bool = True) -> ModelFit:
        """The fit that `describe` is about. Its terms may be any, and needn't include the forced ones."""

    def simple_tests(self, terms: list[int]) -> dict[int, NaiveTest]:
        """By column: the tests of those terms that, each alone in a model, need no fit."""

    def perturbed(self, multiple: float, random: np.random.Generator) -> "Study":
        """The same rows, with `multiple` times a draw of the noise added.

        Its standard errors are √(1 + multiple²) times these, on the same degrees of freedom, and its regions
        don't depend on the null value. Equal generators give equal draws.
        """
