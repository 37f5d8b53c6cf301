"""estimand=full and contrasts, against plain selection that is rerun along each line."""

import math

import numpy as np
import pytest
from scipy import stats

from core import analyze
from core.errors import OptionError
from core.selection.stepwise.certainty import Bounds
from tests.support import designs, likelihoods
from tests.support.oracle import Oracle

CASES = {
    "both, unknown sigma": {},
    "backward": {"direction": "backward", "sigma": 1},
    "p-values from full": {"criterion": "p_value", "start": "full", "sigma": 1},
    "forward only, capped": {"direction": "forward", "max_steps": 2, "sigma": 1},
    "forward": {"steps": 3},
    "forward_cv": {"candidates": [1, 3], "folds": 2},
}
CONTRAST = {"site[b]": 2.0, "site[c]": -1.0, "x1": 0.5}
CONTRAST_TEXT = "2*site[b] - site[c] + x1/2"


class Combinations(Oracle):
    """A label is a mapping from columns to weights. With `needed`, it is tested in the full model."""

    needed = None

    def select(self, y):
        model, event = super().select(y)
        return model, (event if self.needed is None else self.needed <= model)

    def contrast(self, weights):
        labels = self.labels(self.model if self.needed is None else frozenset(self.names))
        rows = np.linalg.pinv(self.matrix(labels))
        eta = sum(weight * rows[labels.index(label)] for label, weight in weights.items())
        return eta, eta @ self.y, self.sigma * math.sqrt(eta @ eta)


def assert_matches(oracle, found, weights):
    _, estimate, error = oracle.contrast(weights)
    assert (found.estimate, found.std_error) == pytest.approx((estimate, error), rel=1e-8)
    pivot = oracle.pivot(weights, 0.0)
    assert found.p_value == pytest.approx(2 * min(pivot, 1 - pivot), rel=2e-3, abs=1e-8)
    assert oracle.pivot(weights, found.confidence_interval[1]) == pytest.approx(0.025, rel=2e-3)


@pytest.mark.parametrize("case", CASES)
def test_only_the_terms_own_selection_is_held_fixed(case):
    table = designs.numeric(4, p=5)
    result = analyze(table, target="y", estimand="full", **CASES[case])
    oracle, weakest = Combinations(table, result.options), max(result.coefficients, key=lambda c: c.p_value)
    oracle.needed, oracle.event = {weakest.name}, True
    assert_matches(oracle, weakest, {weakest.name: 1.0})
    assert oracle.pivot({weakest.name: 1.0}, weakest.selective_estimate) == pytest.approx(0.5, abs=2e-3)
    selected = analyze(table, target="y", **CASES[case])
    for full, plain in zip(result.coefficients, selected.coefficients, strict=True):
        assert (full.naive_estimate, full.naive_p_value) == pytest.approx(
            (plain.estimate, plain.naive_p_value)
        )


@pytest.mark.parametrize("estimand", ["selected", "full"])
def test_a_contrast_has_a_line_of_its_own(estimand):
    table = designs.with_factors(0)
    result = analyze(table, target="y", sigma=1, contrasts=CONTRAST_TEXT, estimand=estimand)
    oracle = Combinations(table, result.options)
    if estimand == "full":
        oracle.needed, oracle.event = {"site", "x1"}, True
    assert [(each.name, each.term) for each in result.contrasts] == [(CONTRAST_TEXT, "site, x1")]
    assert_matches(oracle, result.contrasts[0], CONTRAST)


@pytest.mark.parametrize("family", likelihoods.FAMILIES)
def test_a_likelihoods_region_is_where_the_term_is_selected(family):
    table, options = likelihoods.table_for(family, 1, n=60, p=3)
    result, oracle = analyze(table, estimand="full", **options), likelihoods.Oracle(table, options)
    each = min(
        (c for c in result.coefficients if c.term != "site"), key=lambda c: abs(c.estimate / c.std_error)
    )
    error, shift = oracle.line(set(oracle.blocks), each.name)
    assert each.std_error == pytest.approx(error, rel=1e-5)
    ends = [end for piece in each.truncation_region for end in piece if end not in each.traced_span]
    assert ends
    for z in (end + side * 0.01 * error for end in ends for side in (-1, 1)):
        is_inside = any(low < z < high for low, high in each.truncation_region)
        assert (each.term in oracle.select((z - each.estimate) / error * shift)[1]) == is_inside


