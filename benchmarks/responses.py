"""A response of each kind, drawn from a linear predictor, and the options that analyse it."""

from typing import Any

import numpy as np
from scipy import special

SET_SIZE = 4
_COX = {"family": "cox", "event": "event"}
_OPTIONS: dict[str, dict[str, Any]] = {
    "cox": _COX,
    "strata": _COX | {"strata": ["set"]},
    "entry": _COX | {"entry": "since"},
    "matched": {"family": "binomial", "strata": ["set"]},
}


def options_for(kind: str) -> dict[str, Any]:
    """`kind` is a family's name, or one of strata, entry and matched."""
    return {"target": "y", **_OPTIONS.get(kind, {"family": kind})}


def response(kind: str, rng: np.random.Generator, eta: np.ndarray) -> dict[str, np.ndarray]:
    """Any columns that have a role, and last `y`."""
    rows = len(eta)
    match kind:
        case "gaussian":
            return {"y": rng.normal(eta)}
        case "binomial":
            return {"y": rng.binomial(1, special.expit(eta)).astype(float)}
        case "poisson":
            return {"y": rng.poisson(np.exp(eta)).astype(float)}
        case "negative_binomial":
            return {"y": rng.negative_binomial(2, 2 / (2 + np.exp(eta))).astype(float)}
        case "ordinal":
            return {"y": np.digitize(eta + rng.logistic(size=rows), [-1.5, 0, 1.5]).astype(float)}
        case "matched":
            draws = (eta + rng.gumbel(size=rows)).reshape(-1, SET_SIZE)
            cases = (draws == draws.max(axis=1, keepdims=True)).ravel()
            return {"set": np.arange(rows) // SET_SIZE, "y": cases.astype(float)}
    times, censored = rng.exponential(np.exp(-eta)), rng.exponential(3, rows)
    since = rng.uniform(0, 1, rows) * (kind == "entry")
    roles = {"strata": {"set": np.arange(rows) % 5}, "entry": {"since": since}}.get(kind, {})
    return {**roles, "event": (times <= censored).astype(float), "y": since + np.minimum(times, censored)}
