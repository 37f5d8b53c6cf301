"""Robust and clustered tests, against the definitions written out with whole n×n matrices."""

import numpy as np
import pytest
from scipy import stats

from core import DataError, OptionError, analyze
from core.linear import algebra
from tests.support import designs
from tests.support.oracle import Oracle

# Singletons, clusters smaller than the full model, and larger ones.
GROUPS = np.repeat(np.arange(13), [1, 1, 1, 2, 2, 2, 3, 3, 1, 1, 2, 14, 15])


def codes(result):
    return {notice.code: notice for notice in result.warnings}


def omega(matrix, y, groups):
    hat = matrix @ np.linalg.pinv(matrix)
    residuals, covariance = y - hat @ y, np.zeros_like(hat)
    for group in set(groups):
        rows = np.flatnonzero((groups == group) & (hat.diagonal() < 1 - 1e-9))
        block = np.ix_(rows, rows)
        if len(rows):
            left_out = np.linalg.pinv(np.eye(len(rows)) - hat[block], rtol=1e-9) @ residuals[rows]
            covariance[block] = np.outer(left_out, left_out)
    alone = np.flatnonzero(hat.diagonal() >= 1 - 1e-9)
    covariance[alone, alone] = residuals @ residuals / (len(y) - round(hat.trace()))
    return covariance


def weighted(seed):
    return {**designs.with_factors(seed), "w": np.random.default_rng(seed).uniform(0.3, 3, 48)}


@pytest.mark.parametrize("groups", [None, GROUPS], ids=["rows", "clusters"])
@pytest.mark.parametrize(
    ("design", "options"),
    [
        (designs.with_factors, {}),
        (designs.with_rare_level, {"force": ["site"], "steps": 2}),
        (designs.with_aliased_factors, {"start": "full"}),
        (designs.with_factors, {"candidates": [1, 3], "folds": 3}),
        (weighted, {"weights": "w", "intercept": False}),
    ],
    ids=["stepwise", "leverage one", "aliases", "cross-validation", "weights"],
)
def test_errors_and_regions_follow_the_definition(design, options, groups, monkeypatch):
    monkeypatch.setattr(algebra, "_BLOCK_ENTRIES", 40)
    table = design(1)
    noise = {"robust": True} if groups is None else {"cluster": "group"}
    result = analyze(table if groups is None else {**table, "group": groups}, target="y", **options, **noise)
    plain = analyze(table, target="y", **options)
    assert (result.selected, result.path, result.exact) == (plain.selected, plain.path, False)

    oracle, units = Oracle(table, plain.options), np.arange(48) if groups is None else groups
    labels = [None] * plain.options["intercept"] + [each.name for each in result.coefficients]
    model, full = oracle.matrix(labels), oracle.full
    covariance, own = omega(full, oracle.y, units), omega(model, oracle.y, units)
    naive_df = 48 - len(labels) if groups is None else 12
    assert result.sigma.df == (oracle.df if groups is None else 12)
    for each in result.coefficients:
        eta = np.linalg.pinv(model)[labels.index(each.name)]
        assert each.std_error == pytest.approx(np.sqrt(eta @ covariance @ eta), rel=1e-7)
        naive = 2 * stats.t.sf(abs(each.estimate) / np.sqrt(eta @ own @ eta), naive_df)
        assert each.naive_p_value == pytest.approx(naive, rel=1e-6)
        direction = covariance @ eta / each.std_error**2
        direction = direction if "candidates" in options else full @ (full.T @ direction)
        for low, high in each.truncation_region:
            for end, inward in ((low, 1), (high, -1)):
                if end is not None and abs(end - each.estimate) < 6 * each.std_error:
                    nudge = inward * 1e-5 * each.std_error
                    inside, outside = (
                        oracle.y + (end + by - each.estimate) * direction for by in (nudge, -nudge)
                    )
                    assert oracle.select(inside)[1] == oracle.event != oracle.select(outside)[1]


def test_a_factor_under_any_covariance_is_wald_s_test_when_nothing_is_selected():
    table, covariance = designs.with_factors(2), designs.autoregressive(48)
    result = analyze(table, target="y", force=["site"], max_steps=0, covariance=covariance)
    contrasts = np.linalg.pinv(np.column_stack([np.ones(48), *(table["site"] == level for level in "bcd")]))[
        1:
    ]
    estimates = contrasts @ table["y"]
    wald = estimates @ np.linalg.solve(contrasts @ covariance @ contrasts.T, estimates)
    assert result.factors[0].p_value == pytest.approx(stats.chi2.sf(wald, 3), rel=1e-9)


def test_a_split_keeps_clusters_whole():
    table, groups = designs.numeric(0, n=240, p=3, signal=1), np.repeat(np.arange(48), 5)
    result = analyze({**table, "g": groups}, target="y", cluster="g", conditioning="split", steps=1)
    tested = np.isin(groups, np.random.default_rng(0).permutation(48)[24:])
    half = {name: table[name][tested] for name in (*result.selected, "y")}
    (expected,) = analyze({**half, "g": groups[tested]}, target="y", cluster="g", steps=1).coefficients
    assert result.coefficients[0].p_value == pytest.approx(expected.naive_p_value, rel=1e-9, abs=0)
    assert result.sigma.clusters == 24