def test_a_forced_term_gets_the_full_models_ordinary_test():
    table = designs.numeric(0)
    forced = analyze(table, target="y", estimand="full", force="x5").coefficients
    ordinary = analyze(table, target="y", start="full", max_steps=0).coefficients
    ours, theirs = (next(each for each in group if each.name == "x5") for group in (forced, ordinary))
    assert ours.p_value == pytest.approx(theirs.naive_p_value)
    assert ours.confidence_interval == pytest.approx(theirs.naive_confidence_interval)
    assert ours.p_value == pytest.approx(2 * stats.t.sf(abs(ours.estimate / ours.std_error), 32))


@pytest.mark.parametrize(
    ("table", "options", "code", "name"),
    [
        (designs.with_interactions(0), {"formula": "y ~ x1 * x2 + x3"}, "full_margin", "x1"),
        (designs.with_copies(0), {"target": "y", "exclude": "sum", "force": "x1"}, "full_aliased", "x1"),
    ],
)
def test_a_coefficient_without_meaning_in_the_full_model_has_no_figures(table, options, code, name):
    result = analyze(table, estimand="full", **options)
    each = next(each for each in result.coefficients if each.name == name)
    assert (each.estimate, each.p_value, each.confidence_interval) == (None, None, None)
    assert each.naive_estimate is not None
    assert repr(name) in next(notice.message for notice in result.warnings if notice.code == code)
    assert any(other.p_value for other in result.coefficients)


@pytest.mark.parametrize(
    ("shape", "options", "words"),
    [((40, 7), {"conditioning": "carve"}, "Remove conditioning"), ((10, 12), {}, "Offer fewer features")],
)
def test_what_it_cannot_answer_is_refused(shape, options, words):
    with pytest.raises(OptionError, match=words):
        analyze(designs.numeric(0, *shape), target="y", estimand="full", **options)


def test_a_useless_interval_is_named_with_the_remedy_that_can_work():
    def warned(table, **options):
        result = analyze(table, target="y", **options)
        named = " ".join(each.message for each in result.warnings if each.code == "fragile_interval")
        for each in result.coefficients:
            (low, high), ordinary = each.confidence_interval, np.ptp(each.naive_confidence_interval)
            is_sound = None not in (low, high) and each.std_error <= high - low <= 3 * ordinary
            assert (repr(each.name) in named) != (is_sound and low <= each.estimate <= high)
        return [each.remedies[0].options for each in result.warnings if each.code == "fragile_interval"]

    narrow = [remedy for seed in range(10) for remedy in warned(designs.numeric(seed))]
    wide = [remedy for seed in range(5) for remedy in warned(designs.numeric(seed, 14, 40), steps=3, sigma=1)]
    assert {remedy["estimand"] for remedy in narrow} == {"full"}
    assert {remedy["conditioning"] for remedy in wide} == {"hybrid"}


@pytest.mark.parametrize(
    ("rows", "options", "is_warned"),
    [
        (60, {}, False),
        (60, {"estimand": "full"}, True),
        (130, {"estimand": "full"}, False),
        (130, {"estimand": "full", "robust": True}, True),
    ],
)
def test_a_full_cox_model_needs_more_events(rows, options, is_warned):
    table, roles = likelihoods.table_for("cox", 0, n=rows)
    assert ("few_events" in [each.code for each in analyze(table, **roles, **options).warnings]) == is_warned


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"start": "full"},
        {"criterion": "bic", "force": ["x2"]},
        {"max_steps": 4},
        {"robust": True},
        {"sigma": 1},
    ],
    ids=str,
)
@pytest.mark.parametrize(("rows", "shared"), [(45, 0.0), (60, 1.5), (400, 0.5)])
def test_skipping_what_is_certain_changes_no_figure(rows, shared, options, monkeypatch):
    def figures():
        result = analyze(X, y, estimand="full", **options)
        ends = [end for each in result.coefficients for end in each.confidence_interval]
        ends += [end for each in result.coefficients for piece in each.truncation_region for end in piece]
        return np.array(ends + [each.p_value for each in result.coefficients], float)

    random = np.random.default_rng(rows)
    X = random.standard_normal((rows, 16)) + shared * random.standard_normal((rows, 1))
    y = X[:, :8] @ np.linspace(-4, 4, 8) / math.sqrt(rows) + random.standard_normal(rows)
    bounded = figures()
    monkeypatch.setattr(Bounds, "apply_to", lambda *_: False)
    np.testing.assert_allclose(bounded, figures(), rtol=1e-9)
