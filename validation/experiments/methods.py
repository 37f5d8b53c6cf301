"""Screens, stages, other programs' rules, subsets and the lasso, under both estimands."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from validation.error_rates import TRUE_FEATURES, ErrorRates, check_together
from validation.findings import Findings, Panel, Series
from validation.records import ALPHA, tested_records
from validation.tables import awkward_sample, roles
from validation.trials import Study

_ESTIMANDS = ("selected", "full")
_EFFECTS = {
    "gaussian": (0.3, -0.2, 0.15),
    "binomial": (0.7, -0.5, 0.3),
    "poisson": (0.2, -0.15, 0.1),
    "cox": (0.5, -0.4, 0.3),
}
_SCREENED = {"screen": 0.2, "direction": "backward", "p_remove": 0.1}
_TUNED = {"penalties": np.geomspace(0.2, 0.005, 12).tolist(), "folds": 5}


class Setting(NamedTuple):
    label: str
    family: str
    options: dict[str, Any]
    trials: int  # with true effects; three times as many are run on pure noise


_SETTINGS = (
    Setting("Screen, then backward", "gaussian", _SCREENED, 100),
    Setting("Screen, then backward", "binomial", _SCREENED, 200),
    Setting("Screen, then backward", "cox", _SCREENED, 200),
    Setting("`like=spss`", "binomial", {"like": "spss"}, 200),
    Setting("`like=sas`", "cox", {"like": "sas", "p_enter": 0.25, "p_remove": 0.15}, 100),
    Setting("`like=stata`", "poisson", {"like": "stata", "p_remove": 0.2}, 100),
    Setting("Subsets by AICc", "gaussian", {"method": "subsets", "criterion": "aicc"}, 60),
    Setting("Subsets by AIC", "binomial", {"method": "subsets"}, 120),
    Setting("Elastic net", "poisson", {"method": "lasso", "penalty": 0.3, "l1_ratio": 0.5}, 100),
    Setting("`lasso_cv`", "binomial", _TUNED, 100),
    Setting("`lasso_cv`, `1se`", "cox", _TUNED | {"choose": "1se"}, 100),
    Setting("`lasso_cv`, `path`", "gaussian", {"penalties": "path", "folds": 5}, 60),
    Setting(
        "`lasso_cv`, then backward",
        "binomial",
        {"stages": [{"penalties": _TUNED["penalties"]}, {"direction": "backward"}], "folds": 5},
        60,
    ),
    Setting("`forward_cv`", "binomial", {"candidates": [1, 2, 3], "folds": 3}, 60),
)


def run(study: Study) -> Findings:
    findings, rows = Findings(), []
    settings = {name: list[ErrorRates]() for name in _ESTIMANDS}
    for label, family, options, full in _SETTINGS:
        variants = {name: roles(family) | options | {"estimand": name} for name in _ESTIMANDS}
        trials, where = study.size(full=full, quick=4), f"{label}, {family}"
        null = study.run(
            f"null, {where}", partial(awkward_sample, family, (0.0,)), variants, 3 * trials, tested_records
        )
        real = study.run(
            f"effects, {where}",
            partial(awkward_sample, family, _EFFECTS[family]),
            variants,
            trials,
            tested_records,
        )
        for name, tests in real.items():
            noise = null[name]
            settings[name].append(rates := ErrorRates(noise, tests))
            rates.check(findings, f"{where}, {name}")
            on_noise = noise.rejections(), f"{noise.naive_rejections().value:.2f}"
            length, power = (
                f"{tests.length_ratio():.3g}",
                f"{tests.of(*TRUE_FEATURES).rejections().value:.2f}",
            )
            rows.append([label, f"`{family}`", f"`{name}`", *on_noise, tests.misses(), length, power])
    series, places = [], range(1, len(_SETTINGS) + 1)
    for name, found in settings.items():
        check_together(findings, name, found)
        series.append(Series(name, places, [each.with_effects.misses() for each in found]))
    findings.panels.append(
        Panel("With true effects", "the procedure's place in the table", "misses", series, ALPHA)
    )
    findings.table(
        "**False positives** on pure noise. With three true effects: **misses** of 95% intervals, their "
        "median length over the ordinary one, and power.",
        ["procedure", "family", "estimand", "false positives", "naive", "misses", "length", "power"],
        rows,
    )
    return findings
