"""Counts, fitted by Poisson regression with a log link."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from core.data.design import Design
from core.data.numbers import read_numbers
from core.data.table import Text, Used
from core.errors import DataError
from core.families.family import KeptRows, Response
from core.families.likelihood import LikelihoodFamily, are_whole, events_of
from core.families.links import Link, Log
from core.phrases import quoted
from core.records import ResultRecord

if TYPE_CHECKING:
    from core.likelihood.outcomes import Outcome


class Poisson(LikelihoodFamily):
    name = "poisson"
    ratio_name = "rate ratio"
    largest_count = 1e12  # beyond it, rounding error in a deviance could decide a move

    def outcome(self) -> "type[Outcome]":
        from core.likelihood.outcomes import Counts

        return Counts

    @property
    def link(self) -> Link:
        return Log()

    def read_response(self, named: Mapping[str, Used], locate: Callable[[int], str]) -> dict[str, Used]:
        name, column = named["target"]
        return {"target": Used(name, read_numbers(column, name, "count", locate))}

    def code_response(self, columns: Mapping[str, Used], rows: KeptRows) -> Response:
        name, column = columns["target"]
        assert not isinstance(column, Text)
        counts = column[rows.kept]
        for bad, problem in (
            (counts < 0, "but a count can't be negative. Correct it, or leave it empty if it is missing."),
            (
                ~are_whole(counts),
                "but a count is a whole number. For a rate, give the count as the target and the log of the "
                "exposure as offset. For a measurement, remove family.",
            ),
            (
                counts > self.largest_count,
                "which is too large for a count. Model its logarithm, without family.",
            ),
        ):
            rows.refuse(bad, counts, name, problem)
        if not counts.round().any():
            raise DataError(
                f"The response {quoted(name)} has no events: it is 0 in every row used. Check that it is the "
                "right column.",
                column=name,
            )
        return Response(counts.round(), self.role_warnings(rows), rows.offset)

    def can_saturate(self, design: Design) -> bool:
        return True

    def response_details(self, result: ResultRecord) -> str:
        return f"Poisson model, {events_of(result)}"
