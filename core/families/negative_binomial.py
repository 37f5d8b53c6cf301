"""Counts that vary more than Poisson's, fitted by negative binomial regression with a log link."""

from typing import TYPE_CHECKING

from core.data.design import Design
from core.families.likelihood import events_of
from core.families.links import Link
from core.families.links.means import OverdispersedLog
from core.families.poisson import Poisson
from core.records import ResultRecord
from core.selection.effort import Setting

if TYPE_CHECKING:
    from core.likelihood.outcomes import Outcome


class NegativeBinomial(Poisson):
    name = "negative_binomial"
    largest_count = 1e9

    def outcome(self) -> "type[Outcome]":
        from core.likelihood.overdispersed import OverdispersedCounts

        return OverdispersedCounts

    @property
    def link(self) -> Link:
        return OverdispersedLog()

    def setting(self, design: Design) -> Setting:
        return Setting(fitted_share=0.84)

    def response_details(self, result: ResultRecord) -> str:
        theta = "" if result.theta is None else f", theta {result.theta:.3g}"
        return f"negative binomial model, {events_of(result)}{theta}"
