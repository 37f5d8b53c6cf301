"""A thousand resamples beside the same loop of step() in R: python -m benchmarks.resamples [R's resamples]

Both are timed in processor time, on one thread. Ours includes the analysis itself. If R is given fewer
resamples, its time is scaled up.
"""

import sys

import numpy as np

from benchmarks.jobs import duration, print_row, timed, verdict
from benchmarks.peers import r_bootstrap
from benchmarks.responses import response
from core import Control, Result, analyze, warm_up

ROWS, COLUMNS, RESAMPLES = 500, 20, 1000
TARGETS = {"gaussian": 0.02, "binomial": 0.1}


def _compare(family: str, in_r: int) -> None:
    rng = np.random.default_rng(0)
    X = rng.standard_normal((ROWS, COLUMNS))
    y = response(family, rng, 0.4 * X[:, :5].sum(axis=1))["y"]

    def run(resamples: int) -> Result:
        return analyze(X, y, family=family, resamples=resamples, control=Control(threads=1))

    run(2)
    result, ours = timed(run, RESAMPLES)
    seconds, means = r_bootstrap(X, y, family, in_r)
    assert result.stability is not None
    assert result.stability.performance is not None
    theirs, target = seconds * RESAMPLES / in_r, TARGETS[family]
    print_row(
        f"{family}, {ROWS} × {COLUMNS}",
        duration(ours),
        duration(theirs),
        f"{ours / theirs:.2g}",
        verdict(ours / theirs, target),
        f"{result.stability.performance.optimism:.4f}, {means['optimism']:.4f}",
    )


if __name__ == "__main__":
    warm_up()
    print_row("job", "poststep", "R's loop", "ratio", "target", "optimism: ours, R's", header=True)
    for each in TARGETS:
        _compare(each, int(sys.argv[1]) if sys.argv[1:] else RESAMPLES)