@pytest.mark.parametrize(
    ("groups", "options", "error", "words"),
    [
        (["a"] * 40, {}, DataError, "two clusters or more"),
        (["a", "b"] * 3 + [None, "a"] * 17, {}, DataError, "no label in row 7"),
        (["a", "b"] * 20, {"sigma": 1}, OptionError, "Remove sigma"),
        (["a", "b"] * 20, {"covariance": np.ones(40)}, OptionError, "Remove covariance"),
        (["a", "b"] * 20, {"robust": False}, OptionError, "cluster implies robust"),
        (["a", "b"] * 20, {"conditioning": "split"}, OptionError, "at least 4"),
        (["a", "b"] * 20, {"reserve": 0.3}, OptionError, "conditioning carve"),
    ],
)
def test_what_is_not_defined_is_refused_with_the_fix(groups, options, error, words):
    with pytest.raises(error, match=words):
        analyze({**designs.numeric(0), "g": groups}, target="y", cluster="g", **options)


def test_robust_needs_residuals():
    with pytest.raises(OptionError, match="Offer fewer features"):
        analyze(designs.numeric(0, n=10, p=9), target="y", robust=True)


@pytest.mark.parametrize(("count", "warns"), [(5, True), (20, False)])
def test_few_clusters_get_a_warning(count, warns):
    result = analyze({**designs.numeric(0), "g": np.arange(40) % count}, target="y", cluster="g")
    assert ("few_clusters" in codes(result)) == warns
    assert f"robust, with {count} clusters of g" in str(result)


def test_a_factor_that_singles_out_clusters_is_not_trusted():
    table = designs.with_factors(0)
    result = analyze(table, target="y", cluster="site", force=["site"])
    assert "'site[b]'" in codes(result)["cluster_absorbed"].message
    assert "'x1'" not in codes(result)["cluster_absorbed"].message


def test_a_factor_with_more_levels_than_clusters_has_no_test():
    table = {**designs.with_factors(0), "g": np.arange(48) % 2}
    result = analyze(table, target="y", cluster="g", force=["site"])
    assert result.factors[0].p_value is None
    assert "'site'" in codes(result)["factor_test_undefined"].message


def test_unequal_variances_are_named_and_the_remedy_clears_them():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((400, 4))
    y = X[:, 0] + X[:, 1] + X[:, 0] ** 2 * rng.standard_normal(400)
    result = analyze(X, y)
    notice = codes(result)["unequal_variances"]
    assert ("'x1'" in notice.message, "'x2'" in notice.message, "robust" in notice.message) == (
        True,
        False,
        True,
    )
    assert result.exact
    assert "is exact" not in str(result)
    assert not analyze(X, y, **result.options | notice.remedies[0].options).warnings


def test_the_bound_that_spares_a_tall_table_its_leverages_changes_no_warning(monkeypatch):
    def warnings():
        rng, found = np.random.default_rng(0), []
        for growth in np.linspace(0.1, 0.4, 30):
            X = rng.standard_normal((3000, 3)) @ np.triu(np.ones((3, 3)))
            y = X[:, 0] + np.exp(growth * X[:, 0]) * rng.standard_normal(3000)
            found.append(analyze(X, y, steps=1).warnings)
        return found

    with_bound = warnings()
    monkeypatch.setattr("core.linear.variance_check._USEFUL_BOUND", 2)
    assert with_bound == warnings()
    assert 5 < sum(map(bool, with_bound)) < 25


@pytest.mark.parametrize(
    ("mean", "shift", "warns"), [(2, 0, True), (150, 0, False), (2, 0.5, False), (2, -3, False)]
)
def test_counts_get_a_warning_that_names_their_family(mean, shift, warns):
    rng = np.random.default_rng(0)
    found = codes(analyze(rng.standard_normal((60, 3)), rng.poisson(mean, 60) + shift))
    assert ("count_response" in found and "family=poisson" in found["count_response"].message) == warns


def test_an_offset_is_taken_from_a_gaussian_response():
    table = designs.numeric(0)
    shift = np.linspace(0, 9, 40)
    result = analyze({**table, "y": table["y"] + shift, "o": shift}, target="y", offset="o")
    expected = analyze(table, target="y")
    assert [c.p_value for c in result.coefficients] == pytest.approx(
        [c.p_value for c in expected.coefficients]
    )


@pytest.mark.parametrize("seed", range(8))
def test_levels_that_no_residual_varies_get_no_unadjusted_test(seed):
    random, levels = np.random.default_rng(seed), np.arange(30) % 3
    response = np.where(levels == 2, random.standard_normal(30), random.standard_normal(3)[levels])
    table = {"g": np.array(list("abc"))[levels], "x": random.standard_normal(30), "y": response}
    rows = {each.name: each for each in analyze(table, target="y", robust=True, steps=1).unadjusted}
    assert rows["g[b]"].p_value is None
    assert rows["g[c]"].p_value > 0
