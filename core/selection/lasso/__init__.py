"""The lasso, at a penalty that is given or chosen by cross-validation. It selects columns one by one."""

import math
from typing import Any, ClassVar

import numpy as np

from core.choice import Room, Source
from core.data.design import Design
from core.data.outlook import Outlook
from core.errors import OptionError
from core.records import CrossValidation
from core.schema import OptionSet
from core.selection.cross_validation import CrossValidated
from core.selection.effort import Effort, Setting, Sizes
from core.selection.fitting import Fitting
from core.selection.lasso.selectors import DEFAULT_GRID, PATH_LENGTH, LassoAtPenalty, TunedLasso
from core.selection.method import Method
from core.selection.procedure import Held
from core.selection.selector import Selector

NOISE_FOLDS = 5
"""For `sigma=lasso`, with a method that has no folds of its own."""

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

    def likely_kept(self, outlook: Outlook) -> np.ndarray:
        return self._likely_columns(outlook) >= 1

    def likely_sizes(self, setting: Setting, outlook: Outlook) -> Sizes:
        sizes, size = (
            super().likely_sizes(setting, outlook),
            outlook.fixed_columns + self._likely_columns(outlook).sum(),
        )
        return sizes._replace(size=min(sizes.size, int(size)))

    def _likely_columns(self, outlook: Outlook) -> np.ndarray:
        """By term. A column gets in about where its z passes λ·√n/σ, and a factor's are spread normally."""
        threshold = (self.options.penalty or 0) * (self.options.l1_ratio or 1) * math.sqrt(outlook.rows)
        scores = np.sqrt(np.maximum(outlook.adjusted, 0) / outlook.widths) * outlook.noise
        columns = (scores > threshold).astype(float)
        for term in ((outlook.widths > 1) & (scores > 0)).nonzero()[0]:
            columns[term] = outlook.widths[term] * math.erfc(threshold / float(scores[term]) / math.sqrt(2))
        return columns

    def rule_effort(self, sizes: Sizes) -> Effort:
        return Effort(40 * _descent_seconds(sizes), 320 * _descent_seconds(sizes))

    def tracing_effort(self, sizes: Sizes) -> Effort:
        size, columns, setting = sizes.size, sizes.columns, sizes.setting
        line = size * (3.5e-10 * size**2 + 3.5e-9 * size + 6e-10 * columns)
        line *= 0.04 if setting.held.signs else setting.for_one_term(35)
        return Effort(3.6e-10 * size**2 * columns, line + 3.6e-11 * sizes.rows * columns)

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

    def likely_kept(self, outlook: Outlook) -> np.ndarray:
        """The clear effects, and some of the others for each of those. The least error may keep noise."""
        terms = len(outlook.widths)
        clear = int(outlook.significant(outlook.adjusted, 0.3 / (terms + 2)).sum())
        extra = clear * math.log((terms + 1) / (clear + 1))
        if self.options.choose == "1se":
            return outlook.best(outlook.adjusted, clear + 0.15 * extra)
        return outlook.best(outlook.adjusted, max(clear, 0.5) + 0.9 * extra)

    def rule_effort(self, sizes: Sizes) -> Effort:
        fits = sizes.setting.folds * self._penalty_count
        widest = sizes._replace(size=min(sizes.columns, int(sizes.rows)))
        return Effort(fits / 2 * _descent_seconds(widest), (520 + 1.5 * fits) * _descent_seconds(sizes))

    @property
    def _penalty_count(self) -> int:
        penalties = self.options.penalties
        return PATH_LENGTH if penalties == "path" else len(penalties or DEFAULT_GRID)

    def tracing_effort(self, sizes: Sizes) -> Effort:
        folds, walks = sizes.setting.folds, self._penalty_count * walk_seconds(sizes)
        cells = sizes.rows * sizes.columns
        return Effort(
            folds * (2.6e-4 + 1.8 * walks) + 2e-10 * cells * min(sizes.rows, sizes.columns),
            (folds * (8e-5 + walks) + 4e-9 * cells) * sizes.setting.for_one_term(5),
        )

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


def walk_seconds(sizes: Sizes) -> float:
    """For one fold at one penalty, along one line or down from the penalty before."""
    size = 0.6 * min(sizes.rows, sizes.columns)
    return (4e-9 + 3e-12 * size) * (size + 10) * (sizes.columns + 40)


def _descent_seconds(sizes: Sizes) -> float:
    """One penalised fit, from a neighbouring one."""
    of_row = 2e-9 + 6e-10 * sizes.columns + 1.2e-9 * sizes.size + 4e-12 * sizes.size**2
    return (1 + 6 * sizes.crowding) * (3e-5 + sizes.over_rows(of_row))
