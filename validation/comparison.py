"""How far our power is from the authors'."""

import math
from typing import NamedTuple

from validation.checks import Check
from validation.estimates import Estimate
from validation.findings import Findings

_NOTABLE_GAP = 0.04


class Comparison(NamedTuple):
    """Our power beside the authors'. `their_tests` is about how many tests their figure rests on."""

    setting: str
    ours: Estimate
    theirs: float
    their_tests: float

    def __format__(self, _: str) -> str:
        return f"{self.ours} ({self.theirs:.2f})"

    @property
    def gap(self) -> Estimate:
        """Their error is taken to be binomial, and ours to be no less than binomial."""
        variance = self.theirs * (1 - self.theirs)
        error = math.sqrt(max(self.ours.error**2, variance / self.ours.tests) + variance / self.their_tests)
        return Estimate(self.ours.value - self.theirs, error, self.ours.tests)


def compare_power(findings: Findings, comparisons: list[Comparison]) -> None:
    """Check every setting, since a test that ignored the data would be valid too. Name the notable gaps."""
    findings.checks += [
        Check(f"power, {each.setting}", each.ours._replace(error=each.gap.error), each.theirs)
        for each in comparisons
    ]
    notable = [each for each in comparisons if abs(each.gap.value) > _NOTABLE_GAP]
    average = sum(each.gap.value for each in comparisons) / len(comparisons)
    summary = (
        f"Our power minus the authors' averages {average:+.3f}, and is beyond ±{_NOTABLE_GAP} in "
        f"{len(notable)} of {len(comparisons)} settings."
    )
    if notable:
        rows = [[each.setting, each.gap, f"{abs(each.gap.value) / each.gap.error:.1f}"] for each in notable]
        findings.table(
            f"{summary} The error counts both studies.", ["setting", "difference", "in standard errors"], rows
        )
    else:
        findings.blocks.append(summary)
