"""The option `resamples`."""

import itertools
from collections import Counter

import numpy as np
import pytest

from core import Control, analyze, solve
from core.errors import OptionError, Stopped
from core.families import family_of
from core.families.links.concordance import Ranked, concordance
from core.options import parse_options
from core.prepare import prepare
from core.stability.samples import Sampler
from tests.support.patients import FEATURES, RESPONSES, patients

DATA = patients(100)


def design_of(family="gaussian", data=DATA, **options):
    return prepare(data, options=parse_options({"features": FEATURES} | RESPONSES[family] | options))


def draws(design, count):
    sampler = Sampler(design, family_of(design.options).link)
    return [sampler.draw(np.random.default_rng([design.options.seed, 2, number])) for number in range(count)]


def r_squared(y, fitted):
    return 1 - np.sum((y - fitted) ** 2) / np.sum((y - np.mean(y)) ** 2)


def auc(y, fitted):
    return np.mean(np.sign(np.subtract.outer(fitted[y == 1], fitted[y == 0]))) / 2 + 0.5


@pytest.mark.parametrize(
    ("family", "measure", "options"),
    [
        ("gaussian", r_squared, {}),
        ("gaussian", r_squared, {"method": "lasso", "penalty": 0.5}),
        ("binomial", auc, {"steps": 2}),
    ],
)
def test_it_is_a_loop_of_whole_analyses(family, measure, options):
    design, target = design_of(family, resamples=12, seed=5, **options), RESPONSES[family]["target"]
    found, models, gaps = solve(design), Counter(), []
    for _, rows in draws(design, 12):
        sample = {name: np.array(cells)[rows] for name, cells in DATA.items()}
        again = solve(design_of(family, sample, **options))
        models[tuple(again.selected)] += 1 / 12
        own, original = (
            measure(np.array(each[target]), again.predict(each).round(12)) for each in (sample, DATA)
        )
        gaps.append(own - original)
    stability = found.stability
    assert len(models) > 1
    assert {tuple(each.terms): each.frequency for each in stability.models} == pytest.approx(
        dict(models.most_common(10))
    )
    assert {each.term: each.frequency for each in stability.terms} == pytest.approx(
        {term: sum(share for terms, share in models.items() if term in terms) for term in FEATURES}
    )
    assert stability.selected_frequency == pytest.approx(models[tuple(found.selected)])
    apparent = measure(np.array(DATA[target]), found.predict(DATA).round(12))
    assert stability.performance.corrected == pytest.approx(apparent - np.mean(gaps))


@pytest.mark.parametrize(
    ("family", "options"),
    [
        ("gaussian", {"conditioning": "carve"}),
        ("gaussian", {"method": "lasso_cv", "covariance": DATA["years"]}),
        ("poisson", {"conditioning": "split", "weights": "w"}),
        ("cox", {"cluster": "clinic", "strata": "smoker", "entry": "start", "features": FEATURES[:3]}),
        ("ordinal", {"screen": 0.2, "direction": "backward"}),
        ("negative_binomial", {"steps": 2}),
    ],
)
def test_it_is_seeded_and_changes_no_test(family, options):
    found = solve(design_of(family, resamples=8, **options), Control(threads=1))
    assert found.stability.resamples == 8
    assert found == solve(design_of(family, resamples=8, **options), Control(threads=3))
    assert found.stability != solve(design_of(family, resamples=8, seed=1, **options)).stability
    assert found.coefficients == solve(design_of(family, **options)).coefficients


def test_clusters_are_drawn_whole_and_a_copy_is_a_cluster_of_its_own():
    design = design_of(cluster="clinic")
    ((sample, rows),) = draws(design, 1)
    assert np.bincount(sample.clusters).tolist() == [4] * 25
    assert (
        len(set(zip(sample.clusters, design.clusters[rows], strict=True)))
        == 25
        > len(set(design.clusters[rows]))
    )


def test_matched_sets_are_drawn_whole():
    design = design_of("binomial", target="case", strata="set", resamples=4)
    ((sample, _),) = draws(design, 1)
    assert np.bincount(sample.strata).tolist() == [4] * 25
    assert np.bincount(sample.strata, sample.response).tolist() == [1] * 25
    assert solve(design).stability.unit == "matched sets"


def test_a_sample_may_lack_a_rare_level_of_the_response():
    found = solve(design_of("ordinal", DATA | {"grade": [4, *DATA["grade"][1:]]}, steps=1, resamples=10))
    assert found.stability.resamples == 10


def test_subjects_are_drawn_where_weights_count_them():
    table = {"dose": [0, 1, 2, 3], "noise": [1, 0, 0, 1], "ill": [0.1, 0.3, 0.6, 0.8], "trials": [50] * 4}
    design = design_of("binomial", table, features=["dose", "noise"], weights="trials", resamples=20)
    events = [sample.weights @ sample.response for sample, _ in draws(design, 500)]
    assert (np.mean(events), np.std(events)) == pytest.approx((90, (200 * 0.45 * 0.55) ** 0.5), rel=0.08)
    stability = solve(design).stability
    assert (stability.unit, stability.terms[0].term, stability.terms[0].frequency) == ("subjects", "dose", 1)


def test_a_sample_without_events_is_counted_and_left_out():
    found = solve(design_of("binomial", DATA | {"ill": [1] + [0] * 99}, features=["noise"], resamples=20))
    assert 0 < found.stability.failed == 20 - found.stability.resamples
    (warning,) = [each for each in found.warnings if each.code == "resamples_failed"]
    assert warning.message.startswith(f"{found.stability.failed} of the 20")


def test_it_reports_progress_and_can_be_stopped():
    def stop_among_the_samples(done, total):
        if (done, total) == (3, 500):
            control.stop()

    control = Control(on_progress=stop_among_the_samples)
    with pytest.raises(Stopped):
        solve(design_of(resamples=500), control)


def test_related_rows_are_refused():
    with pytest.raises(OptionError, match="cluster instead"):
        analyze(DATA, target="score", features=FEATURES, resamples=5, covariance=np.eye(100) + 0.1)


@pytest.mark.parametrize("seed", range(5))
def test_concordance_counts_every_pair(seed):
    random = np.random.default_rng(seed)
    predictor, own, theirs, strata = (random.integers(top, size=30) for top in (9, 6, 6, 2))
    cases, others = random.uniform(size=(2, 30))
    pairs = [
        (i, j)
        for i, j in itertools.product(range(30), repeat=2)
        if theirs[j] > own[i] and strata[i] == strata[j]
    ]
    expected = np.average(
        [np.sign(predictor[i] - predictor[j]) / 2 + 0.5 for i, j in pairs],
        weights=[cases[i] * others[j] for i, j in pairs],
    )
    assert concordance(predictor, Ranked(own, cases), [Ranked(theirs, others)], strata) == pytest.approx(
        expected
    )


def test_drawing_counted_subjects_keeps_tied_times_tied():
    rng = np.random.default_rng(0)
    table = {"x": rng.standard_normal(60), "time": np.tile([0.1, 0.7, 1.1], 20), "w": rng.integers(1, 9, 60)}
    options = parse_options({"target": "time", "family": "cox", "event": "died", "weights": "w"})
    design = prepare(table | {"died": rng.random(60) < 0.6}, options=options)
    sample, rows = Sampler(design, family_of(options).link).draw(rng)
    assert (sample.response == design.response[rows]).all()
