"""Cox's clustered errors with no selection at all, which shows how many clusters they need."""

import numpy as np

from validation.checks import MOST_ERRORS
from validation.error_rates import TRUE_FEATURES
from validation.findings import Findings, Panel, Series
from validation.likelihoods import CLUSTER_SIZE, SIGNALS, draw_likelihood
from validation.records import ALPHA
from validation.trials import Study

_CLUSTERS = (12, 20, 40, 100)
_OPTIONS = {
    "target": "y",
    "family": "cox",
    "event": "event",
    "cluster": "cluster",
    "force": list(TRUE_FEATURES),
}


def run(study: Study) -> Findings:
    findings, trials, coverages, naive = Findings(), study.size(full=800, quick=20), [], []
    for clusters in _CLUSTERS:
        rows = clusters * CLUSTER_SIZE
        draw = draw_likelihood("cox", rows, np.array(SIGNALS["cox"]), _OPTIONS)
        (tests,) = study.run(f"cox, {clusters} clusters", draw, {"": _OPTIONS}, trials).values()
        findings.at_most(f"misses, {clusters} clusters", tests.misses(), MOST_ERRORS)
        findings.require_power(f"{clusters} clusters", tests)
        coverages.append(tests.coverage())
        naive.append(tests.naive_coverage())
    series = [Series("each cluster left out", _CLUSTERS, coverages), Series("coxph", _CLUSTERS, naive)]
    findings.panels.append(Panel("Cox with clusters", "clusters", "coverage", series, 1 - ALPHA))
    findings.table(
        f"**Coverage** of 95% intervals when the true model is given, in {trials:,} trials.",
        ["clusters", *map(str, _CLUSTERS)],
        [["each cluster left out", *coverages], ["naive, as in `coxph`", *naive]],
    )
    return findings
