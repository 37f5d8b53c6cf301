"""The seam for families."""

from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from core.choice import Choice
from core.data.contrasts import Contrast
from core.data.design import Design
from core.data.outlook import Outlook, look_at
from core.data.table import Used
from core.errors import DataError
from core.families.links import Link
from core.families.study import Study
from core.noise import NoiseModel
from core.phrases import counted, quoted
from core.records import Notice, ResultRecord
from core.runtime.arrays import Floats, Integers
from core.runtime.control import Control
from core.selection import Method
from core.selection.effort import Setting, Sizes
from core.selection.fitting import LEAST_SQUARES, Fitting
from core.selection.procedure import Held


class KeptRows(NamedTuple):
    """The complete rows of a table."""

    kept: np.ndarray | slice
    locate: Callable[[int], str]  # puts an index into the whole table into words
    weights: Floats | None
    offset: Floats | None
    reference: str | None = None  # the level of the family's `labelled_role` that is to count as 0
    event_levels: Sequence[str] = ()  # its levels that are to count as the event
    value_labels: Mapping[str, str] = {}  # the label that a file gives each of its codes
    levels: Sequence[str] = ()  # its levels from the lowest to the highest
    strata: Integers | None = None

    def table_row(self, place: int) -> int:
        """A kept row's index in the whole table."""
        return place if isinstance(self.kept, slice) else int(self.kept[place])

    def refuse(self, bad: np.ndarray, values: Floats, name: str, problem: str) -> None:
        """Raise `DataError` at the first kept row that is `bad`. `problem` follows its value and place."""
        if bad.any():
            place = int(bad.argmax())
            row = self.table_row(place)
            message = f"Column {quoted(name)} has {values[place]:.10g} in {self.locate(row)}, {problem}"
            raise DataError(message, column=name, row=row + 1)


class Response(NamedTuple):
    """The fields of a `Design` that depend on the family, over the rows kept."""

    values: Floats
    warnings: Sequence[Notice] = ()
    offset: Floats | None = None
    events: Floats | None = None
    event_level: str | None = None
    entry: Floats | None = None
    levels: list[str] | None = None  # what the values 0, 1, ... stand for


class Task(NamedTuple):
    """All that a family needs to know of the other choices."""

    design: Design
    method: Method
    noise: NoiseModel
    held: Held
    control: Control
    needs_full_model: bool
    contrasts: Sequence[Contrast]
    in_full: bool  # whether the coefficients tested are those of the model of all the terms


class Family(Choice):
    """A kind of response: how it is read, how models of it are fitted, and the words for them."""

    fit_measure: ClassVar[str]
    """The name of a result's `r_squared`."""
    fit_name: ClassVar[str]
    """Such as "least-squares fit"."""
    residual_name: ClassVar[str] = "residual"
    ratio_name: ClassVar[str | None] = None
    """What exp(coefficient) is called, if it means anything."""
    caveat: ClassVar[str] = ""
    """Why its tests hold only in large samples, or nothing if they can be exact."""
    can_hold_signs: ClassVar[bool] = False
    source: ClassVar[str | None] = None
    """The option that brings estimates, if the selection sees those and no rows."""
    labelled_role: ClassVar[str | None] = None
    """The role, such as "target", of a column whose two levels the option `reference` can swap."""

    @property
    def fitting(self) -> Fitting:
        return LEAST_SQUARES

    @property
    def link(self) -> Link | None:
        """How its models predict. None if they can't."""
        return None

    def check_method(self, method: Method) -> None:
        """Raise `OptionError`, with the reason, if it can't select in this family."""

    def read_response(self, named: Mapping[str, Used], locate: Callable[[int], str]) -> dict[str, Used]:
        """The columns that make up the response, by option, as numbers where they must be numbers.

        `named` holds every column that has a role. A row is dropped if one of those returned misses a value.
        """
        raise NotImplementedError

    def code_response(self, columns: Mapping[str, Used], rows: KeptRows) -> Response:
        """Check what `read_response` returned on the rows that are kept. Raises `DataError`."""
        raise NotImplementedError

    def can_saturate(self, design: Design) -> bool:
        """Whether a model with a coefficient for each row can be fitted, as for a table of counts."""
        return False

    def make_study(self, task: Task, rows: Integers | None) -> Study:
        """Make ready to select and fit on these rows of the design, or on all."""
        raise NotImplementedError

    def outlook(self, design: Design) -> Outlook:
        """For the forecast, as are `setting` and `fitting_seconds`."""
        return look_at(design, design.response)

    def setting(self, design: Design) -> Setting:
        return Setting(is_quadratic=True)

    def fitting_seconds(self, design: Design, sizes: Sizes) -> float:
        """All but the selection and the tests: making ready, and the fits that are reported."""
        cells, width = sizes.rows * sizes.columns, min(sizes.rows, sizes.columns)
        return cells * (1.8e-8 + 5.8e-11 * width) + sizes.rows * 3.6e-10 * sizes.size**2 + 4.8e-11 * width**3

    def rows_used(self, design: Design) -> int:
        return len(design.response)

    def rows_phrase(self, result: ResultRecord) -> str:
        """What was analysed, such as "90 rows used, 4 dropped"."""
        used = counted(result.rows_used, "row")
        return f"{used} used, {result.rows_dropped:,} dropped" if result.rows_dropped else used

    def response_details(self, result: ResultRecord) -> str:
        """What a reader must know of the response beyond its name, such as what counts as the event."""
        return ""
