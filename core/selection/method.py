"""The seam for methods of selection."""

from typing import ClassVar

import numpy as np

from core.choice import Choice
from core.data.outlook import Outlook
from core.records import CrossValidation, ResultRecord
from core.schema import OptionSet
from core.selection.effort import Effort, Setting, Sizes, walk_effort
from core.selection.fitting import Fitting
from core.selection.procedure import Held
from core.selection.selector import Selector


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
    checks_width: ClassVar[bool] = False
    """Whether `check_design` limits how much it is offered, which after another stage is not yet known."""

    def __init__(self, options: OptionSet, fitting: Fitting) -> None:
        super().__init__(options)
        self.fitting = fitting

    @property
    def needs_full_model(self) -> bool:
        """Whether the model of all the terms must be fitted, however wide it is."""
        return False

    def check_as_stage(self) -> None:
        """Raises if it can't be one of several stages."""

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

    def likely_kept(self, outlook: Outlook) -> np.ndarray:
        """For the forecast: a mask of the terms that it will probably select."""
        return outlook.significant(outlook.adjusted, 0.15)

    def likely_sizes(self, setting: Setting, outlook: Outlook) -> Sizes:
        return Sizes.of(setting, outlook, self.likely_kept(outlook))

    def effort(self, setting: Setting, outlook: Outlook) -> Effort:
        sizes = self.likely_sizes(setting, outlook)
        is_traced = setting.is_quadratic and self.selector().is_exact_on_least_squares
        return self.tracing_effort(sizes) if is_traced else self.rule_effort(sizes)

    def rule_effort(self, sizes: Sizes) -> Effort:
        """Of its selector's rule. By default, that of a search by single moves."""
        return walk_effort(sizes, sizes.steps, sizes.gains())

    def tracing_effort(self, sizes: Sizes) -> Effort:
        """Of its selector's fast path on least squares, if it has one."""
        raise NotImplementedError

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
