"""What robust, hybrid and carve cost beside the default: python -m benchmarks.inference [timing] [memory]"""

from dataclasses import replace
from functools import partial
from statistics import median

import numpy as np

from benchmarks.jobs import Job, duration, in_new_process, peak_bytes, print_row, run_parts, timed
from core import Control, analyze

JOBS = (Job(100, 10, 5), Job(150, 50, 20), Job(1000, 100, 20), Job(1000, 200, 10, {"steps": 20}))
# Each with the most that its time may be, as a multiple of the default's.
VARIANTS = {
    "robust": ({"robust": True}, 1.0),
    "carve": ({"conditioning": "carve"}, 1.0),
    "hybrid": ({"conditioning": "hybrid"}, 1.5),
}


def _least_seconds(jobs: list[Job], seed: int) -> np.ndarray:
    """Of processor time. The jobs take turns, so that all meet the same noise."""
    X, y = jobs[0].data(seed)
    times = np.empty((3, len(jobs)))
    for place in np.ndindex(times.shape):
        _, times[place] = timed(jobs[place[1]].run, X, y)
    return times.min(axis=0)


def timing() -> None:
    print_row(
        "job", "default", *(f"{name} (target {most:g})" for name, (_, most) in VARIANTS.items()), header=True
    )
    for job in JOBS:
        jobs = [job, *(replace(job, options=job.options | options) for options, _ in VARIANTS.values())]
        times = np.array([_least_seconds(jobs, seed) for seed in range(7)])
        ratios = np.median(times[:, 1:] / times[:, :1], axis=0)
        cells = [
            f"{ratio:.2f}{' MISSED' * bool(ratio > most)}"
            for ratio, (_, most) in zip(ratios, VARIANTS.values(), strict=True)
        ]
        print_row(job, duration(median(times[:, 0])), *cells)


def _peak(clusters: int | None) -> tuple[int, float]:
    """The bytes beyond the data and the loaded program, and the seconds."""
    rng = np.random.default_rng(0)
    table = {f"x{place}": rng.standard_normal(1_000_000) for place in range(20)}
    table["y"] = 0.01 * (table["x0"] + table["x1"]) + rng.standard_normal(1_000_000)
    if clusters:
        table["group"] = rng.integers(clusters, size=1_000_000).astype(float)
    options = {"target": "y", "cluster": "group" if clusters else None}
    return timed(peak_bytes, partial(analyze, table, control=Control(threads=1), **options))


def memory() -> None:
    """Each job runs in a new process, whose peak is then its own."""
    print_row("1,000,000 × 20", "time", "extra memory", "ratio (target 2)", header=True)
    default = 0
    for clusters in (None, 10, 100_000):
        extra, seconds = in_new_process(_peak, clusters)
        default = default or extra
        name = f"{clusters:,} clusters" if clusters else "default"
        print_row(name, duration(seconds), f"{extra / 1e6:.0f} MB", f"{extra / default:.2f}")


if __name__ == "__main__":
    run_parts(__doc__, timing, memory)
