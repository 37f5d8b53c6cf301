"""Warm `analyze()`, with p-values and intervals: python -m benchmarks.engine [PART ...]

The parts are peers, correlated, threads and memory. Without any, all of them run.
`make peers` installs the Python peers, and R comes from the system.
"""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from statistics import median
from typing import Any

import numpy as np

from benchmarks.jobs import (
    Job,
    duration,
    in_new_process,
    peak_bytes,
    print_row,
    run_parts,
    seconds,
    spread,
    verdict,
)
from benchmarks.peers import Answer, Unavailable, parametric_si, r_step, si4pipeline

SEEDS = range(5)

Peer = Callable[[np.ndarray, np.ndarray, dict[str, Any]], Answer]


def lstsq(X: np.ndarray, y: np.ndarray, _: dict[str, Any]) -> Answer:
    return Answer(seconds(np.linalg.lstsq, X, y), {})


def by_default(X: np.ndarray, y: np.ndarray, _: dict[str, Any]) -> Answer:
    return Answer(seconds(Job(*X.shape, 0).run, X, y), {})


FORWARD = Job(1000, 200, 10, {"steps": 20})
WIDE = Job(500, 10_000, 10, {"steps": 20, "sigma": 1})
TALL = Job(100_000, 200, 25, {"steps": 20})
STEPWISE = Job(150, 50, 20)
LARGE_STEPWISE = Job(1000, 100, 20)
CROSS_VALIDATION = Job(100, 10, 5, {"candidates": [3, 6, 9], "rule": "correlation", "sigma": 1})

# Each with the most that its time may be, as a multiple of the peer's.
CONTESTS: list[tuple[Job, Peer, float | None]] = [
    (Job(250, 50, 5, {"steps": 10, "rule": "correlation", "sigma": 1}), parametric_si, 0.001),
    (CROSS_VALIDATION, parametric_si, 0.01),
    (Job(100, 10, 5, {"steps": 3, "sigma": 1}), si4pipeline, None),
    (Job(150, 20, 5, {"steps": 5, "sigma": 1}), si4pipeline, None),
    (FORWARD, lstsq, 3),
    (WIDE, lstsq, 1),
    (TALL, lstsq, 1),
    (replace(STEPWISE, options={"sigma": 1}), r_step, 0.15),
    (STEPWISE, r_step, 1),
    (LARGE_STEPWISE, r_step, 1),
    (replace(LARGE_STEPWISE, options={"criterion": "p_value"}), by_default, 1),
]


def compare(job: Job, peer: Peer, target: float | None) -> None:
    """Print a row: our time over the peer's on several data sets, and whether that misses the target."""
    ours, theirs, gaps = [], [], []
    for seed in SEEDS:
        X, y = job.data(seed)
        try:
            answer = peer(X, y, job.request)
        except Unavailable as reason:
            print(f"{job}, seed {seed}: {peer.__name__}: {reason}", file=sys.stderr)
            continue
        ours.append(seconds(job.run, X, y))
        theirs.append(answer.seconds)
        if answer.p_values and "candidates" not in job.options:  # its folds are not ours
            p_values = {each.name: each.p_value for each in job.run(X, y).coefficients}
            assert p_values.keys() == answer.p_values.keys(), f"{peer.__name__} selected another model"
            gaps += [abs(p - (p_values[name] or 0)) for name, p in answer.p_values.items() if p is not None]
    if ours:
        ratios = [one / other for one, other in zip(ours, theirs, strict=True)]
        print_row(
            job,
            duration(median(ours)),
            f"{peer.__name__} {duration(median(theirs))}"
            + (f" ({len(ours)} of {len(SEEDS)} seeds)" if len(ours) < len(SEEDS) else ""),
            spread(ratios),
            verdict(median(ratios), target),
            f"{max(gaps):.0e}" if gaps else "",
        )


def peers() -> None:
    print_row("job", "poststep", "peer", "ratio", "target", "largest gap in p", header=True)
    for contest in CONTESTS:
        compare(*contest)


def correlated() -> None:
    print_row("job", "poststep", "peer", "ratio", "target", "largest gap in p", header=True)
    for job, peer in ((FORWARD, lstsq), (WIDE, lstsq), (STEPWISE, r_step), (LARGE_STEPWISE, r_step)):
        for correlation in (0.9, 0.99):
            compare(replace(job, correlation=correlation), peer, None)


def threads() -> None:
    """The counts alternate, so that both meet the same noise."""
    print_row("job", "one thread", "two threads", "gain", header=True)
    for job in (CROSS_VALIDATION, FORWARD, WIDE, TALL, LARGE_STEPWISE, Job(1000, 300, 20)):
        X, y = job.data(0)
        rounds = [
            [seconds(job.run, X, y, count, clock=time.perf_counter) for count in (1, 2)] for _ in range(3)
        ]
        one, two = np.median(rounds, axis=0)
        print_row(job, duration(one), duration(two), f"{one / two:.2f}×")


def _extra_bytes(job: Job) -> int:
    return peak_bytes(job.run, *job.data(0))


def memory() -> None:
    """Each job runs in a new process, whose peak is then its own."""
    print_row("job", "data", "extra memory at the peak", "ratio", header=True)
    for job in (TALL, WIDE, LARGE_STEPWISE, Job(1000, 300, 20)):
        extra, size = in_new_process(_extra_bytes, job), 8 * job.rows * job.columns
        print_row(job, f"{size / 1e6:.3g} MB", f"{extra / 1e6:.0f} MB", f"{extra / size:.2f}")


if __name__ == "__main__":
    run_parts(__doc__, peers, correlated, threads, memory)
