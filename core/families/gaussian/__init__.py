"""A measurement with normal noise, fitted by least squares."""

from collections.abc import Callable, Mapping

from core.data.design import Design
from core.data.numbers import read_numbers
from core.data.outlook import Outlook, look_at
from core.data.table import Text, Used
from core.errors import DataError
from core.families.family import Family, KeptRows, Response, Task
from core.families.gaussian.discreteness import discreteness_warnings
from core.families.links import Identity, Link
from core.families.study import Study
from core.phrases import quoted
from core.runtime.arrays import Integers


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

    def outlook(self, design: Design) -> Outlook:
        sigma = self.options.sigma
        if isinstance(sigma, float) and design.weights is None:
            return look_at(design, design.response, sigma)
        falls_back = design.widths.sum() >= len(design.response) and sigma != "lasso"
        return look_at(design, design.response, sigma_is_spread=falls_back)
