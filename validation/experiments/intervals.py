"""The four conditionings side by side: coverage, the intervals' lengths, and the true effects confirmed."""

import numpy as np

from validation import estimates
from validation.checks import MOST_ERRORS
from validation.findings import Findings, Panel, Series
from validation.records import ALPHA, Tests
from validation.samples import linear
from validation.trials import Study, conditionings

_CONDITIONINGS = ("model", "hybrid", "carve", "split")
# Rows, columns, true effects, their size, and trials in the full and the quick study.
_SETTINGS = ((25, 13, 4, 0.75, 2000, 150), (100, 10, 5, 0.25, 2000, 150), (150, 50, 20, 0.25, 400, 15))
_SHARES = (0.1, 0.3, 0.5, 0.7, 0.9)
_FEW_DF = 30
_HEADER = [
    "conditioning",
    "coverage",
    "length over the ordinary: median",
    "90th percentile",
    "true effects confirmed",
    "median bias of `estimate`",
    "of `selective_estimate`",
]


def run(study: Study) -> Findings:
    findings = Findings()
    for n, p, true_count, size, full, quick in _SETTINGS:
        trials, setting = study.size(full=full, quick=quick), f"{n} × {p}"
        beta, true = np.where(np.arange(p) < true_count, size, 0.0), [f"x{k + 1}" for k in range(true_count)]
        rows, series = [], []
        for name, tests in study.run(setting, linear(n, beta), conditionings(_CONDITIONINGS), trials).items():
            ratios = tests["length"] / tests["naive_length"]
            lengths = [estimates.quantile(ratios, tests.trials, share) for share in _SHARES]
            _check(findings, setting, name, tests, n - p)
            findings.require_power(f"{setting}, {name}", tests.of(*true))
            coverage = tests.coverage()
            confirmed, biases = (
                tests.of(*true).confirmed(trials),
                [_bias(tests.of(*true), field) for field in ("bias", "selective_bias")],
            )
            rows.append(
                [f"`{name}`", coverage, f"{lengths[2]:.2f}", f"{lengths[4]:.1f}", f"{confirmed:.2f}", *biases]
            )
            series.append(Series(name, _SHARES, lengths))
        findings.table(
            f"**{setting}**, with {true_count} effects of {size}, in {trials:,} trials.", _HEADER, rows
        )
        findings.panels.append(Panel(setting, "quantile", "length over the ordinary", series, 1.0, True))
    return findings


def _check(findings: Findings, setting: str, conditioning: str, tests: Tests, df: int) -> None:
    """Only too little coverage fails, as hybrid and split may have more. With few rows, carve warns."""
    label = f"{setting}, {conditioning}"
    if conditioning != "carve":
        findings.at_most(f"misses, {label}", tests.misses(), ALPHA)
    elif df > _FEW_DF:
        findings.at_most(f"misses, {label}", tests.misses(), MOST_ERRORS)
    else:
        findings.require_warning(label, tests, "few_residual_df")


def _bias(tests: Tests, field: str) -> str:
    values = tests[field]
    return "" if np.isnan(values).all() else f"{estimates.quantile(values, tests.trials):.2f}"
