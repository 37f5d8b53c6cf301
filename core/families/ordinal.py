"""A response of ordered levels, fitted by proportional odds. A positive coefficient raises the level."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from core.data.design import Design
from core.data.table import Used
from core.errors import DataError, OptionError
from core.families.classes import Classes, classes_of, labels_in
from core.families.family import KeptRows, Response
from core.families.likelihood import LikelihoodFamily
from core.families.links import Link
from core.families.links.cumulative import CumulativeLogit
from core.phrases import listed, quoted
from core.records import Notice, ResultRecord
from core.selection.effort import Setting

if TYPE_CHECKING:
    from core.likelihood.outcomes import Outcome

_MOST_LEVELS = 200
_MOST_SHOWN = 8


class Ordinal(LikelihoodFamily):
    name = "ordinal"
    accepts = ("levels",)
    labelled_role = "target"
    ratio_name = "odds ratio"
    residual_name = "probability-scale residual"

    def outcome(self) -> "type[Outcome]":
        from core.likelihood.ordered import OrderedLevels

        return OrderedLevels

    @property
    def link(self) -> Link:
        return CumulativeLogit()

    def read_response(self, named: Mapping[str, Used], locate: Callable[[int], str]) -> dict[str, Used]:
        return {"target": labels_in(named["target"], locate)}

    def code_response(self, columns: Mapping[str, Used], rows: KeptRows) -> Response:
        classes = classes_of(columns["target"], rows, "declared")
        _check_count(classes)
        if rows.reference is not None:
            raise OptionError(
                f"The response {quoted(classes.name)} is ordered, so it has no reference level. Remove it "
                "from reference, and give its order in levels.",
                option="reference",
            )
        levels, warnings = (_asked_order(classes, rows), []) if rows.levels else _own_order(classes)
        places = np.array(list(map(levels.index, classes.labels)), float)
        return Response(
            places[classes.codes], [*warnings, *self.role_warnings(rows)], rows.offset, levels=levels
        )

    def setting(self, design: Design) -> Setting:
        return Setting(row_cost=1.3, fitted_share=0.16)

    def response_details(self, result: ResultRecord) -> str:
        levels = list(map(quoted, self.options.levels or ()))
        shown = levels if len(levels) <= _MOST_SHOWN else [*levels[:2], "…", levels[-1]]
        return f"proportional-odds model of a higher level, {' < '.join(shown)}"


def _check_count(classes: Classes) -> None:
    name, count = classes.name, len(classes.labels)
    if count == 1:
        raise DataError(
            f"The response {quoted(name)} has one level only: it is {quoted(classes.labels[0])} in every row "
            "used. Check that it is the right column.",
            column=name,
        )
    if count > _MOST_LEVELS:
        raise DataError(
            f"The response {quoted(name)} has {count:,} distinct values, and family ordinal takes at most "
            f"{_MOST_LEVELS} levels. For a measurement, remove family, or round it.",
            column=name,
        )


def _asked_order(classes: Classes, rows: KeptRows) -> list[str]:
    if lacking := [place for place, label in enumerate(classes.labels) if label not in rows.levels]:
        row = rows.table_row(int(np.isin(classes.codes, lacking).argmax()))
        raise DataError(
            f"levels gives no place to {listed([classes.labels[place] for place in lacking])}, which "
            f"{quoted(classes.name)} has, first in {rows.locate(row)}. List every level, from the lowest to "
            "the highest, or leave such cells empty.",
            option="levels",
            column=classes.name,
            row=row + 1,
        )
    return [level for level in rows.levels if level in classes.labels]


def _own_order(classes: Classes) -> tuple[list[str], list[Notice]]:
    name, labels = classes.name, classes.labels
    if classes.numbers is not None:
        return labels, []
    if not classes.declared:
        raise DataError(
            f"The order of the response {quoted(name)} is unknown: its values are text, "
            f"{listed(labels, 15)}. List them in levels, from the lowest to the highest.",
            option="levels",
            column=name,
        )
    message = (
        f"The levels of {quoted(name)} were taken in their declared order, {listed(labels, 15)}, which is "
        "also the alphabet's, and so may be a program's default. If it is not their real order, list them in "
        "levels, from the lowest to the highest."
    )
    is_alphabetical = labels in (sorted(labels), sorted(labels, key=str.casefold))
    return labels, [Notice(code="alphabetical_order", message=message)] * is_alphabetical
