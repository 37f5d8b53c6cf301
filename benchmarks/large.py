"""Large models, with p-values and intervals: python -m benchmarks.large [PART ...]

The parts are release (against an earlier poststep), factors (against R's step(), which only selects) and
sizes. Without any, all of them run. Times are the processor's.
"""

from dataclasses import replace

import numpy as np

from benchmarks.engine import CROSS_VALIDATION, FORWARD, LARGE_STEPWISE, STEPWISE, TALL, WIDE
from benchmarks.jobs import Job, duration, print_row, run_parts, seconds, verdict
from benchmarks.peers import r_step
from benchmarks.peers.release import RELEASE, released, take_turns, timed

TWO_FACTORS = Job(4000, 1, 1, levels=(190, 200), true_factors=2)
# The shape of the Ames housing data, where most factors have few levels.
MANY_FACTORS = Job(1500, 35, 15, levels=tuple(np.geomspace(2, 25, 40).round().astype(int)), true_factors=15)


def release() -> None:
    print_row("job", "poststep", RELEASE, "ratio", "target", "largest gap in p", header=True)
    with released() as before:
        for job, target in (
            (Job(250, 50, 5, {"steps": 10, "sigma": 1}), 0.8),
            (Job(100, 10, 5, {"steps": 3, "sigma": 1}), 1),
            *((job, 1) for job in (CROSS_VALIDATION, STEPWISE, LARGE_STEPWISE, FORWARD, WIDE, TALL)),
            (replace(FORWARD, options={"steps": 80}), 1),
            (Job(1000, 400, 10), 1),
            (Job(250, 50, 5, {"method": "lasso", "penalty": 0.1, "sigma": 1}), 1),
            (Job(1000, 200, 20, {"method": "lasso_cv"}), 1),
            (Job(150, 50, 20, {"robust": True}), 1),
            (Job(150, 50, 20, {"conditioning": "carve"}), 1),
            (Job(150, 50, 20, {"conditioning": "hybrid"}), 1),
        ):
            *times, ratio, _, gap = take_turns(before, *job.data(0), job.request)
            print_row(job, *map(duration, times), f"{ratio:.2f}", verdict(ratio, target), f"{gap:.0e}")


def factors() -> None:
    print_row("job", "coefficients", "poststep", "step()", "ratio", "target", header=True)
    for job, target in ((TWO_FACTORS, 1.0), (MANY_FACTORS, 0.1)):
        X, y = job.data(0)
        result, ours, theirs = job.run(X, y), seconds(job.run, X, y), r_step(X, y, job.request)
        assert set(result.selected) == theirs.p_values.keys(), "step() selected another model"
        ratio, times = ours / theirs.seconds, (duration(ours), duration(theirs.seconds))
        print_row(job, len(result.coefficients), *times, f"{ratio:.2g}", verdict(ratio, target))


def sizes() -> None:
    print_row("job", "coefficients", "time", header=True)
    for job in (
        *(replace(FORWARD, rows=rows) for rows in (1000, 10_000, 100_000)),
        *(replace(WIDE, columns=columns) for columns in (500, 5000, 50_000)),
        *(Job(1000, columns, 20) for columns in (50, 100, 200, 300, 400)),
        *(Job(200, columns, 20) for columns in (100, 150, 180)),
        Job(1000, 400, 20, {"criterion": "p_value"}),
        *(Job(1000, 100, 20, {"candidates": range(1, most + 1)}) for most in (10, 20, 40)),
        *(replace(TWO_FACTORS, levels=(count, count)) for count in (50, 200, 500)),
        replace(TWO_FACTORS, options={"steps": 3}),
        replace(MANY_FACTORS, options={"steps": 20}),
        *(replace(FORWARD, options={"steps": steps}) for steps in (10, 40, 60, 80, 160)),
    ):
        X, y = job.data(0)
        first, p_values = timed(X, y, job.request)
        ours = first if first > 0.5 else seconds(job.run, X, y)
        print_row(job, len(p_values), duration(ours))


if __name__ == "__main__":
    run_parts(__doc__, release, factors, sizes)
