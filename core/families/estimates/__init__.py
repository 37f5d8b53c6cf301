"""Selecting from one model's estimates, by Wald tests (Lawless and Singhal 1978), and not from its rows."""

from collections.abc import Iterable

from core.data.design import Design
from core.errors import OptionError
from core.families.family import Family
from core.selection import Method
from core.selection.effort import Setting
from core.selection.fitting import Fitting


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

    def setting(self, design: Design) -> Setting:
        """Whatever family has fitted the rows, the selection is by least squares."""
        return Family.setting(self, design)

    def refuse_given(self, names: Iterable[str], reason: str) -> None:
        """`reason` follows the first of these options that departs from its default."""
        for name in names:
            value, default = getattr(self.options, name), type(self.options).model_fields[name].default
            if value is not None and (default is None or value != default):
                raise OptionError(f"{name} {reason} Remove {name}.", option=name)
