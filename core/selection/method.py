"""The seam for methods of selection."""

from typing import ClassVar

from core.choice import Choice
from core.data.design import Design
from core.records import CrossValidation, ResultRecord
from core.schema import OptionSet
from core.selection.fitting import Fitting
from core.selection.procedure import Held
from core.selection.selector import Selector

_PER_LINE = 5e5  # operations in the time that Python spends on a search


class Method(Choice):
    """A way to select terms: its options, checks, cost and wording, and the `Selector` that does it."""

    implied_by: ClassVar[str | None] = None
    """An option that chooses this method when `method` is not given."""
    can_hold: ClassVar[Held] = Held()
    """What it can condition on, besides the selected terms."""
    selects_whole_terms: bool = True
    """False if it selects a factor's columns one by one."""
    needs_rows: bool = False
    """Whether it sees more of y than Xᵀy and the full model's RSS. The exact t pivot then doesn't hold."""
    needs_whole_gram: bool = True
    """Whether it is likely to use most rows of XᵀX, so that computing them all at once is quicker."""
    uses_sigma: bool = False
    """Whether the noise level enters the selection."""
    compares_residual_sums: bool = False
    """If so, and sigma is unknown, its regions depend on the null value and are bounded."""
    trusts_estimated_sigma: ClassVar[bool] = True
    """If not, each model is judged by its own residuals wherever sigma stands in for an unknown one."""
    is_scanned_in_likelihoods: bool = True
    """For the forecast of its cost."""
    checks_width: ClassVar[bool] = False
    """Whether `check_design` limits how much it is offered, which after another stage is not yet known."""

    def __init__(self, options: OptionSet, fitting: Fitting) -> None:
        super().__init__(options)
        self.fitting = fitting

    @property
    def needs_full_model(self) -> bool:
        """Whether the model of all the terms must be fitted, however wide it is."""
        return False

    def selector(self) -> Selector:
        """The options as a value. Nothing below it reads them."""
        raise NotImplementedError

    @property
    def parts(self) -> list["Method"]:
        """Its stages."""
        return [self]

    def caveat(self) -> str:
        """Why its regions are not exact even for least squares, or nothing if they are."""
        return "" if self.selector().is_exact_on_least_squares else "the regions were found on a grid"

    def tracing_operations(self, design: Design) -> float:
        """A rough count of the arithmetic operations in tracing every line of a least-squares problem."""
        return search_operations(design, min(len(design.terms) / 4 + 3, 30))

    def scanning_operations(self, design: Design, fit: float) -> float:
        """The same for one line that is scanned, given those of one model's fits along it.

        The constants are fitted to `python -m benchmarks.methods forecast`.
        """
        terms = len(design.terms)
        steps = min(self.options.steps or terms / 4 + 2, terms)
        return 5 * steps * ((3 if self.is_scanned_in_likelihoods else 0.1) * fit + _PER_LINE)

    def headline(self, result: ResultRecord) -> str:
        return self.title(result.cross_validation)

    def title(self, tuning: CrossValidation | None) -> str:
        """Such as "Forward selection by RSS, 3 steps"."""
        raise NotImplementedError

    def score_name(self) -> str:
        """What the scores in a result's path are."""
        return self.fitting.misfit

    def also_held(self) -> str:
        """What the tests condition on besides the selection, such as a tuned value, or nothing."""
        return ""


def search_operations(design: Design, steps: float, searches: float = 1.0) -> float:
    """`tracing_operations` for a method that adds about `steps` terms, so many times on each line.

    The constants are fitted to `python -m benchmarks.large sizes`. Every level of a factor has a line, and
    the models on a line grow in number with the orders in which the terms can enter.
    """
    widths, columns = design.widths, int(design.widths.sum())
    forced = sum(term.width for term in design.terms if term.forced)
    usual_width = columns / len(widths)
    lines = min(steps * usual_width + widths.max() + forced, columns)
    models = steps + 0.45 * steps**2.5
    per_model = 1500 + 12 * columns + 5 * min(usual_width, 4) * int((widths[widths > 1] ** 2).sum())
    return float(lines * searches * (_PER_LINE + models * per_model + lines * lines * columns / 8))
