"""Each family's analysis beside R's selection, and beside an earlier release: python -m benchmarks.families

Name `r`, `release` or `memory` to run only those parts. All are timed in processor time, on one thread.
"""

import sys
import tracemalloc
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from benchmarks.jobs import duration, print_row, spread, timed, verdict
from benchmarks.peers import r_step_likelihood
from benchmarks.peers.release import RELEASE, released, take_turns
from benchmarks.responses import options_for, response
from core import Control, Result, analyze, warm_up


class Job(NamedTuple):
    family: str  # or another kind of `benchmarks.responses`
    rows: int
    columns: int
    seeds: int = 1
    target: float = 1.0  # as a share of the peer's time

    def __str__(self) -> str:
        return f"{self.family}, {self.rows:,} × {self.columns}"

    def table(self, seed: int) -> dict[str, np.ndarray]:
        """Five coefficients are 0.4, and the others 0."""
        rng = np.random.default_rng(seed)
        X = rng.standard_normal((self.columns, self.rows))
        table, eta = {f"x{place}": column for place, column in enumerate(X, 1)}, 0.4 * X[:5].sum(axis=0)
        return table | response(self.family, rng, eta)

    @property
    def options(self) -> dict[str, Any]:
        return options_for(self.family)

    def run(self, table: dict[str, np.ndarray]) -> Result:
        return analyze(table, **self.options, control=Control(threads=1))


BESIDE_R = (
    Job("binomial", 200, 10, seeds=5, target=3),
    Job("binomial", 1000, 30, seeds=3, target=3),
    Job("binomial", 20_000, 30, target=3),
    Job("poisson", 1000, 30, seeds=3, target=3),
    Job("cox", 1000, 30, seeds=3, target=3),
    *(
        Job(model, 1000, 30, target=1)
        for model in ("strata", "entry", "matched", "negative_binomial", "ordinal")
    ),
)
BESIDE_THE_RELEASE = (
    Job("binomial", 200, 10, target=1),
    Job("binomial", 60, 200, target=1),
    Job("cox", 20_000, 30, target=1),
    Job("binomial", 1000, 100, target=1 / 3),
    Job("cox", 1000, 100, target=1 / 3),
    Job("binomial", 1000, 200, target=1 / 4),
    Job("binomial", 200_000, 30, target=1 / 4),
)


def _beside_the_release() -> None:
    print_row(
        "job", "terms selected", "poststep", RELEASE, "ratio", "target", "largest gap in p", header=True
    )
    with released() as timed_there:
        for job in BESIDE_THE_RELEASE:
            ours, theirs, ratio, count, gap = take_turns(timed_there, job.table(0), None, job.options)
            times = map(duration, (ours, theirs))
            print_row(job, count, *times, f"{ratio:.2f}", verdict(ratio, job.target), f"{gap:.0e}")


def _compare(job: Job) -> None:
    ours, theirs = [], []
    for seed in range(job.seeds):
        table = job.table(seed)
        *columns, y = table.values()
        answer = r_step_likelihood(np.column_stack(columns), y, job.family)
        result, seconds = timed(job.run, table)
        ours.append(seconds)
        theirs.append(answer.seconds)
        assert set(result.selected) == answer.p_values.keys(), "R selected another model"
    ratios = [one / other for one, other in zip(ours, theirs, strict=True)]
    print_row(
        job,
        duration(median(ours)),
        duration(median(theirs)),
        spread(ratios),
        verdict(median(ratios), job.target),
    )


def _memory(job: Job) -> None:
    """Kernels never allocate, so tracing Python's and NumPy's allocations sees them all."""
    table = job.table(0)
    tracemalloc.start()
    job.run(table)
    peak, size = tracemalloc.get_traced_memory()[1], sum(column.nbytes for column in table.values())
    print(
        f"\nAt {job.rows:,} × {job.columns} the peak is {peak / size:.1f} times the data's {size / 1e6:.1f} "
        "MB."
    )


if __name__ == "__main__":
    warm_up()
    parts = sys.argv[1:] or ("r", "release", "memory")
    if "r" in parts:
        print_row("job", "poststep", "R's selection", "ratio", "target", header=True)
        for each in BESIDE_R:
            _compare(each)
    if "release" in parts:
        _beside_the_release()
    if "memory" in parts:
        _memory(BESIDE_R[2])
