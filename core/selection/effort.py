"""For the forecast: the sizes on which a method's time depends, and what its usual steps take at those sizes.

Times are seconds on one core. The constants here, and those of each method, family, noise model and
conditioning, are fitted to the jobs of `python -m benchmarks.forecast`.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from core.data.outlook import Outlook
from core.selection.procedure import Held

_CLEAR = 0.001  # a p-value
_NULL_VALUES = 14  # how many times a line is scanned, where its region depends on the null value


class Effort(NamedTuple):
    selecting: float
    """At the data."""
    line: float
    """Along one line."""


class Setting(NamedTuple):
    """What the other choices make of a method's work."""

    row_cost: float = 1.0
    """Of a pass over the rows, beside a logistic model's."""
    is_quadratic: bool = False
    """Whether a model's misfit is known all along a line, without any fit."""
    fitted_share: float = 0.0
    """Of the moves from a model: about those that no bound rules out, and that must be fitted."""
    most_tested: float = math.inf
    """A model with more columns will be separated, and leave nothing to test."""
    depends_on_null: bool = False
    folds: int = 1
    held: Held = Held()
    holds_one_term: bool = False
    """Whether a line is followed wherever its own term is selected, whatever the others are."""

    @property
    def scans(self) -> int:
        """Of each line."""
        return _NULL_VALUES if self.depends_on_null else 1

    def for_one_term(self, factor: float) -> float:
        """`factor` is what `holds_one_term` does to a line's time."""
        return factor if self.holds_one_term else 1.0


class Sizes(NamedTuple):
    setting: Setting
    rows: float
    crowding: float
    terms: int  # open to selection
    columns: int  # of the full model
    squares: int  # the sum of the squared widths of the terms that have several columns
    steps: int  # how many terms are likely to be selected
    close_calls: int  # those of them that stand out little from the noise
    size: int  # the columns of that model

    @classmethod
    def of(cls, setting: Setting, outlook: Outlook, kept: np.ndarray) -> Self:
        widths, fixed = outlook.widths, outlook.fixed_columns
        return cls(
            setting,
            outlook.rows,
            outlook.crowding,
            terms=len(widths),
            columns=fixed + int(widths.sum()),
            squares=int((widths[widths > 1] ** 2).sum()),
            steps=int(kept.sum()),
            close_calls=int((kept & ~outlook.significant(outlook.adjusted, _CLEAR)).sum()),
            size=min(fixed + int(widths[kept].sum()), int(outlook.rows)),
        )

    def after(self, steps: int) -> Self:
        """With so many terms selected, the others being of the usual width."""
        more = steps - self.steps
        size = min(max(self.size + more * self.columns // max(self.terms, 1), 1), self.columns)
        return self._replace(steps=steps, close_calls=max(self.close_calls + more, 0), size=size)

    def over_rows(self, of_row: float) -> float:
        """A pass in this family, from the seconds that a logistic model would take for each row."""
        return self.setting.row_cost * self.rows * of_row

    def fit(self) -> float:
        """One model of the likely size."""
        return 1.3e-4 + self.over_rows(1.6e-8 + 7e-10 * self.size + 3e-12 * self.size**2)

    def scores(self) -> float:
        """The score tests of all the moves from a model."""
        columns, size = self.columns, self.size
        if self.setting.is_quadratic:
            return 1.2e-4 + 3e-6 * self.terms + 5e-9 * columns * size + 2e-10 * size**3 + 8e-9 * self.squares
        return (
            8e-4 + 2 * self.fit() + self.over_rows(columns * (1.4e-9 + 2e-10 * size) + 3e-10 * self.squares)
        )

    def gains(self) -> float:
        """The fall in misfit by every move from a model."""
        return self.scores() if self.setting.is_quadratic else self.terms * self.fit()

    def best_move(self) -> float:
        """The same, where only the best move matters."""
        return self.scores() + self.setting.fitted_share * self.gains()


def walk_effort(sizes: Sizes, moves: float, of_model: float) -> Effort:
    """Of a search by single moves, from its time at one model. A line meets them in several orders."""
    models = (1 + moves) * sizes.setting.scans if sizes.setting.is_quadratic else 0.5 * (1 + moves) ** 1.27
    return Effort((1 + 0.3 * moves) * of_model, models * of_model)


def traced_walk_effort(sizes: Sizes, moves: float, detours: float) -> Effort:
    """The same by a compiled search on least squares. For each move, a line meets `detours` other models."""
    size, swept = sizes.size, sizes.columns * min(sizes.size, moves + sizes.steps)
    of_model = 1.3e-7 + 1.4e-9 * sizes.columns + 7e-10 * sizes.squares + 6e-12 * swept
    models = moves if sizes.setting.held.order else moves * (1 + detours)
    return Effort(1.3e-5 * moves + 8e-9 * size * swept, models * of_model + 6e-11 * size * swept)
