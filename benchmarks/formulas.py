"""`y ~ .^2` with p-values and intervals, against R's step(), which selects: python -m benchmarks.formulas

Both run on one thread, from the empty model, and are timed by the processor's clock.
"""

from collections.abc import Iterable
from statistics import median

import numpy as np

from benchmarks.jobs import Job, duration, print_row, run_parts, spread, timed, verdict
from benchmarks.peers import r_step_formula

FORMULA = "y ~ .^2"
TARGET = 0.2
SEEDS = range(5)

Model = set[frozenset[str]]


def _data(job: Job, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Two of the true columns' interactions matter as much as the columns do."""
    X, y = job.data(seed)
    return X, y + 0.25 * (X[:, 0] * X[:, 1] + X[:, 2] * X[:, 3])


def _model(terms: Iterable[str]) -> Model:
    return {frozenset(term.split(":")) for term in terms}


def _ours(job: Job, X: np.ndarray, y: np.ndarray) -> tuple[float, Model]:
    times = []
    for _ in range(3):
        result, seconds = timed(job.run, X, y)
        times.append(seconds)
    return median(times), _model(result.selected)


def compare(job: Job) -> None:
    rounds = []
    for seed in SEEDS:
        X, y = _data(job, seed)
        (ours, selected), (theirs, expected) = _ours(job, X, y), r_step_formula(X, y, FORMULA)
        assert selected == _model(expected), "step() selected another model"
        rounds.append((len(selected), ours, theirs, ours / theirs))
    terms, ours, theirs, ratio = np.median(rounds, axis=0)
    ratios = [each[-1] for each in rounds]
    print_row(
        f"{job}, {job.true_count} true columns",
        f"{terms:g}",
        duration(ours),
        duration(theirs),
        spread(ratios),
        verdict(ratio, TARGET),
    )


def interactions() -> None:
    print_row("job", "terms selected", "poststep", "step()", "ratio", "target", header=True)
    for true_count in (5, 15):
        compare(Job(500, 15, true_count, {"formula": FORMULA}))


if __name__ == "__main__":
    run_parts(__doc__, interactions)
