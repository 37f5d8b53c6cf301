"""The forecast: what it sees in the data, and how it orders jobs. Its benchmark holds it to the clock."""

import math
import subprocess
import sys

import numpy as np
import pytest

from core import Control
from core.cost import estimated_seconds
from core.options import choices_of, parse_options
from core.pipeline import study_maker
from core.prepare import prepare

RESPONSES = {
    "gaussian": lambda rng, eta: {"y": rng.normal(eta)},
    "binomial": lambda rng, eta: {"y": eta + rng.logistic(size=len(eta)) > 0},
    "cox": lambda rng, eta: {"y": rng.exponential(np.exp(-eta)), "event": rng.random(len(eta)) < 0.7},
}


def design_of(family="gaussian", *, effects=0, rows=600, columns=30, shared=0.0, **options):
    rng = np.random.default_rng(0)
    X = rng.standard_normal((columns, rows)) + shared * rng.standard_normal(rows)
    eta = 0.4 * (-1.0) ** np.arange(effects) @ X[:effects]
    table = {f"x{place}": column for place, column in enumerate(X)} | RESPONSES[family](rng, eta)
    roles = {"target": "y", "family": family, "event": "event" if "event" in table else None}
    return prepare(table, options=parse_options(roles | options))


def likely_terms(design):
    family, method, *_ = choices_of(design.options)
    return int(method.likely_kept(family.outlook(design)).sum())


@pytest.mark.parametrize("family", RESPONSES)
@pytest.mark.parametrize("effects", [1, 15])
@pytest.mark.parametrize("options", [{}, {"criterion": "bic"}, {"method": "screen"}, {"shared": 2.0}])
def test_a_glance_tells_about_how_many_terms_will_be_selected(family, effects, options):
    design = design_of(family, effects=effects, **options)
    study = study_maker(design, Control())(None)
    assert abs(likely_terms(design) - (len(study.select().selection.terms) - study.layout.forced_count)) <= 3


def test_a_large_factor_counts_only_if_it_has_an_effect():
    rng = np.random.default_rng(0)
    codes, x, noise = rng.integers(200, size=4000), *rng.standard_normal((2, 4000))
    options = parse_options({"target": "y", "categorical": "site"})
    idle, telling = (
        estimated_seconds(prepare({"site": codes, "x": x, "y": x + noise + effect}, options=options))
        for effect in (0, rng.standard_normal(200)[codes])
    )
    assert telling > 5 * idle


@pytest.mark.parametrize("family", RESPONSES)
def test_more_work_is_forecast_to_take_longer(family):
    usual = estimated_seconds(design_of(family, effects=8))
    for less in ({"effects": 0}, {"effects": 8, "conditioning": "split"}):
        assert estimated_seconds(design_of(family, **less)) < usual
    for more in ({"rows": 6000}, {"columns": 120}, {"resamples": 100}, {"penalties": "path"}):
        assert estimated_seconds(design_of(family, effects=8, **more)) > usual


@pytest.mark.parametrize(
    "change",
    [
        lambda X, y: (X * 1e300, y * 1e300),
        lambda X, y: (X * 1e-300, y * 1e-300),
        lambda X, y: (np.ones_like(X), y),
        lambda X, y: (np.tile(X[:, :2], 3), y),
        lambda X, y: (X, X[:, 0]),
        lambda X, y: (np.tile(X, 100), y),
        lambda X, y: (X[:4], y[:4]),
    ],
    ids=["huge", "tiny", "constant", "copies", "exact", "wide", "four rows"],
)
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"sigma": 1e-300},
        {"method": "lasso_cv", "folds": 2},
        {"screen": 0.2},
        {"max_terms": 1},
        {"conditioning": "split", "intercept": False},
    ],
)
def test_degenerate_data_get_a_forecast_too(change, options):
    rng = np.random.default_rng(0)
    X, y = change(rng.standard_normal((30, 6)), rng.standard_normal(30))
    assert 0 < estimated_seconds(prepare(X, y, options=parse_options(options))) < math.inf


def test_all_terms_may_be_forced():
    design = design_of(columns=2, force=["x0", "x1"])
    assert likely_terms(design) == 0 < estimated_seconds(design)


def test_it_loads_neither_numba_nor_scipy():
    program = (
        "import sys; from tests.core.test_cost import *\n"
        "for family in RESPONSES:\n"
        "    for options in ({}, {'method': 'lasso_cv'}, {'screen': 0.2}, {'robust': True}):\n"
        "        estimated_seconds(design_of(family, **options))\n"
        "sys.exit(bool({'numba', 'scipy'} & set(sys.modules)))"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
