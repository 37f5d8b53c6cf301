"""Tuning a method by its error on held-out rows."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from core.choice import Room
from core.data.design import Design
from core.errors import OptionError
from core.phrases import counted, quoted
from core.selection.cross_validation.plan import FoldPlan
from core.selection.method import Method
from core.selection.selector import Selector

FOLD_OPTIONS = ("folds", "fold_column", "holdout")


@dataclass(frozen=True, kw_only=True)
class Tuned(Selector):
    folds: FoldPlan
    within_one_error: bool = False
    """Whether the simplest candidate within one standard error of the best is chosen, and not the best."""


class CrossValidated(Method):
    """The options, checks and wording that all cross-validated methods share."""

    accepts: ClassVar[tuple[str, ...]] = (*FOLD_OPTIONS, "choose")
    needs_rows = True

    def defaults(self) -> dict[str, Any]:
        self.refuse_together(*FOLD_OPTIONS)
        options = self.options
        if options.choose == "1se" and options.holdout is not None:
            raise OptionError(
                "choose 1se needs several folds to tell the error of their mean, and holdout makes one. Give "
                "folds instead, or remove choose.",
                option="choose",
            )
        if options.fold_column is not None or options.holdout is not None:
            return {}
        return {"folds": options.folds or (5 if self.fitting.is_least_squares else 10)}

    def tuning(self) -> dict[str, Any]:
        """The fields of a `Tuned`."""
        options = self.options
        return {
            "folds": FoldPlan(options.folds, options.holdout, options.seed),
            "within_one_error": options.choose == "1se",
        }

    def training_room(self, design: Design, room: Room) -> Room:
        """What the smallest training set leaves. Raises `OptionError` if the folds can't be made."""
        rows = room.rows - self._most_held_out(design, room.rows, room.where)
        return room._replace(rows=rows, where=" in the smallest training set")

    def validation(self) -> str:
        """How rows are held out, such as "5-fold cross-validation"."""
        options, rule = self.options, " with the one-standard-error rule" * (self.options.choose == "1se")
        if options.holdout is not None:
            return f"a {100 * options.holdout:.4g}% holdout"
        if options.fold_column is not None:
            return f"cross-validation over {options.fold_column}{rule}"
        return f"{options.folds}-fold cross-validation{rule}"

    def _most_held_out(self, design: Design, rows: int, where: str) -> int:
        options = self.options
        if design.fold_labels is not None:
            sizes = np.bincount(design.fold_labels)
            if len(sizes) < 2:
                raise OptionError(
                    f"The fold column {quoted(str(options.fold_column))} has one label in all the rows used. "
                    "Cross-validation needs two or more.",
                    option="fold_column",
                    column=options.fold_column,
                )
            return int(sizes.max()) * rows // len(design.fold_labels)
        if options.holdout is not None:
            held = round(options.holdout * rows)
            if not 0 < held < rows:
                raise OptionError(
                    f"holdout {options.holdout:g} of {counted(rows, 'row')}{where} leaves none to "
                    f"{'train' if held else 'validate'} on. Give a share nearer to 0.5.",
                    option="holdout",
                )
            return held
        assert options.folds is not None
        if options.folds > rows:
            raise OptionError(
                f"folds is {options.folds:,}, but there are only {counted(rows, 'row')}{where}. "
                f"Give at most {rows}, which leaves out one row at a time.",
                option="folds",
            )
        return math.ceil(rows / options.folds)
