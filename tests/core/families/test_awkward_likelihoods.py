"""Separation, thin data, overdispersion and failures: none may give a wrong number in silence."""

import math

import numpy as np
import pytest
from scipy import stats

from core import Control, DataError, NumericalError, OptionError, Stopped, analyze
from core.likelihood import curves
from core.likelihood.newton import FAILED
from core.selection.stepwise import StepwiseMethod
from core.selection.stepwise.selectors import ByTests
from tests.support.likelihoods import FAMILIES, Oracle, table_for


def warnings_of(result):
    return {notice.code: notice.message for notice in result.warnings}


def with_eventless_level(family, level):
    table, options = table_for(family, 1, n=120, p=3)
    rows = np.flatnonzero(table.get("died", table["y"]) == 0)[:14]
    table["site"][rows] = level
    return table, options, rows


@pytest.mark.parametrize("robust", [False, True])
@pytest.mark.parametrize("family", FAMILIES)
def test_a_separated_level_has_no_figures_and_the_rest_are_those_of_the_other_rows(family, robust):
    table, options, rows = with_eventless_level(family, "d")
    fixed = {**options, "force": ["x1", "site"], "max_steps": 0, "robust": robust}
    result = analyze(table, **fixed)
    without = analyze({name: np.delete(values, rows) for name, values in table.items()}, **fixed)
    *finite, infinite = result.coefficients
    assert (infinite.name, infinite.estimate, infinite.p_value, infinite.ratio) == (
        "site[d]",
        None,
        None,
        None,
    )
    assert "'site[d]'" in warnings_of(result)["separation"]
    assert result.factors[0].p_value is None
    assert result.intercept == pytest.approx(without.intercept)
    for one, other in zip(finite, without.coefficients, strict=True):
        assert (one.estimate, one.naive_p_value) == pytest.approx(
            (other.estimate, other.naive_p_value), rel=1e-5
        )
        assert one.p_value is not None


@pytest.mark.parametrize("family", FAMILIES)
def test_a_separated_reference_level_makes_all_its_factor_infinite(family):
    table, options, _ = with_eventless_level(family, "0")
    result = analyze(table, **options)
    assert {each.term for each in result.coefficients if each.estimate is None} == {"site"}
    assert all(each.p_value is not None for each in result.coefficients if each.term != "site")
    assert result.intercept is None


@pytest.mark.parametrize("direction", ["both", "backward"])
@pytest.mark.parametrize("family", ["binomial", "cox"])
def test_a_column_that_gives_the_response_away_is_named(family, direction):
    table, options = table_for(family, 1)
    blurred = table["y"] + 0.9 * np.random.default_rng(0).random(80)
    result = analyze(
        {**table, "leak": blurred, "y": blurred if family == "cox" else table["y"]},
        **options,
        direction=direction,
    )
    assert [(each.name, each.estimate) for each in result.coefficients] == [("leak", None)]
    assert "'leak'" in warnings_of(result)["separation"]
    assert result.path[-1].score == pytest.approx(2 if family == "cox" else 4, abs=1e-6)  # a deviance of 0


def test_an_extreme_value_that_is_fitted_perfectly_is_not_separation():
    table, options = table_for("binomial", 1)
    row, fixed = int(table["y"].argmax()), {**options, "force": "x1", "max_steps": 0}
    without = analyze({name: np.delete(values, row) for name, values in table.items()}, **fixed)
    table["x1"][row] = 1e5 * table["x1"].std()
    result = analyze(table, **fixed)
    assert result.coefficients[0].estimate == pytest.approx(without.coefficients[0].estimate, rel=1e-5)
    assert "separation" not in warnings_of(result)


def test_carving_is_refused_where_the_full_model_is_separated():
    table, options = table_for("binomial", 1)
    with pytest.raises(OptionError, match="hybrid"):
        analyze({**table, "leak": table["y"] + table["x1"] / 1e3}, **options, conditioning="carve")


def test_a_split_needs_events_in_both_halves():
    table, options = table_for("binomial", 1)
    with pytest.raises(DataError, match="One half of the split has no events"):
        analyze({**table, "y": np.arange(80) == 3}, **options, conditioning="split")


@pytest.mark.parametrize(("events", "warned"), [(24, True), (25, False), (56, True)])
def test_few_of_either_outcome_bring_a_warning(events, warned):
    table, options = table_for("binomial", 1, factor=False)
    result = analyze({**table, "y": np.arange(80) < events}, **options, max_steps=0)
    assert ("few_events" in warnings_of(result)) == warned


@pytest.mark.parametrize("family", ["binomial", "poisson"])
def test_overdispersion_is_found_where_it_is_and_only_there(family):
    def warned(seed, spread, **options):
        rng = np.random.default_rng(seed)
        x = rng.standard_normal(200)
        mean = np.exp(x - 1.5 + spread * rng.standard_normal(200))
        table = {"x": x, "y": rng.poisson(mean), "n": np.ones(200)}
        if family == "binomial":
            table |= {"y": rng.binomial(6, mean / (1 + mean)) / 6, "n": np.full(200, 6)}
        result = analyze(
            table, target="y", weights="n", family=family, conditioning="split", force="x", **options
        )
        return "overdispersion" in warnings_of(result)

    assert sum(warned(seed, 1.3) for seed in range(10)) >= 9
    assert sum(warned(seed, 0.0) for seed in range(20)) <= 1
    assert not warned(0, 1.3, robust=True)


