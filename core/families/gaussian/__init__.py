"""A measurement with normal noise, fitted by least squares."""

from collections.abc import Callable, Mapping

from core.data.design import Design
from core.data.numbers import read_numbers
from core.data.table import Text, Used
from core.errors import DataError
from core.families.family import Family, KeptRows, Response, Task
from core.families.gaussian.discreteness import discreteness_warnings
from core.families.links import Identity, Link
from core.families.study import Study
from core.phrases import quoted
from core.runtime.arrays import Integers
from core.selection import Method


class Gaussian(Family):
    name = "gaussian"
    accepts = ("sigma", "covariance")
    fit_measure, fit_name = "R²", "least-squares fit"
    can_hold_signs = True

    @property
    def link(self) -> Link:
        return Identity()

    def read_response(self, named: Mapping[str, Used], locate: Callable[[int], str]) -> dict[str, Used]:
        name, column = named["target"]
        try:
            return {"target": Used(name, read_numbers(column, name, "response", locate))}
        except DataError as error:
            if isinstance(column, Text) and len(column.labels) == 2:
                fault = error.faults[0]
                message = f"{fault.message} For a yes-or-no response, use family=binomial."
                error.faults[0] = fault.model_copy(update={"message": message})
            raise

    def code_response(self, columns: Mapping[str, Used], rows: KeptRows) -> Response:
        name, column = columns["target"]
        assert not isinstance(column, Text)
        given = column[rows.kept]
        values = given - (0.0 if rows.offset is None else rows.offset)
        if values.min() == values.max():
            less = "" if rows.offset is None else ", less the offset,"
            raise DataError(
                f"The response {quoted(name)}{less} is constant: it is {values[0]:g} in every row used, so "
                "there is nothing to explain. Check that it is the right column.",
                column=name,
            )
        return Response(values, discreteness_warnings(given, name))

    def make_study(self, task: Task, rows: Integers | None) -> Study:
        from core.families.gaussian.least_squares import make_study

        return make_study(task, rows)

    def operations(self, design: Design, method: Method, traces: bool) -> float:
        rows, columns = len(design.response), int(design.widths.sum())
        setup = rows * columns * (60 + min(rows, columns) / 4)
        if traces and method.caveat():
            lines, nulls = min(columns / 4 + 2, 40), 10 if self.options.sigma == "unknown" else 1
            fit = 4 * rows * lines * (10 + lines) if method.needs_rows else 20.0 * columns
            return setup + lines * nulls * method.scanning_operations(design, fit)
        return setup + (method.tracing_operations(design) if traces else 0.0)
