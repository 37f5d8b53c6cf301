"""An unknown sigma and few rows: the exact pivot against a plugged-in estimate and the ordinary t-test."""

from itertools import product

import numpy as np

from validation.calibration import calibration
from validation.findings import Findings
from validation.samples import linear
from validation.trials import Study, Variants

_SHAPES = ((20, 15), (25, 13), (100, 10))
_SIGNAL = (1, -0.5, 0.5, 0.25)
_PROCEDURES: dict[str, dict[str, int]] = {"every default": {}, "`steps=3`": {"steps": 3}}
_HEADER = ["n", "p", "procedure", "trials", "exact pivot", "`full_model` plugged in", "naive"]


def run(study: Study) -> Findings:
    findings = Findings()
    false_positives, coverage = [], []
    for (procedure, options), (n, p) in product(_PROCEDURES.items(), _SHAPES):
        is_headline = (n, p) == (25, 13) and not options
        trials = study.size(full=4000, quick=600) if is_headline else study.size(full=1000, quick=100)
        variants: Variants = {"exact": options, "plug-in": {**options, "sigma": "full_model"}}
        label, setting = f"n={n}, p={p}, {procedure}", [n, p, procedure, f"{trials:,}"]

        exact, plug_in = study.run(f"null, {label}", linear(n, np.zeros(p)), variants, trials).values()
        rates = findings.false_positives(label, exact), plug_in.rejections(), exact.naive_rejections()
        false_positives.append([*setting, *rates])
        if not options:
            findings.panels.append(calibration(f"Pure noise, n={n}, p={p}", exact, plug_in))

        beta = np.pad(_SIGNAL, (0, p - len(_SIGNAL)))
        exact, plug_in = study.run(f"signal, {label}", linear(n, beta), variants, trials).values()
        rates = findings.coverage(label, exact), plug_in.coverage(), exact.naive_coverage()
        coverage.append([*setting, *rates, f"{exact.unbounded().value:.2%}"])
    findings.table("**False positives** on pure noise.", _HEADER, false_positives)
    findings.table(
        f"**Coverage** of 95% intervals, when β starts {_SIGNAL} and is 0 after.",
        [*_HEADER, "exact intervals that are unbounded"],
        coverage,
    )
    return findings
