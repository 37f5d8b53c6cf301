"""Logistic, Poisson and Cox data whose noise may be shared within clusters, or larger than the model's."""

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import special, stats

from validation.samples import Draw, LikelihoodSample, Sample, named

SIGNALS = {"binomial": (0.8, -0.6, 0.4), "poisson": (0.4, -0.3, 0.2), "cox": (0.6, -0.5, 0.4)}
CLUSTER_SIZE = 8
_TRIALS_IN_A_ROW = 5


def draw_likelihood(family: str, rows: int, beta: NDArray, options: dict[str, Any]) -> Draw:
    """Under `robust` and `cluster` the likelihood is wrong about the variances, but right about the means."""
    clustered, unequal = "cluster" in options, "robust" in options

    def normal(rng: Generator, columns: int) -> NDArray:
        """With clusters, half of the variance is shared within each."""
        own = rng.standard_normal((rows, columns))
        shared = rng.standard_normal((rows // CLUSTER_SIZE + 1, columns))[np.arange(rows) // CLUSTER_SIZE]
        return (own + shared) / np.sqrt(2) if clustered else own

    def draw(rng: Generator) -> Sample:
        X, uniform = normal(rng, len(beta)), special.ndtr(normal(rng, 1)[:, 0])
        eta, regressors = X @ beta, named(X.T)
        table = {**regressors, **_RESPONSES[family](rng, eta, uniform, unequal)}
        if clustered:
            table["cluster"] = np.arange(rows) // CLUSTER_SIZE
        return LikelihoodSample((table,), eta, regressors)

    return draw


def _successes(rng: Generator, eta: NDArray, uniform: NDArray, unequal: bool) -> dict[str, NDArray]:
    chance = special.expit(eta)
    if not unequal:
        return {"y": (uniform < chance).astype(float)}
    successes = rng.binomial(_TRIALS_IN_A_ROW, rng.beta(2 * chance, 2 * (1 - chance)))
    return {"y": successes / _TRIALS_IN_A_ROW, "w": np.full(len(eta), _TRIALS_IN_A_ROW)}


def _counts(rng: Generator, eta: NDArray, uniform: NDArray, unequal: bool) -> dict[str, NDArray]:
    frailty = rng.exponential(size=len(eta)) if unequal else 1.0
    return {"y": stats.poisson.ppf(uniform, np.exp(eta) * frailty)}


def _times(rng: Generator, eta: NDArray, uniform: NDArray, unequal: bool) -> dict[str, NDArray]:
    times, censored = -np.log(uniform) / np.exp(eta), rng.exponential(3, len(eta))
    weights = {"w": rng.uniform(0.5, 4, len(eta))} if unequal else {}
    return {"y": np.minimum(times, censored), "event": times <= censored, **weights}


_RESPONSES = {"binomial": _successes, "poisson": _counts, "cox": _times}
