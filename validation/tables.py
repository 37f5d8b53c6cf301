"""Simulated tables of any columns, with a response in any of four families."""

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import special

from core import Result
from validation.samples import LikelihoodSample, Sample, named

FAMILIES = ("gaussian", "binomial", "poisson", "cox")


class TableSample(LikelihoodSample):
    def targets(self, result: Result) -> NDArray:
        assert self.mean is not None
        assert self.regressors is not None
        if result.options.get("estimand") == "full":  # the full model is the true one
            X = np.column_stack([*self.regressors.values(), np.ones(len(self.mean))])
            truth = dict(zip(self.regressors, np.linalg.lstsq(X, self.mean)[0], strict=False))
            return np.array([truth[each.name] for each in result.coefficients])
        kind = Sample if result.options["family"] == "gaussian" else LikelihoodSample
        return kind.targets(self, result)


def roles(family: str) -> dict[str, Any]:
    return {"target": "y", "family": family} | ({"event": "event"} if family == "cox" else {})


def with_response(
    rng: Generator, family: str, columns: dict[str, NDArray], predictor: NDArray, **others: NDArray
) -> TableSample:
    """About a quarter of the times are censored, and a count's mean is 3 where the predictor is 0."""
    response = {"y": predictor + rng.standard_normal(len(predictor))}
    if family == "binomial":
        response = {"y": rng.binomial(1, special.expit(predictor))}
    elif family == "poisson":
        response = {"y": rng.poisson(np.exp(predictor := predictor + np.log(3)))}
    elif family == "cox":
        times, censored = rng.exponential(np.exp(-predictor)), rng.exponential(3, len(predictor))
        response = {"y": np.minimum(times, censored), "event": times <= censored}
    regressors = {name: values for name, values in columns.items() if values.dtype.kind != "U"}
    for name in columns.keys() - regressors.keys():
        regressors |= {f"{name}[{level}]": columns[name] == level for level in np.unique(columns[name])[1:]}
    return TableSample((columns | others | response,), predictor, regressors)


def normal_columns(rng: Generator, rows: int, count: int, correlation: float = 0.0) -> dict[str, NDArray]:
    X = np.sqrt(1 - correlation) * rng.standard_normal((count, rows))
    X += np.sqrt(correlation) * rng.standard_normal(rows)
    return named(X)


def linear_predictor(columns: dict[str, NDArray], effects: tuple[float, ...]) -> NDArray:
    """The effects are those of the first columns."""
    return np.pad(effects, (0, len(columns) - len(effects))) @ np.array(list(columns.values()))


def awkward_sample(family: str, effects: tuple[float, ...], rng: Generator) -> Sample:
    """200 rows of eight correlated columns. One is skewed, and one marks a tenth of the rows."""
    columns = normal_columns(rng, 200, 8, 0.3)
    columns["x7"], columns["x8"] = np.exp(columns["x7"]), (columns["x8"] > 1.28) * 1.0
    return with_response(rng, family, columns, linear_predictor(columns, effects))
