"""The lasso, at a penalty that is given or chosen by cross-validation. It selects columns one by one."""

import math
from typing import Any, ClassVar

from core.choice import Room, Source
from core.data.design import Design
from core.errors import OptionError
from core.records import CrossValidation
from core.schema import OptionSet
from core.selection.cross_validation import CrossValidated
from core.selection.fitting import Fitting
from core.selection.lasso.selectors import DEFAULT_GRID, PATH_LENGTH, LassoAtPenalty, TunedLasso
from core.selection.method import Method
from core.selection.procedure import Held
from core.selection.selector import Selector

NOISE_FOLDS = 5
"""For `sigma=lasso`, with a method that has no folds of its own."""

_OPERATIONS_PER_LINE = 1e6  # outside the kernels
_MOST_PENALTIES = 1_000  # where the choice is made afresh along the line


class LassoMethod(Method):
    name = "lasso"
    accepts = ("penalty", "l1_ratio")
    counterparts: ClassVar = {"penalties": "penalty"}
    sources = (
        Source(
            "Duy and Takeuchi",
            2021,
            "Parametric programming approach for more powerful and general lasso selective inference. "
            "AISTATS 2021",
        ),
    )
    can_hold = Held(signs=True)
    selects_whole_terms = False
    needs_whole_gram = False

    def __init__(self, options: OptionSet, fitting: Fitting) -> None:
        super().__init__(options, fitting)
        # The ridge's part is scaled by the response's spread.
        self.needs_rows = options.l1_ratio not in (None, 1)

    def defaults(self) -> dict[str, Any]:
        if self.options.penalty is None:
            raise OptionError(
                "Method lasso needs penalty, which is glmnet's lambda. To have cross-validation choose it, "
                "use method lasso_cv.",
                option="penalty",
            )
        return {}

    def selector(self) -> Selector:
        return LassoAtPenalty(penalty=self.options.penalty or 0.0, l1_ratio=self.options.l1_ratio or 1.0)

    def scanning_operations(self, design: Design, fit: float) -> float:
        return 300 * (_OPERATIONS_PER_LINE / 2 + fit / 10)

    def tracing_operations(self, design: Design) -> float:
        rows, columns = len(design.response), float(design.widths.sum())
        # A column of noise is selected about as often as its z statistic passes λ·√n/σ.
        spread = float(design.response.max() - design.response.min()) / 6
        share = math.erfc((self.options.penalty or 0) * math.sqrt(rows / 2) / spread)
        # But each that is selected leaves less noise for the next.
        size = min(1 / (1 / (columns * share + 5) + 3 / rows), columns)
        return size * (_OPERATIONS_PER_LINE + 4 * size**3 + 5 * size * columns + 2 * rows * columns)

    def title(self, tuning: CrossValidation | None) -> str:
        return f"{_name(self.options)}, penalty {self.options.penalty:g}"

    def score_name(self) -> str:
        return "penalty"


class LassoCVMethod(CrossValidated):
    name = "lasso_cv"
    accepts = ("penalties", "l1_ratio", *CrossValidated.accepts)
    counterparts: ClassVar = {"penalty": "penalties"}
    implied_by = "penalties"
    sources, can_hold = LassoMethod.sources, LassoMethod.can_hold
    selects_whole_terms = False

    def __init__(self, options: OptionSet, fitting: Fitting) -> None:
        super().__init__(options, fitting)
        self.uses_sigma = options.penalties is None

    def defaults(self) -> dict[str, Any]:
        penalties = self.options.penalties or (None if self.fitting.is_least_squares else "path")
        if isinstance(penalties, list):
            penalties = sorted(set(penalties), reverse=True)
        return {"penalties": penalties, **super().defaults()}

    def check_design(self, design: Design, room: Room) -> None:
        self.training_room(design, room)
        is_traced = self.fitting.is_least_squares and self.selector().is_exact_on_least_squares
        if self._penalty_count > _MOST_PENALTIES and not is_traced:
            raise OptionError(
                f"penalties lists {self._penalty_count:,} values, and at most {_MOST_PENALTIES:,} can be "
                "compared. A hundred, evenly spaced in logarithms, lose next to nothing: use penalties=path.",
                option="penalties",
            )

    def selector(self) -> Selector:
        penalties = self.options.penalties
        return TunedLasso(
            penalties=tuple(penalties) if isinstance(penalties, list) else None,
            follows_path=penalties == "path",
            l1_ratio=self.options.l1_ratio or 1.0,
            **self.tuning(),
        )

    def scanning_operations(self, design: Design, fit: float) -> float:
        return (300 + 8 * self.fold_count(design) * self._penalty_count) * (
            _OPERATIONS_PER_LINE / 15 + fit / 24
        )

    @property
    def _penalty_count(self) -> int:
        penalties = self.options.penalties
        return PATH_LENGTH if penalties == "path" else len(penalties or DEFAULT_GRID)

    def tracing_operations(self, design: Design) -> float:
        lines = min(len(design.response), float(design.widths.sum())) / 5 + 3
        fits = self.fold_count(design) * self._penalty_count
        return lines * (3 * self.fold_count(design) * _OPERATIONS_PER_LINE + fits * walk_operations(design))

    def title(self, tuning: CrossValidation | None) -> str:
        best = tuning.best_penalty if tuning else None
        return f"{_name(self.options)}, penalty {best:.3g} chosen by {self.validation()}"

    def score_name(self) -> str:
        return "penalty"

    def also_held(self) -> str:
        return (
            "the penalty"
            if self.fitting.is_least_squares and self.selector().is_exact_on_least_squares
            else ""
        )


def _name(options: OptionSet) -> str:
    return (
        "Lasso" if options.l1_ratio in (None, 1) else f"Elastic net with an L1 share of {options.l1_ratio:g}"
    )


def walk_operations(design: Design) -> float:
    """A rough count for one fold at one penalty, along one line or down from the penalty before."""
    columns = float(design.widths.sum())
    size = 0.6 * min(len(design.response), columns)
    return (10 + size / 30) * 2 * (size + 10) * (columns + 40)
