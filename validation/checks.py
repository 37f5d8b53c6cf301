"""Whether a simulated rate is what was promised, allowing for its Monte Carlo error."""

import math
from typing import NamedTuple

from validation.estimates import Estimate

# Over a hundred checks share a run. At this many standard errors, a right method fails 1 check in 2,000.
TOLERANCE = 3.5
# The most that a method which holds in large samples may err at modest sizes, where it aims at 5%.
MOST_ERRORS = 0.065
# A check that would pass a rate this far off says little.
GROSS_MISS = 0.1


class Check(NamedTuple):
    """A rate, and the value that the method promises or that the authors found."""

    label: str
    estimate: Estimate
    expected: float
    below: float = 0.0
    """How far under the expected value the true rate may be."""
    above: float = 0.0

    @property
    def deviation(self) -> float:
        """How many standard errors the rate is outside what is allowed."""
        miss = self.estimate.value - self.expected
        excess = max(miss - self.above, -miss - self.below, 0.0)
        # A rate near 0 or 1 understates its own error, so the binomial one is a floor.
        return excess / max(self.estimate.error, self._binomial_error) if self.estimate.tests else 0.0

    @property
    def passed(self) -> bool:
        return self.deviation <= TOLERANCE

    @property
    def is_weak(self) -> bool:
        """It rests on so few tests that it would pass a gross miss."""
        return TOLERANCE * self._binomial_error > GROSS_MISS

    @property
    def _binomial_error(self) -> float:
        return math.sqrt(self.expected * (1 - self.expected) / self.estimate.tests)

    def __str__(self) -> str:
        bound = "at most " if self.below == math.inf else "at least " if self.above == math.inf else ""
        return f"{self.label}: {self.estimate}, where {bound}{self.expected:g} is expected"
