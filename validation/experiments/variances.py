"""Pure noise whose variances are unequal, or that clusters share: the default against robust tests."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.random import Generator
from numpy.typing import NDArray

from validation import estimates
from validation.estimates import Estimate
from validation.findings import Findings, Panel, Series
from validation.published import RESPONSES
from validation.records import ALPHA, Record, Tests, coefficient_records, factor_records
from validation.samples import Draw, Sample, named
from validation.trials import Study, Variants

_CONDITIONINGS = ("model", "hybrid", "carve")
_CLUSTER_COUNTS = (12, 20, 50)
_CLUSTER_ROWS = 10
_SLACK = 0.015  # robust tests hold in large samples, and should be between 3.5% and 6.5%
_MOST_FALSE_ALARMS = 0.03
_NORMAL_SHAPES = ((25, 13), (100, 10), (150, 50))
_HEADER = ["noise", "trials", "default", *(f"robust, `{name}`" for name in _CONDITIONINGS)]

Table = dict[str, NDArray]


def run(study: Study) -> Findings:
    findings = Findings()
    designs = dict(_real_designs(study.data)) if study.data else {}
    trials = study.size(full=2000, quick=60)
    settings = [
        *((f"{name.capitalize()}'s residuals", _resigned(*design), None) for name, design in designs.items()),
        ("Growing with a column and a level", _growing, None),
        *((f"{count} clusters", _clustered(count), "group") for count in _CLUSTER_COUNTS),
    ]
    coefficients, factors, rates = [], [], {}
    for label, draw, cluster in settings:
        by_coefficient, by_factor, alarms = _trials(study, label, draw, _variants(cluster), trials)
        rates[label] = _rates(findings, label, by_coefficient)
        coefficients.append([label, f"{trials:,}", *rates[label], alarms])
        if len(by_factor[0].trials) >= trials / 4:
            factors.append([label, f"{trials:,}", *_rates(findings, f"factors, {label}", by_factor)])
    findings.table("**False positives** of coefficients.", [*_HEADER, "the warning fires"], coefficients)
    findings.table(
        "**False positives** of whole factors, where they are selected often enough to measure.",
        _HEADER,
        factors,
    )
    _false_alarms(study, findings, designs)
    columns = zip(*(rates[f"{count} clusters"] for count in _CLUSTER_COUNTS), strict=True)
    series = [
        Series(name.replace("`", ""), _CLUSTER_COUNTS, ours)
        for name, ours in zip(_HEADER[2:], columns, strict=True)
    ]
    findings.panels.append(
        Panel("Noise that clusters share", "clusters", "false positives", series, ALPHA, True)
    )
    return findings


def _variants(cluster: str | None) -> Variants:
    robust: dict[str, Any] = {"target": "y", "robust": True, "cluster": cluster}
    default = {"target": "y", "exclude": cluster}
    return {"default": default} | {name: {**robust, "conditioning": name} for name in _CONDITIONINGS}


def _trials(
    study: Study, label: str, draw: Draw, variants: Variants, trials: int
) -> tuple[list[Tests], list[Tests], Estimate]:
    """Each variant's tests of coefficients and of factors, and how often the default warns."""
    coefficients: dict[str, list[tuple[int, Record]]] = {name: [] for name in variants}
    factors: dict[str, list[tuple[int, Record]]] = {name: [] for name in variants}
    alarms = []
    for trial, sample, results in study.results(label, draw, variants, trials):
        alarms.append(any(each.code == "unequal_variances" for each in results["default"].warnings))
        for name, result in results.items():
            coefficients[name] += [(trial, record) for record in coefficient_records(result, sample)]
            factors[name] += [(trial, record) for record in factor_records(result, sample)]
    share = estimates.mean(np.array(alarms), np.arange(len(alarms)))
    return [*map(Tests, coefficients.values())], [*map(Tests, factors.values())], share


def _rates(findings: Findings, label: str, tests: list[Tests]) -> list[Estimate]:
    default, *robust = tests
    checked = (
        findings.false_positives(f"{label}, {name}", each, _SLACK)
        for name, each in zip(_CONDITIONINGS, robust, strict=True)
    )
    return [default.rejections(), *checked]


def _false_alarms(study: Study, findings: Findings, designs: dict[str, tuple[Table, NDArray]]) -> None:
    trials, rows = study.size(full=600, quick=40), []
    draws = {f"{n} × {p}": _normal(n, p) for n, p in _NORMAL_SHAPES}
    draws |= {f"{name.capitalize()}'s columns": _normal_on(table) for name, (table, _) in designs.items()}
    for label, draw in draws.items():
        *_, alarms = _trials(study, f"normal noise, {label}", draw, {"default": {"target": "y"}}, trials)
        rows.append([label, findings.at_most(f"false alarms, {label}", alarms, _MOST_FALSE_ALARMS)])
    caption = f"**False alarms**: how often `unequal_variances` fires on normal noise, in {trials:,} trials."
    findings.table(caption, ["design", "the warning fires"], rows)


def _real_designs(folder: Path) -> Iterator[tuple[str, tuple[Table, NDArray]]]:
    """Each data set's columns, and its residuals on all of them, scaled up to the size of the noise."""
    for name, response in RESPONSES.items():
        frame = pl.read_csv(folder / f"{name}.csv", infer_schema_length=None)
        columns, y = frame.drop(response), frame[response].to_numpy()
        coded = columns.to_dummies(pl.selectors.string(), drop_first=True).to_numpy()
        matrix = np.column_stack([np.ones(len(y)), coded])
        table = {column.name: np.array(column.to_list()) for column in columns}
        basis = np.linalg.qr(matrix).Q
        yield name, (table, (y - basis @ (basis.T @ y)) / np.sqrt(1 - (basis**2).sum(axis=1)))


def _resigned(table: Table, residuals: NDArray) -> Draw:
    return lambda rng: Sample(({**table, "y": residuals * rng.choice([-1, 1], len(residuals))},))


def _normal_on(table: Table) -> Draw:
    rows = len(next(iter(table.values())))
    return lambda rng: Sample(({**table, "y": rng.standard_normal(rows)},))


def _normal(rows: int, columns: int) -> Draw:
    return lambda rng: _normal_on(named(rng.standard_normal((columns, rows))))(rng)


def _growing(rng: Generator) -> Sample:
    """The noise grows with x1, and is twice as large in one rare level of each factor."""
    rows, shares = 200, [0.4, 0.4, 0.2]
    table = named(rng.standard_normal((6, rows))) | {
        name: rng.choice(list("abc"), rows, p=shares) for name in "fg"
    }
    spread = np.exp(table["x1"] / 2) * (1 + (table["f"] == "c"))
    return Sample(({**table, "y": spread * rng.standard_normal(rows)},))


def _clustered(count: int) -> Draw:
    """Half of the variance of the noise, and of each column, is shared within a cluster."""
    group = np.repeat(np.arange(count), _CLUSTER_ROWS)

    def draw(rng: Generator) -> Sample:
        *columns, f, g, y = rng.standard_normal((9, count))[:, group] + rng.standard_normal((9, len(group)))
        factors = {
            name: np.array(list("abc"))[np.digitize(each, [-0.6, 0.6])] for name, each in (("f", f), ("g", g))
        }
        return Sample(({**named(np.array(columns)), **factors, "group": group, "y": y},))

    return draw
