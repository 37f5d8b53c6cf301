"""Every remedy that a warning offers gives a result, whatever the method and the family."""

import itertools
from collections import Counter

import numpy as np
import pytest

from core import analyze
from core.errors import InputError

ROWS = 90
METHODS = {
    "aic": {},
    "backward": {"direction": "backward", "p_remove": 0.1},
    "forward": {"steps": 3},
    "forward_cv": {"candidates": [2, 3], "folds": 2},
    "lasso": {"method": "lasso", "penalty": 0.04},
    "lasso_cv": {"penalties": [0.02, 0.08], "folds": 2},
    "screened": {"screen": 0.5, "sigma": None},
    "subsets": {"max_terms": 2},
}
VARIANTS = (
    {},
    {"robust": True},
    {"conditioning": "carve", "reserve": 0.05},
    {"conditioning": "hybrid"},
    {"estimand": "full"},
    {"weights": "w"},
    {"conditioning": "history"},
    {"conditioning": "split"},
)


def awkward_table(seed):
    """Skewed, collinear and coded columns, a rare level, unequal variances and overdispersed counts."""
    rng = np.random.default_rng(seed)
    a, b, c, noise = rng.standard_normal((4, ROWS))
    risk = np.exp(0.9 * a + 0.4 * b)
    site = np.where(np.arange(ROWS) < 3, "rare", rng.choice(["north", "south"], ROWS))
    return {
        "a": a,
        "near_a": a + 0.4 * b,
        "skewed": np.exp(c),
        "coded": np.where(np.arange(ROWS) % 15 == 7, 999, rng.integers(1, 40, ROWS)),
        "site": site,
        "amount": 3 * np.log(risk) + noise * np.exp(a),
        "visits": rng.poisson(risk * rng.gamma(1, size=ROWS)),
        "ill": (rng.random(ROWS) < risk / (1 + risk)) & (site != "rare"),
        "fate": np.where(rng.random(ROWS) < risk / (1 + risk), "Died", "Survived"),
        "time": rng.exponential(1 / risk),
        "censored": (rng.random(ROWS) < 0.3) * 1,
        "w": rng.uniform(0.5, 2, ROWS),
        "even": rng.binomial(4, risk / (1 + risk)),
        "grade": np.where(site == "rare", 0, np.digitize(np.log(risk) + noise, [-1, 0, 1])),
        "rating": np.where(np.arange(ROWS) % 20 == 9, 99, np.digitize(a + noise, [-1, 1])),
        "set": np.arange(ROWS) // 3,
        "case": (np.log(risk) + rng.gumbel(size=ROWS)).reshape(-1, 3).argsort().argsort().ravel() == 2,
    }


RESPONSES = {
    "measurement": {"target": "amount"},
    "counts as a measurement": {"target": "visits"},
    "yes or no as a measurement": {"target": "ill", "sigma": 0.5},
    "separated": {"target": "ill", "family": "binomial"},
    "inverted": {"target": "fate", "family": "binomial"},
    "overdispersed": {"target": "visits", "family": "poisson"},
    "censored": {"target": "time", "event": "censored", "family": "cox"},
    "matched": {"target": "case", "family": "binomial", "strata": "set"},
    "negative binomial": {"target": "visits", "family": "negative_binomial"},
    "no overdispersion": {"target": "even", "family": "negative_binomial"},
    "ordered": {"target": "grade", "family": "ordinal"},
    "ordered with a code": {"target": "rating", "family": "ordinal"},
}


def merged(request, changes):
    """As a remedy's record says: a list adds to the option's list, and null removes an option."""
    lists = {
        name: [*request.get(name, ()), *value] for name, value in changes.items() if isinstance(value, list)
    }
    return {name: value for name, value in (request | changes | lists).items() if value is not None}


def remedies_applied(table, request):
    """The codes of the warnings whose remedies were tried."""
    try:
        result = analyze(table, **request)
    except InputError:  # these options don't go together
        return
    for notice in result.warnings:
        for remedy in notice.remedies:
            try:
                analyze(table, **merged(request, remedy.options))
            except InputError as error:
                pytest.fail(f"{notice.code} offers {remedy.options} for {request}, but: {error}")
            yield notice.code


