"""The simulated data, and the true values that intervals should cover."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import special

from core import Result

Noise = Callable[[Generator, int], NDArray]
_MEANS: dict[str, Callable[[NDArray], NDArray]] = {"binomial": special.expit, "poisson": np.exp}


class Sample(NamedTuple):
    inputs: tuple[Any, ...]
    """What `analyze` takes before its options: X and y, or a table."""
    mean: NDArray | None = None
    """The response without its noise. Unknown for real data."""
    regressors: dict[str, NDArray] | None = None
    """The column behind each coefficient's name."""

    def targets(self, result: Result) -> NDArray:
        """The coefficients of the mean's projection on the selected model, true model or not."""
        if self.mean is None or self.regressors is None:
            return np.full(len(result.coefficients), np.nan)
        columns = [self.regressors[each.name] for each in result.coefficients]
        design = np.column_stack([*columns, np.full(len(self.mean), float(result.options["intercept"]))])
        rows = _tested_rows(result)
        return np.linalg.lstsq(design[rows], self.mean[rows])[0][:-1]


class LikelihoodSample(Sample):
    """Its `mean` is the true linear predictor."""

    def targets(self, result: Result) -> NDArray:
        """The coefficients that maximise the selected model's expected likelihood.

        If the model lacks a true effect, only plain logistic and Poisson models' are known. Others are NaN.
        """
        assert self.mean is not None
        assert self.regressors is not None
        family = result.options["family"]
        X = np.column_stack(
            [*(self.regressors[each.name] for each in result.coefficients), np.ones(len(self.mean))]
        )
        beta = np.linalg.lstsq(X, self.mean)[0]
        if np.allclose(X @ beta, self.mean):
            return beta[:-1]
        if family not in _MEANS or result.options.get("strata"):
            return np.full(len(beta) - 1, np.nan)
        for _ in range(10):
            fitted = _MEANS[family](X @ beta)
            variances = fitted * (1 - fitted) if family == "binomial" else fitted
            beta += np.linalg.solve((X.T * variances) @ X, X.T @ (_MEANS[family](self.mean) - fitted))
        return beta[:-1]


def _tested_rows(result: Result) -> NDArray | slice:
    """All, or a split's second half as the manual defines it."""
    if result.options["conditioning"] != "split":
        return slice(None)
    return np.random.default_rng(result.options["seed"]).permutation(result.rows_used)[
        result.rows_used // 2 :
    ]


Draw = Callable[[Generator], Sample]


def named(columns: NDArray) -> dict[str, NDArray]:
    """As `analyze` names the columns of an array. They are given one to a row."""
    return {f"x{place}": column for place, column in enumerate(columns, 1)}


def normal(rng: Generator, rows: int) -> NDArray:
    return rng.standard_normal(rows)


def linear(rows: int, beta: NDArray, noise: Noise = normal) -> Draw:
    """y = Xβ + noise, with a fresh standard normal X in every trial."""

    def draw(rng: Generator) -> Sample:
        X = rng.standard_normal((rows, len(beta)))
        mean = X @ beta
        return Sample((X, mean + noise(rng, rows)), mean, named(X.T))

    return draw


def leading(count: int, *, of: int) -> NDArray:
    """The paper's β: `count` coefficients of 0.25, then zeros."""
    return np.where(np.arange(of) < count, 0.25, 0.0)
