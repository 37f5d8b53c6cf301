"""Strata, late entry, matched sets, overdispersed counts and ordered levels, at two sizes."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import special, stats

from validation.error_rates import (
    TRUE_FEATURES,
    ErrorRates,
    caption,
    check_together,
    noise_panel,
    with_known_targets,
)
from validation.findings import Findings
from validation.likelihoods import CLUSTER_SIZE
from validation.samples import Draw, LikelihoodSample, Sample, named
from validation.trials import Study

_COLUMNS = 8
_SET_SIZE = 4
_THETA = 1.5

Columns = dict[str, NDArray]


class Model(NamedTuple):
    label: str
    respond: Callable[[Generator, NDArray, NDArray], Columns]  # from the linear predictor and uniform noise
    options: dict[str, Any]
    signal: tuple[float, float, float]
    small: int
    moderate: int = 320


def _stratified(rng: Generator, eta: NDArray, uniform: NDArray) -> Columns:
    centres = np.arange(len(eta)) % 4
    times, censored = -np.log(uniform) / np.exp(eta), rng.exponential(3, len(eta))
    return {"y": np.minimum(times, censored) * 2.0**centres, "event": times <= censored, "set": centres}


def _entering_late(rng: Generator, eta: NDArray, uniform: NDArray) -> Columns:
    since, times, censored = (
        rng.uniform(0, 1, len(eta)),
        -np.log(uniform) / np.exp(eta),
        rng.exponential(3, len(eta)),
    )
    return {"y": since + np.minimum(times, censored), "event": times <= censored, "since": since}


def _matched(rng: Generator, eta: NDArray, uniform: NDArray) -> Columns:
    utilities = (eta + rng.gumbel(size=len(eta))).reshape(-1, _SET_SIZE)
    is_case = utilities == utilities.max(axis=1, keepdims=True)
    return {"y": is_case.ravel(), "set": np.arange(len(eta)) // _SET_SIZE}


def _overdispersed(rng: Generator, eta: NDArray, uniform: NDArray) -> Columns:
    return {"y": stats.nbinom.ppf(uniform, _THETA, _THETA / (_THETA + 3 * np.exp(eta)))}


def _ordered(rng: Generator, eta: NDArray, uniform: NDArray) -> Columns:
    return {"y": np.digitize(eta + special.logit(uniform), [-1.2, 0.2, 1.8])}


_COX = {"family": "cox", "event": "event"}
_MODELS = (
    Model("`cox`, four strata", _stratified, _COX | {"strata": ["set"]}, (0.6, -0.5, 0.4), 80),
    Model("`cox`, late entry", _entering_late, _COX | {"entry": "since"}, (0.6, -0.5, 0.4), 80),
    Model("sets of four", _matched, {"family": "binomial", "strata": ["set"]}, (0.8, -0.6, 0.4), 160),
    Model("`negative_binomial`", _overdispersed, {"family": "negative_binomial"}, (0.4, -0.3, 0.3), 60, 150),
    Model("`ordinal`", _ordered, {"family": "ordinal"}, (0.8, -0.6, 0.5), 80),
)


def _draw(model: Model, rows: int, beta: NDArray, clustered: bool) -> Draw:
    def normal(rng: Generator, columns: int) -> NDArray:
        """With clusters, half of the variance is shared within each."""
        own, shared = rng.standard_normal((2, rows, columns))
        return (own + shared[np.arange(rows) // CLUSTER_SIZE]) / np.sqrt(2) if clustered else own

    def draw(rng: Generator) -> Sample:
        X = normal(rng, _COLUMNS)
        eta, regressors = X[:, :3] @ beta, named(X.T)
        table = regressors | model.respond(rng, eta, special.ndtr(normal(rng, 1)[:, 0]))
        return LikelihoodSample(
            (table | ({"cluster": np.arange(rows) // CLUSTER_SIZE} if clustered else {}),), eta, regressors
        )

    return draw


def run(study: Study) -> Findings:
    findings, rows, settings = Findings(), [], []
    for model in _MODELS:
        for n, clustered, full in (
            (model.small, False, 300),
            (model.moderate, False, 150 * 320 // model.moderate),
            (320, True, 120),
        ):
            trials, inference = study.size(full=full, quick=10), "`cluster`" if clustered else "`model`"
            label = f"{model.label}, n={n}, {inference}"
            options = {"": {"target": "y", **model.options, **({"cluster": "cluster"} if clustered else {})}}
            null, effects = (_draw(model, n, np.array(beta), clustered) for beta in ((0, 0, 0), model.signal))
            (on_noise,) = study.run(f"null, {label}", null, options, 2 * trials).values()
            (tests,) = study.run(f"signal, {label}", effects, options, trials, with_known_targets).values()
            rates = ErrorRates(on_noise, tests)
            rates.check(findings, label)
            length = f"{np.nanmedian(tests['length'] / tests['naive_length']):.2f}"
            confirmed = f"{tests.of(*TRUE_FEATURES).rejections().value:.2f}"
            rows.append([model.label, n, inference, trials, *rates.cells(), length, confirmed])
            settings.append(rates)
    check_together(findings, "every model", settings)
    findings.panels.append(noise_panel("Pure noise", "the row in the table", settings))
    findings.table(
        caption(_COLUMNS),
        [
            "model",
            "n",
            "inference",
            "trials",
            "false positives",
            "naive",
            "coverage",
            "naive",
            "median length over naive",
            "true effects confirmed",
        ],
        rows,
    )
    return findings
