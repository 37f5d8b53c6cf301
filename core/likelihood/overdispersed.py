"""Counts whose variance is μ + μ²/θ, as the negative binomial likelihood sees them."""

from typing import TYPE_CHECKING

from core.likelihood.deviances import Likelihood, Workspace
from core.likelihood.losses.negative_binomial import DISPERSION, negative_binomial_loss
from core.likelihood.outcomes import Counts, Description
from core.records import Notice, Remedy
from core.runtime.arrays import Flags, Floats
from core.runtime.dispatch import Handle

if TYPE_CHECKING:
    from core.likelihood.maximum import Maximum

_ENOUGH_ROWS = 150


class OverdispersedCounts(Counts):
    """Every model's deviance is measured from the same fit, Poisson's saturated one."""

    has_score_bound = False  # with θ refitted, the deviance is not even convex

    @property
    def nuisance_count(self) -> int:
        return 1

    def loss(self) -> Handle:
        return negative_binomial_loss(self.response, self.weights)

    def likelihood(self, columns: Floats, offset: Floats, stop_flag: Flags) -> Likelihood:
        """Terms of the size y·log y cancel in this loss."""
        plain = super().likelihood(columns, offset, stop_flag)
        return plain._replace(rounding=4 * plain.rounding, precision=plain.precision + 3 * plain.rounding)

    def convex_guide(self, likelihood: Likelihood) -> Likelihood | None:
        """With few rows, an odd count can be fitted closely with θ infinite, or be put down to a finite θ."""
        if len(self.rows) >= _ENOUGH_ROWS:
            return None
        return likelihood._replace(loss=super().loss(), is_diagonal=True, has_score_bound=True)

    def variances(self, work: Workspace) -> Floats:
        state = work.loss.state
        return self.weights * state.means / (1 + state.fitted[DISPERSION] * state.means)

    def expected_weigh(self, work: Workspace, vector: Floats, product: Floats) -> None:
        """In expectation, θ and the coefficients carry no information about each other."""
        product[:] = self.variances(work) * vector

    def pearson_parts(self, work: Workspace) -> None:
        """θ allows for any."""

    def describe(self, fit: "Maximum", is_sandwich: bool) -> Description:
        if dispersion := float(fit.work.loss.state.fitted[DISPERSION]):
            return Description({"theta": 1 / dispersion}, [] if is_sandwich else self._few_rows_warnings())
        message = (
            "Theta is infinite: about the selected model, the counts vary no more than Poisson's do. So its "
            "estimates and standard errors are those of a Poisson model."
        )
        remedy = Remedy(label="Use the Poisson model", options={"family": "poisson"})
        return Description({}, [Notice(code="theta_infinite", message=message, remedies=[remedy])])

    def _few_rows_warnings(self) -> list[Notice]:
        count = float(self.weights.sum()) if self.weights_count_rows else len(self.rows)
        message = (
            f"Theta rests on only {count:,.0f} rows, and the tests take it as known. With fewer than "
            f"{_ENOUGH_ROWS} they are somewhat too bold: in simulations with 60, about 8% of the p-values of "
            "useless terms fell below 0.05. Read borderline results with caution."
        )
        return [Notice(code="few_rows_for_theta", message=message)] if count < _ENOUGH_ROWS else []
