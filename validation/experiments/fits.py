"""Selecting from estimates: those of a mixed model, of a GEE and of least squares, and pooled imputations."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import special, stats

from core import Options, Result
from validation.checks import MOST_ERRORS
from validation.estimates import Estimate
from validation.findings import Findings, Panel, Series
from validation.records import ALPHA, Record, coefficient_records
from validation.samples import Draw, Sample
from validation.trials import Study

_TRUTH = np.array([0.5, 0.3, 0, 0, 0, 0])
_NAMES = [f"x{place}" for place in range(1, len(_TRUTH) + 1)]
_CLUSTER_SIZE = 5
_ESTIMANDS = {"selected": {}, "full": {"estimand": "full"}}

Fitter = Callable[[Generator, NDArray, NDArray], Any]


def run(study: Study) -> Findings:
    findings, rows = Findings(), []
    series: dict[str, list[Estimate]] = {name: [] for name in _ESTIMANDS}
    for label, draw, full_trials, warning in (
        ("Mixed model, 20 clusters", _clustered(_mixed, 20), 500, "few_clusters"),
        ("Mixed model, 100 clusters", _clustered(_mixed, 100), 500, None),
        ("Logistic GEE, 30 clusters", _clustered(_gee, 30), 600, "few_clusters"),
        ("Logistic GEE, 150 clusters", _clustered(_gee, 150), 600, None),
        ("Least squares, `df` 10", _least_squares(10), 2000, "few_residual_df"),
        ("Least squares, `df` 40", _least_squares(40), 2000, None),
        ("100 rows, 5 imputations", _imputed(100, 5), 1000, "few_imputations"),
        ("100 rows, 20 imputations", _imputed(100, 20), 1000, None),
    ):
        trials = study.size(full=full_trials, quick=15)
        found = study.run(label, draw, _ESTIMANDS, trials, _records)
        row: list[object] = [label, f"{trials:,}"]
        for estimand, tests in found.items():
            where = f"{label}, {estimand}"
            if warning:
                findings.require_warning(where, tests, warning)
            else:
                findings.at_most(f"misses, {where}", tests.misses(), MOST_ERRORS)
            findings.require_power(where, tests.of(*_NAMES[:2]))
            series[estimand].append(tests.coverage())
            row += [tests.coverage(), f"{tests.length().value / np.median(tests['naive_length']):.2f}"]
        noise = found["full"].of(*_NAMES[2:])
        row += [noise.rejections(), f"{noise.naive_rejections().value:.2f}"]
        rows.append([*row, f"`{warning}`" if warning else ""])
    lines = [Series(name, range(1, len(rows) + 1), each) for name, each in series.items()]
    findings.panels.append(Panel("From estimates", "row of the table", "coverage", lines, 1 - ALPHA))
    findings.table(
        "**Coverage** for each estimand, the median length over the ordinary one, and **false positives** "
        "under `full`.",
        [
            "setting",
            "trials",
            "`selected`",
            "length",
            "`full`",
            "length",
            "false positives",
            "naive",
            "warning",
        ],
        rows,
    )
    return findings


def _records(result: Result, sample: Sample) -> list[Record]:
    if result.options.get("estimand") == "full":
        sample = _sample(sample.inputs, np.eye(len(_TRUTH)))
    return coefficient_records(result, sample)


def _sample(inputs: tuple[Any, ...], covariance: NDArray) -> Sample:
    """A selected model's targets are the true values' projection, in the covariance's metric."""
    root = np.linalg.inv(np.linalg.cholesky(covariance))
    root = np.vstack([root, -root])  # so that an intercept takes no part
    return Sample(inputs, root @ _TRUTH, dict(zip(_NAMES, root.T, strict=True)))


def _columns(rng: Generator, rows: int) -> NDArray:
    """Any two have a correlation of 0.2."""
    return 0.8**0.5 * rng.standard_normal((rows, len(_TRUTH))) + 0.2**0.5 * rng.standard_normal((rows, 1))


def _of_fitted(fitted: Any) -> Sample:
    slopes = slice(1, len(_TRUTH) + 1)
    return _sample((None, None, Options(fit=fitted)), np.asarray(fitted.cov_params())[slopes, slopes])


