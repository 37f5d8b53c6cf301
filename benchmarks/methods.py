"""Estimands and methods beside their peers: python -m benchmarks.methods [PART ...]

The parts are full, selections, lasso and function. Without any, all run.
R's procedures only select. The last part needs `make peers`.
"""

import tracemalloc
from collections.abc import Callable
from statistics import median
from typing import Any

import numpy as np

from benchmarks import families
from benchmarks.jobs import Job, duration, print_row, run_parts, seconds, verdict
from benchmarks.peers import r_method, r_step_likelihood, si4pipeline
from benchmarks.responses import options_for
from core import Control, analyze

Table = dict[str, np.ndarray]
_SEEDS = 3
_TUNED = {"method": "lasso_cv", "choose": "1se"}


def full() -> None:
    _heading()
    for job in (Job(150, 50, 20), Job(150, 50, 20, {"sigma": 1}), Job(1000, 100, 10)):
        other = Job(job.rows, job.columns, job.true_count, job.options | {"estimand": "full"})
        pairs = [
            (seconds(other.run, *job.data(seed)), seconds(job.run, *job.data(seed))) for seed in range(_SEEDS)
        ]
        _row(str(other), "`estimand=selected`", pairs, 2)
    for family in ("binomial", "cox"):
        _compare(
            family,
            1000,
            30,
            {"estimand": "full"},
            "R's `step()`",
            1,
            lambda *data: r_step_likelihood(*data).seconds,
        )


def selections() -> None:
    _heading()
    screened = {"screen": 0.2, "direction": "backward"}
    _compare("binomial", 1000, 30, screened, "The same in R", 1, lambda *data: r_method("screen", *data))
    tables = [_table("binomial", 1000, 30, seed) for seed in range(_SEEDS)]
    pairs = [
        tuple(seconds(_run, table, "binomial", each) for each in ({"like": "spss"}, {"criterion": "p_value"}))
        for table in tables
    ]
    _row("binomial, 1,000 × 30, like=spss", "`criterion=p_value`", pairs, 2)
    for family, rows, columns, target in (("gaussian", 200, 15, 0.05), ("binomial", 300, 10, 1)):
        _compare(
            family,
            rows,
            columns,
            {"method": "subsets"},
            "R on every subset",
            target,
            lambda *data: r_method("subsets", *data),
            1,
        )


def lasso() -> None:
    _heading()
    for family, rows, columns, target, seeds in (
        ("binomial", 500, 30, 30, _SEEDS),
        ("cox", 500, 30, 30, _SEEDS),
        ("binomial", 200, 1000, None, 1),
    ):
        _compare(
            family,
            rows,
            columns,
            _TUNED,
            "`cv.glmnet`",
            target,
            lambda *data: r_method("lasso", *data),
            seeds,
        )
    tracemalloc.start()
    _run(_table("binomial", 200, 1000, 0), "binomial", _TUNED)
    print(
        f"\nAt 200 × 1,000 the peak of its allocations is {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB."
    )


def function() -> None:
    _heading()
    built_in = Job(100, 10, 3, {"steps": 3, "sigma": 1})
    job = Job(100, 10, 3, {"select": _forward, "sigma": 1})
    pairs = [
        (seconds(job.run, *job.data(seed)), si4pipeline(*job.data(seed), built_in.options).seconds)
        for seed in range(_SEEDS)
    ]
    _row("100 × 10, three forward steps as a user's function", "si4pipeline", pairs, None)


def _forward(X: np.ndarray, y: np.ndarray) -> list[int]:
    X, kept = np.asarray(X) - X.mean(axis=0), list[int]()
    for _ in range(3):
        kept.append(best := int(np.argmax((y @ X) ** 2 / ((X * X).sum(axis=0) + 1e-9))))
        X = X - np.outer(X[:, best], X[:, best] @ X) / (X[:, best] @ X[:, best])
    return kept


def _table(family: str, rows: int, columns: int, seed: int) -> Table:
    if family != "gaussian":
        return families.Job(family, rows, columns).table(seed)
    X, y = Job(rows, columns, 5).data(seed)
    return {**{f"x{place}": column for place, column in enumerate(X.T, 1)}, "y": y}


def _run(table: Table, family: str, options: dict[str, Any]) -> None:
    analyze(table, **options_for(family), control=Control(threads=1), **options)


def _compare(
    family: str,
    rows: int,
    columns: int,
    options: dict[str, Any],
    peer: str,
    target: float | None,
    time_peer: Callable[[np.ndarray, np.ndarray, str], float],
    seeds: int = _SEEDS,
) -> None:
    pairs = []
    for table in (_table(family, rows, columns, seed) for seed in range(seeds)):
        *others, y = table.values()
        pairs.append((seconds(_run, table, family, options), time_peer(np.column_stack(others), y, family)))
    label = ", ".join(f"{name}={value}" for name, value in options.items())
    _row(f"{family}, {rows:,} × {columns:,}, {label}", peer, pairs, target)


def _heading() -> None:
    print_row("job", "poststep", "peer", "its time", "ratio", "target", header=True)


def _row(job: str, peer: str, pairs: list[Any], target: float | None) -> None:
    ratio, (ours, theirs) = median(one / other for one, other in pairs), map(median, zip(*pairs, strict=True))
    print_row(job, duration(ours), peer, duration(theirs), f"{ratio:.2g}", verdict(ratio, target))


if __name__ == "__main__":
    run_parts(__doc__, full, selections, lasso, function)
