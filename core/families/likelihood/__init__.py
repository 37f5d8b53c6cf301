"""What the families that are fitted by maximum likelihood declare alike."""

from typing import TYPE_CHECKING, Any

import numpy as np

from core.data.design import Design
from core.errors import OptionError
from core.families.family import Family, KeptRows, Task
from core.families.study import Study
from core.records import Notice, Remedy, ResultRecord
from core.runtime.arrays import Floats, Integers
from core.selection import Method
from core.selection.fitting import MAXIMUM_LIKELIHOOD, Fitting

if TYPE_CHECKING:
    from core.likelihood.outcomes import Outcome

_OVERHEAD_IN_ROWS = 3000  # what steering a fit costs, beside its passes over the rows
_STEERING, _SETTING_UP = 1e6, 1e8  # in operations: for each model at each position, and once
_WIDEST_LOG_OFFSET = 15.0


class LikelihoodFamily(Family):
    fit_measure, fit_name = "Deviance R²", "maximum-likelihood fit"
    residual_name = "Pearson residual"
    caveat = "estimates by maximum likelihood are normal only in large samples"

    @property
    def fitting(self) -> Fitting:
        return MAXIMUM_LIKELIHOOD

    def outcome(self) -> "type[Outcome]":
        """How the likelihood sees this family's response."""
        raise NotImplementedError

    def defaults(self) -> dict[str, Any]:
        if self.options.rule == "correlation":
            raise OptionError(
                f"rule correlation goes by least-squares residuals, which family {self.name} doesn't have. "
                "Remove rule: the next term is then the one that lowers the deviance most.",
                option="rule",
            )
        return {}

    def make_study(self, task: Task, rows: Integers | None) -> Study:
        from core.families.likelihood.study import make_study

        return make_study(task, self.outcome(), rows)

    def operations(self, design: Design, method: Method, traces: bool) -> float:
        """Each line fits and scores the models of the selection at several positions."""
        columns, terms = int(design.widths.sum()), len(design.terms)
        rows = self.relative_cost(design) * len(design.response)
        free = np.array([term.width for term in design.terms if not term.forced])
        if method.is_scanned_in_likelihoods:
            size = min(
                columns - int(free.sum()) + (self.options.steps or terms / 3 + 3) * columns / terms, columns
            )
            fit = 4 * (rows + _OVERHEAD_IN_ROWS) * size * (10 + size)
            return (1 + size * traces) * method.scanning_operations(design, fit)
        # AIC keeps a sixth of the useless terms, and a few are real.
        steps = min(self.options.steps or len(free) / 6 + 4, 0.7 * len(free) + 1)
        size = min(columns - int(free.sum()) + steps * int(free.sum()) / max(len(free), 1), columns)
        moves, typical = (len(free) / 2, (size + columns) / 2) if method.needs_full_model else (steps, size)
        of_model = (
            _STEERING * self.fits_for_a_model(design) + rows * (columns + typical + 20) * (typical + 10) / 3
        )
        return _SETTING_UP + (1 + 4 * size * traces * (1 + moves / 20)) * (moves + 1) * of_model

    def relative_cost(self, design: Design) -> float:
        """Of a pass over the rows, beside a logistic model's."""
        return self.fits_for_a_model(design)

    def fits_for_a_model(self, design: Design) -> float:
        """How many of a model's moves must be fitted, beside a family whose bound rules most of them out."""
        return 1.0

    def role_warnings(self, rows: KeptRows) -> list[Notice]:
        """About weights and offsets that are probably not what the likelihood takes them for."""
        warnings = []
        if rows.weights is not None and not self.options.robust and not are_whole(rows.weights).all():
            message = (
                "Some weights are not whole numbers. They were taken as counts of rows or trials, so the "
                "standard errors depend on their scale. If they are sampling weights, use robust=true."
            )
            remedy = Remedy(label="Treat them as sampling weights", options={"robust": True})
            warnings.append(Notice(code="fractional_weights", message=message, remedies=[remedy]))
        if rows.offset is not None and rows.offset.min() >= 0 and np.ptp(rows.offset) > _WIDEST_LOG_OFFSET:
            message = (
                f"The offset runs from {rows.offset.min():g} to {rows.offset.max():g}, which is very wide "
                "for a logarithm. It is added to the linear predictor as it stands: for an exposure, give "
                "its log."
            )
            warnings.append(Notice(code="offset_not_logged", message=message))
        return warnings


def events_of(result: ResultRecord) -> str:
    """Such as "59 events". With weights, the count need not be whole."""
    return f"{result.events or 0:,.15g} event{'s' * (result.events != 1)}"


def are_whole(values: Floats) -> np.ndarray:
    """To within rounding error."""
    return np.abs(values - values.round()) <= 1e-7 * np.maximum(np.abs(values), 1)
