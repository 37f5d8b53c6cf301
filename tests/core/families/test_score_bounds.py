"""The bounds that spare most fits: no move may gain more than its score statistic allows."""

import numpy as np
import pytest

from core.families import family_of
from core.likelihood.bounds import best_case
from core.likelihood.choices import MoveTables
from core.likelihood.move_table import CONSTANT, MAX_CHANGE, THRESHOLD
from core.likelihood.rows import make_rows
from core.likelihood.rules import LowestCriterion
from core.options import parse_options
from core.prepare import prepare
from core.runtime.control import Control
from core.runtime.jit import kernel
from tests.support import more_models
from tests.support.likelihoods import FAMILIES, table_for

BOTH_WAYS = LowestCriterion(penalty=2.0, drops=True)


@kernel
def best_gain(statistic, max_change, adds):
    return best_case(statistic, max_change, adds)


@pytest.mark.parametrize("family", [*FAMILIES, "strata", "entry", "matched", "ordinal"])
def test_no_move_gains_more_than_its_bound(family):
    gaps = []
    for seed in range(30):
        rng = np.random.default_rng(seed)
        table, options = (table_for if family in FAMILIES else more_models.table_for)(
            family, seed, n=int(rng.choice([40, 150 if family in FAMILIES else 300])), p=5, signal=0.25
        )
        table["x2"] = np.exp(table["x2"] / table["x2"].std())  # skewed, so that the quadratic is poor
        design = prepare(table, options=parse_options(options))
        outcome = family_of(design.options).outcome()(design, np.arange(len(design.response)))
        rows, inside = make_rows(design, outcome, False, Control()), rng.random(7) < 0.5
        model, curves = 1 | sum(1 << term for term in range(7) if inside[term]), rows.curves()
        moves = MoveTables(rows.models, BOTH_WAYS, rows.models.all_terms).of(model).table
        for term in range(1, 7):
            gain = curves.fit(model, 0.0).deviance - curves.fit(model ^ 1 << term, 0.0).deviance
            alone = moves * (np.arange(7) == term)[:, None]
            alone[term, THRESHOLD] = -np.inf
            # Among rivals, a move with no chance gets a rougher bound.
            bounds = [
                best_gain(*curves.scores(model, 0.0, each)[term, [CONSTANT, MAX_CHANGE]], not inside[term])
                for each in (alone, moves)
            ]
            gaps.append((min(bounds) + curves.work.likelihood.rounding - gain) / abs(gain))
    assert min(gaps) > -1e-5
    assert np.quantile(gaps, 0.25) < 0.2  # and they are tight enough to be of use


def line_through(table, options, tested=1):
    """The rows, and the direction of one column in about its standard errors."""
    design = prepare(table, options=parse_options(options))
    outcome = family_of(design.options).outcome()(design, np.arange(len(design.response)))
    rows = make_rows(design, outcome, False, Control())
    return rows, 2 * rows.likelihood.columns[tested] + 0.002 * rows.likelihood.columns[tested + 1]


def exact_fit(rows, direction, model, t):
    """In double precision and to the last digits, as the data's own fits are."""
    return rows.shifted(t * direction).curves().fit(model, 0.0).deviance


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("nearness", [1e-1, 1e-2, 3e-3, 1e-3, 1e-4])
def test_bounds_hold_however_nearly_collinear_the_columns_are(family, nearness):
    """Somewhere along here single precision stops being enough, for a model or for a move."""
    for seed in range(4):
        table, options = table_for(family, seed, n=400, p=5, signal=0.25)
        spread = table["x1"].std()
        table["x2"] = table["x1"] + nearness * spread * table["x2"] / table["x2"].std()
        rows, direction = line_through(table, options, tested=3)
        curves, tables = rows.curves(direction), MoveTables(rows.models, BOTH_WAYS, rows.models.all_terms)
        for model in (0b0000011, 0b0000111, 0b1010111):
            statistics = curves.scores(model, 2.0, tables.of(model).table)
            before = exact_fit(rows, direction, model, 2.0)
            assert curves.fit(model, 2.0).deviance == pytest.approx(before, abs=1e-5)
            for term in range(1, 7):
                gain = before - exact_fit(rows, direction, model ^ 1 << term, 2.0)
                bound = best_gain(*statistics[term, [CONSTANT, MAX_CHANGE]], not model >> term & 1)
                assert bound > gain - 1e-5 * (1 + abs(gain))
            assert np.isfinite(statistics[3:, MAX_CHANGE]).all() or nearness < 1e-3


@pytest.mark.parametrize("family", FAMILIES)
def test_with_many_rows_one_fit_and_its_bounds_serve_along_the_line(family, monkeypatch):
    rows, direction = line_through(*table_for(family, 0, n=8000, p=5, signal=0.03))
    model, curves = 0b0001011, rows.curves(direction)
    moves = MoveTables(rows.models, BOTH_WAYS, rows.models.all_terms).of(model).table
    curves.scores(model, 0.0, moves)
    with monkeypatch.context() as patch:
        patch.setattr("core.likelihood.curves.maximise", None)
        patch.setattr("core.likelihood.curves.score_moves", None)
        point, statistics = curves.fit(model, -8.0), curves.scores(model, -8.0, moves)
    assert point.deviance == pytest.approx(exact_fit(rows, direction, model, -8.0), abs=3e-6)
    for term in range(1, 7):
        gain = point.deviance - exact_fit(rows, direction, model ^ 1 << term, -8.0)
        bound = best_gain(*statistics[term, [CONSTANT, MAX_CHANGE]], not model >> term & 1)
        assert gain - 1e-5 < bound < gain + 0.1 + abs(gain)
