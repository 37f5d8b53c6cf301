"""Logistic, Poisson and Cox models, whose guarantee is for large samples: how near it is at modest sizes."""

from typing import Any, NamedTuple

import numpy as np

from validation.error_rates import ErrorRates, caption, check_together, noise_panel, with_known_targets
from validation.findings import Findings
from validation.likelihoods import SIGNALS, draw_likelihood
from validation.trials import Study

_COLUMNS = 8
_SMALL = {"binomial": 80, "poisson": 60, "cox": 60}


class Setting(NamedTuple):
    label: str
    rows: int | None  # None for the family's small size
    options: dict[str, Any]
    trials: int = 400  # with true effects; twice as many are run on pure noise


_SETTINGS = (
    Setting("`model`", None, {}),
    Setting("`model`", 300, {}),
    Setting("`hybrid`", None, {"conditioning": "hybrid"}),
    Setting("`carve`", 150, {"conditioning": "carve"}),
    Setting("`robust`", 200, {"robust": True}, trials=250),
    Setting("`cluster`", 320, {"cluster": "cluster"}, trials=250),
)


def run(study: Study) -> Findings:
    findings, rows = Findings(), []
    for family, signal in SIGNALS.items():
        settings = []
        for setting in _SETTINGS:
            n = setting.rows or _SMALL[family]
            trials = study.size(full=setting.trials, quick=20)
            label = f"{family}, n={n}, {setting.label}"
            options = {"": {"target": "y", "family": family, **setting.options, **_roles(family, setting)}}
            null, effects = (
                draw_likelihood(family, n, np.pad(beta, (0, _COLUMNS - 3)), setting.options)
                for beta in (np.zeros(3), signal)
            )
            (on_noise,) = study.run(f"null, {label}", null, options, 2 * trials).values()
            (tests,) = study.run(f"signal, {label}", effects, options, trials, with_known_targets).values()
            rates = ErrorRates(on_noise, tests)
            rates.check(findings, label)
            rows.append([f"`{family}`", n, setting.label, trials, *rates.cells()])
            settings.append(rates)
        check_together(findings, family, settings)
        findings.panels.append(
            noise_panel(f"Pure noise, {family}", "the family's row in the table", settings)
        )
    findings.table(
        caption(_COLUMNS),
        ["family", "n", "inference", "trials", "false positives", "naive", "coverage", "naive"],
        rows,
    )
    return findings


def _roles(family: str, setting: Setting) -> dict[str, str]:
    weights = {"weights": "w"} if "robust" in setting.options and family != "poisson" else {}
    return weights | ({"event": "event"} if family == "cox" else {})