def test_a_fit_that_does_not_converge_is_a_clear_failure(monkeypatch):
    maximise = curves.maximise

    def failing_beyond_one_column(work, normal, columns, *rest):
        return maximise(work, normal, columns, *rest) if len(columns) < 2 else (FAILED, *[math.nan] * 4)

    monkeypatch.setattr(curves, "maximise", failing_beyond_one_column)
    table, options = table_for("poisson", 1)
    with pytest.raises(NumericalError, match=r"the model with 'x\d' did not converge"):
        analyze(table, **options)


@pytest.mark.parametrize("family", FAMILIES)
def test_neither_threads_nor_units_nor_the_order_of_rows_matter(family, monkeypatch):
    monkeypatch.setattr("core.runtime.threads._WORTH_A_THREAD_SECONDS", 0)
    table, options = table_for(family, 2)
    result = analyze(table, **options, control=Control(threads=1))
    assert analyze(table, **options, control=Control(threads=3)) == result
    changed = {name: values[::-1] for name, values in table.items()}
    other = analyze({**changed, "x1": 1e6 - 1e4 * changed["x1"]}, **options)
    assert [each.p_value for each in other.coefficients] == pytest.approx(
        [each.p_value for each in result.coefficients], rel=1e-3
    )


def test_progress_is_reported_and_a_stop_is_obeyed():
    table, options = table_for("cox", 2)
    reports = []

    def stop_after_one(done, total):
        reports.append(done)
        if done == 1:
            control.stop()

    control = Control(threads=1, on_progress=stop_after_one)
    with pytest.raises(Stopped):
        analyze(table, **options, control=control)
    assert reports == [0, 1]


@pytest.mark.parametrize(("family", "ratio"), list(zip(FAMILIES, ["odds", "rate", "hazard"], strict=True)))
def test_a_result_speaks_the_language_of_its_family(family, ratio):
    table, options = table_for(family, 2)
    result = analyze(table, **options)
    each, text = result.coefficients[0], " ".join(str(result).split())
    assert (each.ratio, *each.ratio_interval) == pytest.approx(
        np.exp([each.estimate, *each.confidence_interval])
    )
    assert result.events == table.get("died", table["y"]).sum()
    assert not result.exact
    assert 0 < result.r_squared < 1
    for words in (f"{ratio} ratio", f"{result.events:g} events", "large samples"):
        assert words in text


@pytest.mark.parametrize("scale", [1e-4, 1e7])
@pytest.mark.parametrize("family", FAMILIES)
def test_separation_is_found_whatever_the_scale_of_the_weights(family, scale):
    table, options, _ = with_eventless_level(family, "d")
    fixed = {**options, "force": ["x1", "site"], "max_steps": 0}
    result = analyze({**table, "w": np.full(120, scale)}, **fixed, weights="w")
    expected = [each.estimate for each in analyze(table, **fixed).coefficients]
    assert [each.estimate for each in result.coefficients] == pytest.approx(expected)


def test_a_tie_at_the_data_gives_no_p_value():
    y = np.arange(40) < 20
    one = np.isin(np.arange(40), [*range(14), *range(20, 26)])
    other = np.isin(np.arange(40), [*range(6, 20), *range(24, 30)])  # with the same 2×2 table against y
    result = analyze({"one": one, "other": other, "y": y}, target="y", family="binomial", steps=1)
    assert [(each.name, each.p_value) for each in result.coefficients] == [("one", None)]
    assert "'one' and 'other'" in warnings_of(result)["tie"]


def test_a_search_that_cycles_is_an_error(monkeypatch):
    """Likelihood ratios can cycle only among aliased factors, so this rule drops what it has just added."""
    rule = ByTests(p_enter=0.999, p_remove=1e-30, drops=True)
    monkeypatch.setattr(StepwiseMethod, "selector", lambda *_: rule)
    table, options = table_for("binomial", 1)
    with pytest.raises(OptionError, match="never ends"):
        analyze(table, **options)


def test_each_move_by_p_values_has_that_of_its_likelihood_ratio():
    table, options = table_for("poisson", 1)
    result, oracle = analyze(table, **options, criterion="p_value"), Oracle(table, options)
    models = [
        oracle.matrix({move.term for move in result.path[:count]}) for count in range(len(result.path) + 1)
    ]
    falls, ranks = -np.diff([oracle.fit(X)[0] for X in models]), np.diff([X.shape[1] for X in models])
    assert 2 in ranks
    assert [move.p_value for move in result.path] == pytest.approx(stats.chi2.sf(falls, ranks), rel=1e-6)