@pytest.mark.slow
@pytest.mark.parametrize("response", RESPONSES)
def test_each_remedy_gives_a_result(response):
    applied = Counter()
    for seed, (method, variant) in enumerate(itertools.product(METHODS.values(), VARIANTS)):
        whole, request = awkward_table(seed), merged(method | variant, RESPONSES[response])
        roles = map(request.get, ("target", "event", "weights", "strata"))
        table = {name: whole[name] for name in ("a", "near_a", "skewed", "coded", "site", *roles) if name}
        applied.update(remedies_applied(table, request))
    assert len(applied) >= 3, applied


@pytest.mark.parametrize(
    ("scope", "is_offered"),
    [
        ({}, True),
        ({"formula": "ill ~ .^2", "max_steps": 2}, True),
        ({"groups": {"both": ["a", "id"]}}, True),
        ({"steps": 2}, False),
        ({"features": ["a", "id"]}, False),
        ({"force": ["id"]}, False),
        ({"start_terms": ["id"]}, False),
        ({"contrasts": ["a - id"]}, False),
        ({"formula": "ill ~ a + id"}, False),
        ({"formula": "ill ~ a + I(id + 1)"}, False),
        ({"exclude": ["a"]}, False),
    ],
)
def test_leaving_a_column_out_is_offered_where_it_works(scope, is_offered):
    whole = awkward_table(0)
    table = {"id": np.arange(ROWS), "a": whole["a"], "ill": whole["ill"]}
    request = {"family": "binomial", **({} if "formula" in scope else {"target": "ill"}), **scope}
    assert "identifier_column" in [each.code for each in analyze(table, **request).warnings]
    assert ("identifier_column" in set(remedies_applied(table, request))) == is_offered


def test_another_family_is_not_offered_where_its_search_would_never_end():
    rng = np.random.default_rng(0)
    for columns, is_offered in ((5, True), (21, False)):
        X = rng.standard_normal((200, columns))
        y = X @ np.ones(columns) + rng.logistic(size=200) > 0
        (notice,) = (
            each
            for each in analyze(X, y, method="subsets", conditioning="split").warnings
            if each.code == "binary_response"
        )
        assert any("family" in each.options for each in notice.remedies) == is_offered


def awkward_fit(seed):
    """With an intercept on offer, correlated estimates, a factor, an interaction and few clusters."""
    rng, names = np.random.default_rng(seed), ["(Intercept)", "a", "b", "a:b", "north", "south", "c"]
    root = np.eye(len(names)) + rng.normal(0, 0.4, (len(names), len(names)))
    estimates = root @ rng.standard_normal(len(names)) + [4, 3, 2, 0, 2, -2, 0]
    fit = {"names": names, "estimates": estimates, "covariance": root @ root.T, "size": 200}
    return fit | {"terms": {"site": ["north", "south"]}} | ({"clusters": 8, "df": 7} if seed % 3 else {})


def test_each_remedy_gives_a_result_from_a_fit():
    applied = Counter()
    scopes = ({}, {"features": ["(Intercept)", "a", "c"]}, {"start_terms": ["(Intercept)"]})
    for seed, (method, variant) in enumerate(itertools.product(METHODS.values(), VARIANTS)):
        request = merged(method | variant, scopes[seed % 3] | {"fit": awkward_fit(seed)})
        applied.update(remedies_applied(None, request))
    assert {"intercept_offered", "fragile_interval"} <= set(applied), applied


@pytest.mark.slow
@pytest.mark.parametrize("response", ["measurement", "separated", "overdispersed"])
def test_each_remedy_gives_a_result_from_stacked_tables(response):
    applied, roles = Counter(), RESPONSES[response]
    for seed, (method, variant) in enumerate(zip(METHODS.values(), VARIANTS[::-1], strict=True)):
        whole, rng = awkward_table(seed), np.random.default_rng(seed)
        table = {name: np.tile(whole[name], 3) for name in ("a", "near_a", "coded", "w", roles["target"])}
        table |= {"a": table["a"] + rng.normal(0, 0.1, 3 * ROWS), ".imp": np.arange(3 * ROWS) // ROWS + 1}
        for more in ({}, {"imputation": ".imp"}):
            applied.update(remedies_applied(table, merged(method | variant, roles | more)))
    assert {"imputation_ignored", "missing_code"} <= set(applied), applied
