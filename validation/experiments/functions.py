"""Selection by a user's own function, here scikit-learn's selectors, on pure noise."""

from functools import partial

from validation.findings import Findings, Panel, Series
from validation.records import ALPHA
from validation.tables import awkward_sample, roles
from validation.trials import Study


def run(study: Study) -> Findings:
    from sklearn.feature_selection import RFE, SelectKBest, f_regression
    from sklearn.linear_model import LinearRegression

    findings, rows, rates = Findings(), [], []
    selectors = {
        "`SelectKBest`": (SelectKBest(f_regression, k=3), 150),
        "`RFE`": (RFE(LinearRegression(), n_features_to_select=3, step=3), 100),
    }
    for label, (selector, full) in selectors.items():
        variants = {"": roles("gaussian") | {"select": selector, "grid_step": 0.25}}
        trials = study.size(full=full, quick=2)
        (tests,) = study.run(label, partial(awkward_sample, "gaussian", (0.0,)), variants, trials).values()
        rates.append(findings.false_positives(label, tests))
        rows.append([label, trials, rates[-1], tests.naive_rejections()])
    findings.panels.append(
        Panel(
            "Pure noise",
            "the selector's row in the table",
            "false positives",
            [Series("selective", (1, 2), rates)],
            ALPHA,
        )
    )
    findings.table(
        "**False positives** on pure noise, with three columns kept.",
        ["selector", "trials", "selective", "naive"],
        rows,
    )
    return findings
