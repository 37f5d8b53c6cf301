"""Any selection that a Python user can write, scikit-learn's selectors included."""

from typing import Any

from core.errors import OptionError
from core.records import CrossValidation
from core.selection.effort import Effort, Sizes
from core.selection.function.selector import UsersFunction, keywords_of
from core.selection.method import Method
from core.selection.selector import Selector

_USUAL_STEP = 0.1


class FunctionMethod(Method):
    name = "function"
    accepts = ("select", "grid_step")
    implied_by = "select"
    needs_rows, needs_whole_gram = True, False

    def defaults(self) -> dict[str, Any]:
        select = self.options.select
        if select is None:
            raise OptionError(
                "Method function needs select, a function that returns the columns to keep. It is for Python "
                "alone: no request to the service can hold code.",
                option="method",
            )
        if not self.fitting.is_least_squares and "offset" not in keywords_of(select):
            raise OptionError(
                f"In family {self.options.family}, the tests move an offset and not the response. So select "
                "must be a function with the keyword offset, which it adds to the linear predictor of every "
                "model that it fits.",
                option="select",
            )
        return {"grid_step": self.options.grid_step or _USUAL_STEP}

    def selector(self) -> Selector:
        return UsersFunction(function=self.options.select, step=self.options.grid_step or _USUAL_STEP)

    def rule_effort(self, sizes: Sizes) -> Effort:
        """Were the function as quick as a few passes over the data. Its own time can't be known."""
        call = 3.1e-5 + 1.5e-9 * sizes.rows * sizes.columns
        return Effort(10 * call, 30 / (self.options.grid_step or _USUAL_STEP) * call)

    def title(self, tuning: CrossValidation | None) -> str:
        return "Selection by the user's function"
