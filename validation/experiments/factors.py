"""The test of a whole factor, and the intervals of its levels."""

from typing import Any

import numpy as np
from numpy.random import Generator

from validation.calibration import calibration
from validation.findings import Findings
from validation.records import factor_records
from validation.samples import Draw, Sample
from validation.trials import Study

_ROWS = 24
_LEVELS = {"f3": list("abc"), "f4": list("abcd"), "f6": list("abcdef")}
_PROCEDURES: dict[str, dict[str, int]] = {"stepwise AIC": {}, "forward, K=2": {"steps": 2}}
_SIGMAS: dict[str, Any] = {"known": 1, "exact": "unknown", "plug-in": "full_model"}
_HEADER = ["procedure", "sigma known", "exact pivot", "`full_model` plugged in", "naive"]


def _draw(effect: float) -> Draw:
    """x1 has an effect and is forced in, so a factor's null holds exactly when `effect` is 0."""

    def draw(rng: Generator) -> Sample:
        numeric = {name: rng.standard_normal(_ROWS) for name in ("x1", "x2", "x3")}
        labels = {name: rng.permutation(np.resize(levels, _ROWS)) for name, levels in _LEVELS.items()}
        dummies = {
            f"{name}[{level}]": 1.0 * (labels[name] == level) for name in labels for level in _LEVELS[name]
        }
        mean = numeric["x1"] + effect * (dummies["f3[b]"] - dummies["f4[c]"])
        table = numeric | labels | {"y": mean + rng.standard_normal(_ROWS)}
        return Sample((table,), mean, numeric | dummies)

    return draw


def run(study: Study) -> Findings:
    findings = Findings()
    null_trials, signal_trials = study.size(full=2000, quick=300), study.size(full=400, quick=80)
    false_positives, coverage = [], []
    for procedure, options in _PROCEDURES.items():
        variants = {
            name: {"target": "y", "force": "x1", "sigma": sigma, **options} for name, sigma in _SIGMAS.items()
        }
        labels = f"{procedure}, sigma known", f"{procedure}, sigma unknown"

        *valid, plug_in = study.run(
            f"null factors, {procedure}", _draw(0), variants, null_trials, factor_records
        ).values()
        rates = map(findings.false_positives, labels, valid)
        false_positives.append([procedure, *rates, plug_in.rejections(), valid[1].naive_rejections()])
        findings.panels.append(calibration(f"Factors without an effect, {procedure}", valid[1], plug_in))

        *valid, plug_in = study.run(
            f"active factors, {procedure}", _draw(1), variants, signal_trials
        ).values()
        rates = map(findings.coverage, labels, valid)
        coverage.append([procedure, *rates, plug_in.coverage(), valid[1].naive_coverage()])
    findings.table(
        f"**False positives** of the whole-factor test, in {null_trials:,} trials.", _HEADER, false_positives
    )
    findings.table(
        f"**Coverage** of all coefficients when two levels have effects of ±1, in {signal_trials:,} trials.",
        _HEADER,
        coverage,
    )
    return findings
