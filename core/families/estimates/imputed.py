"""The option `imputation`: any family's full model, fitted to each completed table and pooled."""

from functools import cache
from typing import Any

from core.choice import Room
from core.data.design import Design
from core.data.outlook import Outlook
from core.errors import OptionError
from core.families.estimates import FromEstimates
from core.families.family import Family, Task
from core.families.study import Study
from core.noise import NoiseModel, noise_model_of
from core.phrases import counted
from core.records import ResultRecord
from core.runtime.arrays import Integers
from core.selection.effort import Sizes


class Imputed(FromEstimates):
    """`imputed` puts it in front of the family that reads and fits the rows."""

    source = "imputation"

    def defaults(self) -> dict[str, Any]:
        self.refuse_given(
            ("sigma", "covariance"), "doesn't go with imputation, which estimates the noise in each table."
        )
        return super().defaults() | self._noise_within().defaults()

    def check_design(self, design: Design, room: Room) -> None:
        room = room._replace(rows=self.rows_used(design), where=" in each completed table")
        if room.columns >= room.rows:
            raise OptionError(
                f"imputation fits the model of all the terms to each table, but that has {room.columns:,} "
                f"columns (counting any intercept) for {counted(room.rows, 'row')}. Offer fewer features.",
                option="imputation",
            )
        self._noise_within().check_design(design, room)
        super().check_design(design, room)

    def make_study(self, task: Task, rows: Integers | None) -> Study:
        from core.families.estimates.pooling import pool

        each = task._replace(noise=self._noise_within(), needs_full_model=True, contrasts=())
        make_study = super().make_study
        return pool(task, (make_study(each, own) for own in _tables(task.design)))

    def outlook(self, design: Design) -> Outlook:
        return super().outlook(design.at_rows(_tables(design)[0]))

    def fitting_seconds(self, design: Design, sizes: Sizes) -> float:
        """The model of all the terms, in each table."""
        setting = super(FromEstimates, self).setting(design)
        full = sizes._replace(setting=setting, steps=sizes.terms, size=sizes.columns)
        return len(_tables(design)) * (
            3.3e-3 + 1.1e-5 * sizes.columns + 0.28 * super().fitting_seconds(design, full)
        )

    def rows_used(self, design: Design) -> int:
        return len(_tables(design)[0])

    def rows_phrase(self, result: ResultRecord) -> str:
        return f"{super().rows_phrase(result)} in each of {result.sigma.imputations} completed tables"

    def _noise_within(self) -> NoiseModel:
        is_sandwich = self.options.robust or self.options.cluster
        sigma = "unknown" if "sigma" in self.accepts and not is_sandwich else None
        return noise_model_of(self.options.model_copy(update={"imputation": None, "sigma": sigma}))


def imputed(family: Family) -> Family:
    kind: type = type(family)
    return _in_front_of(kind)(family.options)


@cache
def _in_front_of(kind: type) -> type[Family]:
    return type(f"Imputed{kind.__name__}", (Imputed, kind), {})


def _tables(design: Design) -> list[Integers]:
    """The rows of each. They are equally many."""
    assert design.imputations is not None
    return list(design.imputations.argsort(kind="stable").reshape(design.imputations.max() + 1, -1))
