"""What the families that are fitted by maximum likelihood declare alike."""

from typing import TYPE_CHECKING

import numpy as np

from core.data.design import Design
from core.families.family import Family, KeptRows, Task
from core.families.study import Study
from core.records import Notice, Remedy, ResultRecord
from core.runtime.arrays import Floats, Integers
from core.selection.effort import Setting, Sizes
from core.selection.fitting import MAXIMUM_LIKELIHOOD, Fitting

if TYPE_CHECKING:
    from core.likelihood.outcomes import Outcome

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

    def make_study(self, task: Task, rows: Integers | None) -> Study:
        from core.families.likelihood.study import make_study

        return make_study(task, self.outcome(), rows)

    def setting(self, design: Design) -> Setting:
        return Setting()

    def fitting_seconds(self, design: Design, sizes: Sizes) -> float:
        """Each term is fitted alone, too, for the unadjusted figures."""
        alone = sizes.terms * (1e-4 + 1.5 * sizes.after(0).fit()) + sizes.over_rows(1.5e-9 * sizes.squares)
        return super().fitting_seconds(design, sizes) + alone + 30 * sizes.fit()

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
