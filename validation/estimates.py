"""Figures with Monte Carlo errors. Tests of one trial share its data, so the trial is the unit of error."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_RESAMPLES = 200


class Estimate(NamedTuple):
    value: float
    error: float
    """One Monte Carlo standard error."""
    tests: int
    """The number of tests behind it."""

    def __format__(self, precision: str) -> str:
        if not self.tests:
            return "none"
        return f"{self.value:{precision or '.3f'}} ± {self.error:{precision or '.3f'}}"


_NO_TESTS = Estimate(math.nan, math.nan, 0)


def mean(values: NDArray, trials: NDArray) -> Estimate:
    """The mean over all tests, with the cluster-robust error of a ratio of two sums over trials."""
    if not len(values):
        return _NO_TESTS
    value = float(np.mean(values))
    residuals = np.bincount(trials, weights=values - value)
    return Estimate(value, math.sqrt(residuals @ residuals) / len(values), len(values))


def pooled(rates: Sequence[Estimate]) -> Estimate:
    """The rate among all the tests of independent settings."""
    if not (rates := [rate for rate in rates if rate.tests]):
        return _NO_TESTS
    values, errors, tests = np.array(rates).T
    weights = tests / tests.sum()
    return Estimate(float(weights @ values), float(np.linalg.norm(weights * errors)), int(tests.sum()))


def quantile(values: NDArray, trials: NDArray, share: float = 0.5) -> Estimate:
    """A quantile over all tests, with the error of a bootstrap that resamples whole trials."""
    rng = np.random.default_rng(0)
    labels, trial_of = np.unique(trials, return_inverse=True)
    repeats = rng.multinomial(len(labels), np.full(len(labels), 1 / len(labels)), _RESAMPLES)
    resampled = [np.quantile(np.repeat(values, counts[trial_of]), share) for counts in repeats]
    return Estimate(float(np.quantile(values, share)), float(np.std(resampled)), len(values))
