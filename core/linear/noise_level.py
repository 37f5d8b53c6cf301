"""The size of the noise, as a least-squares selection sees it."""

import math
from dataclasses import dataclass

from core.linear.sample import Sample
from core.records import NoiseSource, Notice

EXACT_FIT = 1e-10
"""A residual length, as a share of the response's. Doubles carry 16 digits; the tests need some spare."""


@dataclass(frozen=True)
class NoiseLevel:
    source: NoiseSource
    sigma: float
    """In the units of the standardised response. With a covariance, its root mean variance."""
    df: int | None = None
    """Of an estimate."""
    warnings: tuple[Notice, ...] = ()
    is_unknown: bool = False
    """Whether sigma is only the full model's estimate, which a criterion must not take for the truth."""
    moves_with_line: bool = False
    """Whether the full model's RSS gives way as the tested statistic grows, as the exact t pivot has it."""
    is_rough: bool = False
    """Whether it is a plain estimate, which a method that looks at the rows had better not rely on."""
    is_fallback: bool = False
    """Whether it stands in for an estimate that the rows were too few for."""

    @property
    def pivot_df(self) -> float:
        """The ν of the t pivot; infinite when sigma is taken as known."""
        return float(self.df) if self.is_unknown and self.df else math.inf

    @property
    def rss(self) -> float:
        """The full model's, where sigma is unknown."""
        return self.sigma**2 * self.pivot_df


def response_level(sample: Sample) -> NoiseLevel:
    """The response's own standard deviation, which needs no fit."""
    return NoiseLevel("response_sd", sample.response_sd, len(sample.response) - 1, is_rough=True)
