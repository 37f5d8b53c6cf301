"""A record of every test that the trials make, and the rates that follow from the records."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core import Coefficient, Result
from core.records import Span
from validation import estimates
from validation.estimates import Estimate
from validation.samples import Sample

ALPHA = 0.05


class Record(NamedTuple):
    """One test. A null p-value is NaN, and never rejects. A null interval covers nothing."""

    name: str
    log10_p: float
    naive_p: float
    covered: bool = False
    naive_covered: bool = False
    length: float = math.nan
    naive_length: float = math.nan
    bias: float = math.nan  # the estimate less its target, in standard errors
    selective_bias: float = math.nan
    warnings: frozenset[str] = frozenset()  # the codes of its result


class Tests:
    """The records of one variant, each with the number of its trial."""

    def __init__(self, numbered: Sequence[tuple[int, Record]]) -> None:
        self._numbered = numbered
        self.trials = np.array([trial for trial, _ in numbered], int)

    def __getitem__(self, field: str) -> NDArray:
        return np.array([getattr(record, field) for _, record in self._numbered])

    def of(self, *names: str) -> "Tests":
        return Tests([(trial, record) for trial, record in self._numbered if record.name in names])

    def rejections(self, level: float = ALPHA) -> Estimate:
        return estimates.mean(self["log10_p"] < math.log10(level), self.trials)

    def naive_rejections(self, level: float = ALPHA) -> Estimate:
        return estimates.mean(self["naive_p"] < level, self.trials)

    def confirmed(self, trials: int) -> Estimate:
        """How many tests of a trial reject, on average over that many trials."""
        counts = np.bincount(self.trials, self["log10_p"] < math.log10(ALPHA), trials)
        return estimates.mean(counts, np.arange(trials))

    def coverage(self) -> Estimate:
        return estimates.mean(self["covered"], self.trials)

    def misses(self) -> Estimate:
        return estimates.mean(self["covered"] == 0, self.trials)

    def warned(self, code: str) -> Estimate:
        return estimates.mean(np.array([code in each for each in self["warnings"]]), self.trials)

    def naive_coverage(self) -> Estimate:
        return estimates.mean(self["naive_covered"], self.trials)

    def unbounded(self) -> Estimate:
        return estimates.mean(np.isinf(self["length"]), self.trials)

    def length(self, share: float = 0.5) -> Estimate:
        return estimates.quantile(self["length"], self.trials, share)

    def length_ratio(self, share: float = 0.5) -> float:
        """A quantile of the intervals' lengths over the ordinary ones'."""
        ratios = self["length"] / self["naive_length"]
        return float(np.quantile(ratios, share, method="nearest")) if len(ratios) else math.nan


def coefficient_records(result: Result, sample: Sample) -> list[Record]:
    return [_record(*pair) for pair in zip(result.coefficients, sample.targets(result), strict=True)]


def tested_records(result: Result, sample: Sample) -> list[Record]:
    """Of the coefficients that have a test, and whose true value is known."""
    pairs = zip(result.coefficients, sample.targets(result), strict=True)
    return [
        _record(each, target) for each, target in pairs if each.p_value is not None and np.isfinite(target)
    ]


def factor_records(result: Result, sample: Sample) -> list[Record]:
    return [
        Record(each.name, _number(each.log10_p_value), _number(each.naive_p_value)) for each in result.factors
    ]


def bounds(interval: Span | None) -> tuple[float, float]:
    low, high = interval or (math.nan, math.nan)
    return -math.inf if low is None else low, math.inf if high is None else high


def _record(each: Coefficient, target: float) -> Record:
    low, high = bounds(each.confidence_interval)
    naive_low, naive_high = bounds(each.naive_confidence_interval)
    return Record(
        each.name,
        _number(each.log10_p_value),
        _number(each.naive_p_value),
        covered=low <= target <= high,
        naive_covered=naive_low <= target <= naive_high,
        length=high - low,
        naive_length=naive_high - naive_low,
        bias=_bias(each, each.estimate, target),
        selective_bias=_bias(each, each.selective_estimate, target),
    )


def _bias(each: Coefficient, estimate: float | None, target: float) -> float:
    return (_number(estimate) - target) / (each.std_error or math.nan)


def _number(value: float | None) -> float:
    return math.nan if value is None else value
