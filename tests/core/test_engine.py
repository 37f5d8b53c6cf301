"""The engine's short cuts must change nothing: the reordered factor, the tree of models and the memo."""

import gc

import numpy as np
import pytest

from core import Control, analyze
from core.homotopy import envelope, tree
from core.homotopy.fit import load_line, make_fit, move_to, swept_columns
from core.homotopy.gram import columns_of, make_gram
from core.homotopy.term_sets import term_set
from core.linear.sample import Sample
from core.runtime import threads
from core.selection.forward import procedure as forward
from core.selection.stepwise import memo
from core.selection.stepwise import procedure as stepwise


@pytest.mark.parametrize("widths", [[1] * 30, [1, 4, 2, 1, 6, 3, 1, 5, 2]], ids=["columns", "factors"])
@pytest.mark.parametrize("correlation", [0.0, 0.999])
def test_a_fit_stays_exact_through_thousands_of_moves(widths, correlation):
    rng, starts = np.random.default_rng(0), np.cumsum([0, *widths])
    X = np.sqrt(1 - correlation) * rng.standard_normal((60, starts[-1]))
    X += np.sqrt(correlation) * rng.standard_normal((60, 1))
    X /= np.linalg.norm(X, axis=0)
    line, model = rng.standard_normal((2, 60)), set()
    fit = make_fit(make_gram(X, starts, X.T @ X), Control().stop_flag)
    load_line(fit, line @ X)
    for move in range(3000):
        model ^= set(rng.integers(len(widths), size=3).tolist())
        move_to(fit, term_set(model, len(widths)))
        if move % 100 == 99:
            inside = columns_of(fit.gram, sorted(model))
            assert swept_columns(fit).tolist() == inside.tolist()
            inverse = np.linalg.pinv(X[:, inside])
            left = X - X[:, inside] @ (inverse @ X)
            pivots, values = (left**2).sum(axis=0), line @ left
            pivots[inside], values[:, inside] = -(inverse**2).sum(axis=1), line @ inverse.T
            np.testing.assert_allclose(fit.pivot, pivots, rtol=1e-9)
            np.testing.assert_allclose(fit.value, values, atol=1e-9 * np.abs(values).max())


def with_many_factors(seed):
    """`region` is a coarser form of the first factor, so some models have dormant columns."""
    rng = np.random.default_rng(seed)
    codes = [rng.permutation(np.arange(150) % levels) for levels in (12, 9, 7, 5, 4)]
    X = rng.standard_normal((2, 150))
    y = 0.3 * X.sum(axis=0) + rng.standard_normal(150) + sum(rng.normal(0, 0.4, 12)[each] for each in codes)
    factors = {f"f{index}": np.char.add("l", each.astype(str)) for index, each in enumerate(codes)}
    return {
        "x1": X[0],
        "x2": X[1],
        **factors,
        "region": np.char.add("r", (codes[0] // 4).astype(str)),
        "y": y,
    }


def numbers(result):
    ends = [end for each in result.coefficients for piece in each.truncation_region for end in piece]
    ends += [end for each in result.coefficients for end in each.confidence_interval]
    return np.array(ends + [each.p_value for each in result.coefficients + result.factors], float)


OPTIONS = pytest.mark.parametrize("options", [{}, {"start": "full"}, {"p_enter": 0.2}, {"steps": 5}], ids=str)


@OPTIONS
def test_the_tree_gives_the_numbers_of_a_fit_that_moves(options, monkeypatch):
    monkeypatch.setattr(forward, "_has_few_wide_terms", lambda widths: True)
    trees = []
    for procedure in (forward, stepwise):
        monkeypatch.setattr(
            procedure, "make_tree", lambda *args: trees.append(tree.make_tree(*args)) or trees[-1]
        )
    shared = analyze(with_many_factors(0), target="y", **options)
    assert any(each.filled.any() for each in trees)
    monkeypatch.setattr(tree, "_LEAST_MEAN_WIDTH", np.inf)
    moved = analyze(with_many_factors(0), target="y", **options)
    np.testing.assert_allclose(numbers(shared), numbers(moved), rtol=1e-6)


@OPTIONS
def test_what_the_tree_happens_to_hold_changes_no_bit(options, monkeypatch):
    monkeypatch.setattr(forward, "_has_few_wide_terms", lambda widths: True)
    table = with_many_factors(1)
    alone = analyze(table, target="y", control=Control(threads=1), **options)
    monkeypatch.setattr(threads, "_WORTH_A_THREAD_SECONDS", 0)
    assert analyze(table, target="y", control=Control(threads=3), **options) == alone
    monkeypatch.setattr(tree, "_NODE_BYTES", 0)  # so that it is emptied again and again
    assert analyze(table, target="y", control=Control(threads=1), **options) == alone


@pytest.mark.parametrize("options", [{}, {"p_enter": 0.2}], ids=str)
@pytest.mark.parametrize(
    ("module", "name", "value"), [(stepwise, "_PADDING", 1e6), (memo, "_MOST_MOVES", 20)]
)
def test_a_memo_that_keeps_every_move_or_forgets_at_once_gives_the_same(
    module, name, value, options, monkeypatch
):
    rng = np.random.default_rng(0)
    X, y = rng.standard_normal((80, 35)), rng.standard_normal(80)
    usual = numbers(analyze(X, y, **options))
    monkeypatch.setattr(module, name, value)
    np.testing.assert_allclose(numbers(analyze(X, y, **options)), usual, rtol=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_favourites_change_no_piece_of_an_envelope(seed):
    random, count = np.random.default_rng(seed), 60
    at_origin, slope = random.standard_normal((2, count + 1))
    originals = random.integers(count, size=count + 1)  # so that many moves are copies, but for rounding
    at_origin, slope = (
        each[originals] * (1 + 1e-15 * random.standard_normal(count + 1)) for each in (at_origin, slope)
    )
    scores = np.array([at_origin**2, 2 * at_origin * slope, slope**2, np.ones(count + 1), np.ones(count + 1)])
    scores[:3, -1], scores[0, random.integers(count, size=5)] = (-1, 0, 0), envelope.FORBIDDEN
    favourites = random.permutation(count)[: random.integers(1, count)]
    for low, high in ((-1e30, 1e30), (3.0, 1e30), (-0.1, 0.1), *np.sort(3 * random.standard_normal((9, 2)))):
        plain, quick = envelope.make_envelope(count), envelope.make_envelope(count)
        pieces = envelope.split_interval(scores, low, high, plain)
        assert envelope.split_favouring(scores, favourites, low, high, quick) == pieces
        assert quick.winners[:pieces].tolist() == plain.winners[:pieces].tolist()
        np.testing.assert_allclose(quick.ends[: pieces + 1], plain.ends[: pieces + 1], rtol=1e-9)


@pytest.mark.parametrize("options", [{}, {"steps": 2}, {"candidates": [1, 2]}, {"estimand": "full"}], ids=str)
def test_the_data_are_freed_without_waiting_for_the_collector(options):
    def samples_alive():
        return sum(type(each) is Sample for each in gc.get_objects())

    table = with_many_factors(0)
    analyze(table, target="y", **options)
    gc.disable()
    try:
        before = samples_alive()
        analyze(table, target="y", **options)
        assert samples_alive() == before
    finally:
        gc.enable()
