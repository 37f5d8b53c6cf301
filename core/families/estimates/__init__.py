"""Selecting from one model's estimates, by Wald tests (Lawless and Singhal 1978), and not from its rows."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from core.data.design import Design
from core.errors import OptionError
from core.families.family import Family
from core.families.gaussian import Gaussian
from core.selection import Method
from core.selection.fitting import Fitting

_ROWS_PER_ESTIMATE = 10


class FromEstimates(Family):
    """What a given fit and pooled imputations declare alike."""

    caveat = (
        "every model is judged by Wald tests from the one fit of all the terms, so refitting each could "
        "select otherwise"
    )
    can_hold_signs = True

    @property
    def fitting(self) -> Fitting:
        return super().fitting._replace(misfit="Wald χ²", only_test="Wald")

    @property
    def link(self) -> None:
        """The selected terms are never fitted to rows."""

    def check_method(self, method: Method) -> None:
        for part in method.parts:
            if part.needs_rows:
                raise OptionError(
                    f"With these options, method {part.name} needs rows, but with {self.source} the "
                    "selection sees only estimates. Use stepwise, subsets, screen, forward with steps, or "
                    "the plain lasso with a penalty.",
                    option="method",
                )
        self.refuse_given(["times"], f"needs a model of rows, which {self.source} doesn't give.")

    def operations(self, design: Design, method: Method, traces: bool) -> float:
        """Sigma is known, so the selection is that of a linear model with rows to spare."""
        rows = np.resize(design.response, _ROWS_PER_ESTIMATE * int(design.widths.sum()))
        return Gaussian(self.options).operations(replace(design, response=rows), method, traces)

    def refuse_given(self, names: Iterable[str], reason: str) -> None:
        """`reason` follows the first of these options that departs from its default."""
        for name in names:
            value, default = getattr(self.options, name), type(self.options).model_fields[name].default
            if value is not None and (default is None or value != default):
                raise OptionError(f"{name} {reason} Remove {name}.", option=name)
