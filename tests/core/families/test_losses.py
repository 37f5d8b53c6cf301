"""Each loss's derivatives against differences of its values."""

import numpy as np
import pytest
from scipy import optimize, special

from core.families import family_of
from core.likelihood.deviances import evaluate, make_workspace, weigh
from core.likelihood.losses import elementary
from core.likelihood.outcomes import Measurements
from core.likelihood.rows import make_rows
from core.options import parse_options
from core.prepare import prepare
from core.runtime.control import Control
from core.runtime.jit import kernel
from tests.support import more_models
from tests.support.likelihoods import FAMILIES, table_for

NO_COLUMNS = np.empty(0, np.int64), np.empty(0)


def rows_of(family, kind=None, **more):
    table, options = (table_for if family in FAMILIES else more_models.table_for)(family, 0)
    table["w"] = 1.0 + np.arange(len(table["y"])) % 3
    design = prepare(table, options=parse_options(options | {"weights": "w"} | more))
    outcome = (kind or family_of(design.options).outcome())(design, np.arange(len(design.response)))
    return make_rows(design, outcome, False, Control())


@pytest.mark.parametrize(
    ("family", "more"),
    [
        *((each, {}) for each in (*FAMILIES, *more_models.MODELS)),
        ("cox", {"ties": "breslow"}),
        ("poisson", {"kind": Measurements}),
    ],
)
def test_the_residuals_and_the_information_are_the_derivatives_of_the_deviance(family, more):
    likelihood = rows_of(family, **more).likelihood
    direction = np.random.default_rng(0).standard_normal(len(likelihood.offset))
    work, product, step = make_workspace(likelihood, direction), np.empty(len(direction)), 1e-5
    evaluate(work, *NO_COLUMNS, 0.7)  # from afar, theta is left with an error that differences would magnify
    (below, first), (above, last) = (
        (evaluate(work, *NO_COLUMNS, 0.7 + side), work.residuals.copy()) for side in (-step, step)
    )
    evaluate(work, *NO_COLUMNS, 0.7)
    weigh(work, direction, product)
    assert (above - below) / (2 * step) == pytest.approx(-2 * work.residuals @ direction, rel=1e-6)
    assert (first - last) / (2 * step) == pytest.approx(product, abs=1e-6)


def test_the_deviance_of_measurements_is_their_weighted_sum_of_squares():
    rows = rows_of("poisson", Measurements)
    root = np.sqrt(rows.outcome.weights)
    _, (squares,), *_ = np.linalg.lstsq((rows.likelihood.columns * root).T, rows.outcome.response * root)
    assert rows.curves().fit(rows.models.all_terms, 0.0).deviance == pytest.approx(squares)


@pytest.mark.parametrize("ties", ["efron", "breslow"])
def test_a_perfect_order_of_the_hazards_leaves_the_saturated_deviance(ties):
    rows = rows_of("cox", ties=ties)
    outcome, times = rows.outcome, table_for("cox", 0)[0]["y"]
    work = make_workspace(rows.likelihood, np.where(outcome.response > 0, -times[outcome.rows], -1e3))
    assert evaluate(work, *NO_COLUMNS, 50.0) == pytest.approx(outcome.saturated_deviance())


@pytest.mark.parametrize("spread", [1, 40, 3000])
def test_late_entry_loses_no_digit_however_far_apart_the_hazards_are(spread):
    rows, (table, options) = rows_of("entry"), more_models.table_for("entry", 0)
    oracle = more_models.ModelOracle(table | {"w": 1.0 + np.arange(90) % 3}, options | {"weights": "w"})
    predictor = spread * (table["since"] / 5 + np.random.default_rng(0).standard_normal(90))
    deviance, scores, information = oracle.at(np.eye(90), predictor)
    own, product = rows.outcome.rows, np.empty(len(rows.outcome.rows))
    work = make_workspace(rows.likelihood, predictor[own])
    assert evaluate(work, *NO_COLUMNS, 1.0) == pytest.approx(deviance, rel=1e-12)
    assert work.residuals == pytest.approx(scores.sum(axis=0)[own], abs=1e-9)
    weigh(work, table["x1"][own], product)
    assert product == pytest.approx((information @ table["x1"])[own], abs=1e-8)


@pytest.mark.parametrize("model", ["negative_binomial", "ordinal"])
def test_what_a_loss_fits_by_itself_does_not_depend_on_where_it_was_before(model):
    likelihood = rows_of(model).likelihood
    direction = np.random.default_rng(0).standard_normal(len(likelihood.offset))
    used = make_workspace(likelihood, direction)
    for t in (0.0, 50.0, 0.1, -20.0, 1e9, 3.0, 0.0, 900.0, 0.0):
        expected = evaluate(make_workspace(likelihood, direction), *NO_COLUMNS, t)
        assert evaluate(used, *NO_COLUMNS, t) == pytest.approx(expected, rel=1e-11)
        assert abs(t) > 100 or np.isfinite(expected)


@kernel
def exp_and_log(values, exponentials, logarithms):
    for place in range(len(values)):
        exponentials[place] = elementary.exp(values[place])
        logarithms[place] = elementary.log1p(exponentials[place], 1 / (1 + exponentials[place]))


def test_the_vectorised_functions_are_accurate():
    values = np.concatenate([np.linspace(-599, 690, 20_001), np.linspace(-2, 2, 20_001)])
    exponentials, logarithms = np.empty((2, len(values)))
    exp_and_log(values, exponentials, logarithms)
    assert np.abs(exponentials / np.exp(values) - 1).max() < 5e-16
    assert np.abs(logarithms / np.log1p(exponentials) - 1).max() < 1e-15


def test_overdispersed_counts_can_be_fitted_where_their_means_would_overflow():
    rows = rows_of("negative_binomial")
    counts, weights = rows.outcome.response, rows.outcome.weights
    work = make_workspace(rows.likelihood, np.random.default_rng(0).exponential(size=len(counts)))
    work.loss.state.fitted[0] = 0.0  # as after a fit with an infinite theta
    deviance = evaluate(work, *NO_COLUMNS, 400.0)

    def expected(log_theta):
        theta, eta = np.exp(log_theta), work.predictor
        orders = special.gammaln(counts + theta) - special.gammaln(theta) - special.gammaln(counts + 1)
        return (
            -2
            * weights
            @ (orders + counts * (eta - log_theta) - (counts + theta) * np.logaddexp(0, eta - log_theta))
        )

    least = optimize.minimize_scalar(expected, bounds=(-12, 5), options={"xatol": 1e-8}).fun
    assert deviance + rows.outcome.perfect_misfit() == pytest.approx(least, rel=1e-10)
