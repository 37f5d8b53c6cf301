"""Intervals for a new row's mean, and R² corrected for optimism, each beside its true value."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from core import Result
from validation import estimates
from validation.findings import Findings, Panel, Series
from validation.records import ALPHA, Record, bounds
from validation.samples import Sample
from validation.trials import Study

_ROWS, _COLUMNS = 150, 8
_NAMES = [f"x{number}" for number in range(1, _COLUMNS + 1)]
_NEW_ROW = dict.fromkeys(_NAMES, 1.5)
_WEAK = np.array([0.2, 0.1, *[0.0] * (_COLUMNS - 2)])
_RESPONSES: dict[str, Callable[[np.random.Generator], dict[str, Any]]] = {
    "binomial": lambda rng: {"y": rng.binomial(1, 0.3, _ROWS)},
    "cox": lambda rng: {"y": rng.exponential(size=_ROWS), "event": rng.binomial(1, 0.7, _ROWS)},
}
_NULL_MEANS = {"binomial": 0.3, "cox": 1.0}


def run(study: Study) -> Findings:
    findings = Findings()
    _coverage(study, findings)
    _optimism(study, findings)
    return findings


def _coverage(study: Study, findings: Findings) -> None:
    rows, trials = [], study.size(full=500, quick=10)
    settings: list[tuple[str, str, dict[str, Any]]] = [
        *(("gaussian", name, {"conditioning": name}) for name in ("model", "hybrid", "carve")),
        ("binomial", "model", {}),
        ("cox", "model", {"event": "event"}),
    ]
    for family, conditioning, options in settings:
        variant = {"target": "y", "family": family, "predict": [_NEW_ROW], **options}
        label, gather = f"`{family}`, `{conditioning}`", partial(_records, family)
        tests = study.run(f"means, {family}", partial(_draw, family), {"": variant}, trials, gather)[""]
        findings.at_most(f"misses, {label}", tests.misses(), ALPHA)
        lengths = tests.length_ratio(), tests.length_ratio(0.9)
        rows.append([label, tests.coverage(), tests.naive_coverage(), "{:.2f}, {:.1f}".format(*lengths)])
    findings.table(
        f"**Coverage** of a new row's mean by 95% intervals, in {trials:,} trials.",
        ["", "selective", "naive", "length over naive: median, 90th percentile"],
        rows,
    )


def _optimism(study: Study, findings: Findings) -> None:
    sizes, trials = (50, 150), study.size(full=100, quick=3)
    variant = {"": {"target": "y", "resamples": study.size(full=40, quick=5)}}
    series: dict[str, list[estimates.Estimate]] = {"apparent": [], "corrected": [], "on new rows": []}
    for size in sizes:
        draw = partial(_draw, "gaussian", rows=size, effects=3 * _WEAK)
        results = study.results(f"optimism, {size}", draw, variant, trials)
        values = np.array([_r_squareds(each[""], 3 * _WEAK) for *_, each in results])
        for means, column in zip(series.values(), values.T, strict=True):
            means.append(estimates.mean(column, np.arange(len(column))))
    lines = [Series(name, sizes, means) for name, means in series.items()]
    findings.panels.append(Panel("R² after selection", "rows", "R²", lines))
    findings.table(
        f"**Mean R²** in {trials:,} trials.",
        ["rows", *series],
        [[size, *means] for size, *means in zip(sizes, *series.values(), strict=True)],
    )


def _draw(family: str, rng: np.random.Generator, rows: int = _ROWS, effects: np.ndarray = _WEAK) -> Sample:
    X = rng.standard_normal((_COLUMNS, rows))
    columns, mean = dict(zip(_NAMES, X, strict=True)), effects @ X
    response = _RESPONSES[family](rng) if family in _RESPONSES else {"y": rng.normal(mean)}
    return Sample((columns | response,), mean, columns)


def _records(family: str, result: Result, sample: Sample) -> list[Record]:
    """Nothing for the empty model, in which there is no selection to allow for."""
    assert result.predictions is not None
    assert sample.mean is not None
    assert sample.regressors is not None
    if not result.selected:
        return []
    columns = np.column_stack([np.ones(_ROWS), *(sample.regressors[name] for name in result.selected)])
    row = [1.0, *(_NEW_ROW[name] for name in result.selected)]
    target = _NULL_MEANS.get(family) or row @ np.linalg.lstsq(columns, sample.mean)[0]
    (found,) = result.predictions
    (low, high), (naive_low, naive_high) = map(
        bounds, (found.confidence_interval, found.naive_confidence_interval)
    )
    covered = low <= target <= high, naive_low <= target <= naive_high
    return [Record("mean", np.nan, np.nan, *covered, high - low, naive_high - naive_low)]


def _r_squareds(result: Result, effects: np.ndarray) -> tuple[float, float, float]:
    """On new rows, whose columns and noise are standard normal, the squared error has a closed form."""
    assert result.stability is not None
    assert result.stability.performance is not None
    fitted, found = (
        {each.name: each.estimate or 0.0 for each in result.coefficients},
        result.stability.performance,
    )
    errors = effects - [fitted.get(name, 0.0) for name in _NAMES]
    unexplained = 1 + errors @ errors + (result.intercept or 0.0) ** 2
    return found.apparent, found.corrected, 1 - unexplained / (1 + effects @ effects)
