"""The option `fit`: the estimates and covariance of a model that was fitted elsewhere."""

from typing import Any

from core.data.design import Design
from core.data.outlook import Outlook, look_at
from core.errors import OptionError
from core.families.estimates import FromEstimates
from core.families.family import Task
from core.families.study import Study
from core.phrases import counted
from core.records import ResultRecord
from core.runtime.arrays import Integers
from core.schema import OptionSet
from core.schema.columns import ColumnOptions
from core.selection import Method

_ABOUT_TERMS = ("features", "exclude", "force", "intercept", "dummy_levels")
_ABOUT_ROWS = (
    *(name for name in ColumnOptions.model_fields if name not in _ABOUT_TERMS),
    *("sigma", "covariance", "cluster", "imputation"),
)


class GivenFit(FromEstimates):
    name = source = "fit"
    accepts = ("sigma", "covariance")  # only so that it can refuse them with its own reason
    fit_measure, fit_name = "", "fit of the estimates"

    def defaults(self) -> dict[str, Any]:
        self.refuse_given(
            [*_ABOUT_ROWS, *["robust"] * bool(self.options.robust)],
            "needs rows, and fit has none: allow for it when you fit the model. fit.terms groups estimates, "
            "and fit.scale=log gives ratios.",
        )
        self.refuse_given(
            ["pairwise"] * (not self.options.dummy_levels),
            "needs a factor's levels. Give them in dummy_levels, or compare a fit's entries with contrasts.",
        )
        return {"intercept": False}

    def check_method(self, method: Method) -> None:
        super().check_method(method)
        for criterion in (part.options.criterion for part in method.parts):
            if criterion in ("bic", "aicc") and "size" not in self._fit:
                raise OptionError(
                    f"criterion {criterion} needs the sample's size. Add size to fit: the number of rows, or "
                    "of events in a survival model.",
                    option="fit",
                )

    def make_study(self, task: Task, rows: Integers | None) -> Study:
        from core.families.estimates.study import make_study

        return make_study(task, self._fit.get("size"))

    def outlook(self, design: Design) -> Outlook:
        return look_at(design, design.response, 1.0)._replace(crowding=0.0)

    def rows_used(self, design: Design) -> int:
        return self._fit.get("size", 0)

    def rows_phrase(self, result: ResultRecord) -> str:
        size = f", from a sample of {result.rows_used:,}" if result.rows_used else ""
        return counted(len(self._fit["names"]), "estimate") + size

    @property
    def _fit(self) -> dict[str, Any]:
        return self.options.fit or {}


class GivenLogFit(GivenFit):
    ratio_name = "ratio"


def given_fit(options: OptionSet) -> GivenFit:
    return (GivenLogFit if (options.fit or {}).get("scale") == "log" else GivenFit)(options)