def _clustered(fitter: Fitter, clusters: int) -> Draw:
    """Every other column is the same throughout a cluster."""

    def draw(rng: Generator) -> Sample:
        groups = np.arange(clusters).repeat(_CLUSTER_SIZE)
        X = _columns(rng, len(groups))
        X[:, 1::2] = X[groups * _CLUSTER_SIZE, 1::2]
        with warnings.catch_warnings(action="ignore"):  # of a variance on its boundary
            return _of_fitted(fitter(rng, np.column_stack([np.ones(len(X)), X]), groups))

    return draw


def _shared_noise(rng: Generator, groups: NDArray) -> NDArray:
    """Standard normal, with a correlation of 0.4 within a cluster."""
    return 0.4**0.5 * rng.standard_normal(groups[-1] + 1)[groups] + 0.6**0.5 * rng.standard_normal(
        len(groups)
    )


def _mixed(rng: Generator, X: NDArray, groups: NDArray) -> Any:
    from statsmodels.api import MixedLM

    return MixedLM(X[:, 1:] @ _TRUTH + _shared_noise(rng, groups), X, groups).fit()


def _gee(rng: Generator, X: NDArray, groups: NDArray) -> Any:
    from statsmodels.api import GEE, cov_struct, families

    y = special.ndtr(_shared_noise(rng, groups)) < special.expit(X[:, 1:] @ _TRUTH)
    return GEE(y * 1.0, X, groups, family=families.Binomial(), cov_struct=cov_struct.Exchangeable()).fit()


def _least_squares(df: int) -> Draw:
    def draw(rng: Generator) -> Sample:
        from statsmodels.api import OLS, add_constant

        X = _columns(rng, df + len(_TRUTH) + 1)
        return _of_fitted(OLS(X @ _TRUTH + rng.standard_normal(len(X)), add_constant(X)).fit())

    return draw


def _imputed(rows: int, count: int) -> Draw:
    """x2, x3 and x4 are missing in half of the rows, more often where y is high. They are drawn from the
    posterior of their regression on the rest."""

    def draw(rng: Generator) -> Sample:
        X = _columns(rng, rows)
        y = X @ _TRUTH + rng.standard_normal(rows)
        missing, lost = rng.random(rows) < special.expit(y / 2), slice(1, 4)
        known = np.column_stack([np.ones(rows), y, np.delete(X, lost, axis=1)])
        inverse = np.linalg.inv(known[~missing].T @ known[~missing])
        slopes = inverse @ known[~missing].T @ X[~missing, lost]
        residuals = X[~missing, lost] - known[~missing] @ slopes
        tables = np.repeat(X[None], count, axis=0)
        df = len(residuals) - known.shape[1]
        variances = stats.invwishart.rvs(df, residuals.T @ residuals, size=count, random_state=rng)
        for table, root in zip(tables, np.linalg.cholesky(variances), strict=True):
            drawn = slopes + np.linalg.cholesky(inverse) @ rng.standard_normal(slopes.shape) @ root.T
            table[missing, lost] = known[missing] @ drawn + rng.standard_normal((missing.sum(), 3)) @ root.T
        data = dict(zip(_NAMES, tables.reshape(-1, len(_TRUTH)).T, strict=True))
        data |= {"y": np.tile(y, count), "set": np.arange(1, count + 1).repeat(rows)}
        return _sample((data, None, Options(target="y", imputation="set")), _pooled_covariance(tables, y))

    return draw


def _pooled_covariance(tables: NDArray, y: NDArray) -> NDArray:
    centred = tables - tables.mean(axis=1, keepdims=True)
    inverses = np.linalg.inv(centred.transpose(0, 2, 1) @ centred)
    estimates = np.einsum("mij,mj->mi", inverses, y @ centred)
    residuals = y - y.mean() - np.einsum("mni,mi->mn", centred, estimates)
    variances = (residuals**2).sum(axis=1) / (len(y) - len(_TRUTH) - 1)
    within = (variances[:, None, None] * inverses).mean(axis=0)
    return within + (1 + 1 / len(tables)) * np.cov(estimates.T)
