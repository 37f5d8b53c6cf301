"""Cross-validation on so few rows that a training fit has no maximum, or several."""

import numpy as np
import pytest
from scipy import special, stats

from core import analyze
from core.likelihood.deviances import evaluate, make_workspace
from core.likelihood.overdispersed import OverdispersedCounts
from core.likelihood.rows import make_rows
from core.options import parse_options
from core.prepare import prepare
from core.runtime.control import Control


def small_table(family, seed):
    rng, rows = np.random.default_rng(seed), 12 if family == "negative_binomial" else 20
    X = rng.standard_normal((rows, 4))
    table, effect = dict(zip("abcd", X.T, strict=True)), 0.7 * X[:, 0]
    if family == "negative_binomial":
        return table | {"y": rng.negative_binomial(1, 1 / (1 + 2 * np.exp(effect)))}
    if seed % 2:
        table["d"] = np.where(np.arange(rows) < 3, "rare", rng.choice(["u", "v"], rows))
    if family == "binomial":
        return table | {"y": 2 * effect + rng.logistic(size=rows) > 0}
    return table | {"y": rng.exponential(np.exp(-2 * effect)), "event": rng.random(rows) < 0.3}


@pytest.mark.parametrize(
    ("family", "seeds"),
    [("negative_binomial", (130, 248, 351, 352)), ("binomial", (22, 27, 30, 35)), ("cox", (17, 21, 40, 83))],
)
def test_a_line_chooses_as_the_data_did(family, seeds):
    roles = {"event": "event"} if family == "cox" else {}
    for seed in seeds:
        table = small_table(family, seed)
        result = analyze(table, target="y", family=family, candidates=[1, 2, 3], folds=3, **roles)
        tested = [each for each in result.coefficients if each.p_value is not None]
        assert tested or "separation" in [each.code for each in result.warnings]
        for each in tested:
            assert any(
                (low is None or low < each.estimate) and (high is None or each.estimate < high)
                for low, high in each.truncation_region
            )


def held_out_deviance(events_in_rare_level):
    """With the level forced, and the one fold that holds its first row out."""
    rng = np.random.default_rng(0)
    x, is_rare = rng.standard_normal(90), np.arange(90) < 6
    y = np.where(is_rare, np.arange(90) < events_in_rare_level, x + rng.logistic(size=90) > 0)
    table = {"x": x, "rare": is_rare, "y": y, "fold": np.arange(90) % 3}
    result = analyze(table, target="y", family="binomial", force="rare", candidates=[1], fold_column="fold")
    return table, result.cross_validation.candidates[0].error


def test_a_level_without_events_costs_its_held_out_rows_nothing():
    table, found = held_out_deviance(0)
    rest = {name: table[name][6:] for name in ("x", "y", "fold")}
    result = analyze(rest, target="y", family="binomial", candidates=[1], fold_column="fold")
    assert found == pytest.approx(
        result.cross_validation.candidates[0].error, abs=1e-4
    )  # as far as a fit goes


def test_an_event_that_the_training_rows_rule_out_costs_a_fixed_amount():
    # The other folds see that event, and so give each of their two rows of the level a chance of about 1/4.
    assert 60 < held_out_deviance(1)[1] - held_out_deviance(0)[1] < 68


def test_theta_is_the_best_whichever_predictor_came_before():
    counts, dispersions = np.array([2, 0, 0, 0, 0, 0, 5, 1, 0, 1, 0, 9.0]), np.geomspace(1e-6, 100, 2000)
    design = prepare(np.arange(12.0), counts, options=parse_options({"family": "negative_binomial"}))
    likelihood = make_rows(design, OverdispersedCounts(design, np.arange(12)), False, Control()).likelihood
    work, rng, two_minima = make_workspace(likelihood), np.random.default_rng(0), 0
    for _ in range(300):
        means = np.where(counts > 2, counts, np.exp(rng.normal(-0.7, 1, 12)))
        work.direction[:] = np.log(means) - likelihood.offset
        fits = stats.nbinom.logpmf(counts, 1 / dispersions[:, None], 1 / (1 + dispersions[:, None] * means))
        deviances = 2 * (special.xlogy(counts, counts) - counts - special.gammaln(counts + 1) - fits).sum(1)
        two_minima += deviances[1] > deviances[0] and (np.diff(deviances) < -1e-4).any()
        assert evaluate(work, np.empty(0, np.int64), np.empty(0), 1.0) == pytest.approx(
            deviances.min(), abs=1e-3
        )
    assert two_minima > 20
