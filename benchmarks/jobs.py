"""Seeded Gaussian jobs for the engine's benchmarks, and how they are timed."""

import resource
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from multiprocessing import get_context
from statistics import median
from typing import Any, TypeVar

import numpy as np
import psutil
from threadpoolctl import threadpool_limits

from core import Control, Result, analyze, warm_up

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Job:
    rows: int
    columns: int
    true_count: int
    """How many coefficients are 0.25. The others are 0, and the noise has variance 1."""
    options: dict[str, Any] = field(default_factory=dict)
    correlation: float = 0.0
    """Between any two columns."""
    levels: tuple[int, ...] = ()
    """Of the factors, which follow the other columns."""
    true_factors: int = 0
    """How many of the factors have level effects, with standard deviation 0.5."""

    def __str__(self) -> str:
        options = ", ".join(f"{name}={value}" for name, value in self.options.items()) or "every default"
        correlated = f", correlation {self.correlation}" if self.correlation else ""
        factors = ""
        if self.levels:
            factors = f" and {len(self.levels)} factors of {min(self.levels)} to {max(self.levels)} levels"
        return f"{self.rows:,} × {self.columns:,}{factors}, {options}{correlated}"

    @property
    def request(self) -> dict[str, Any]:
        """The options, with the names of any factors."""
        names = [f"x{self.columns + 1 + index}" for index in range(len(self.levels))]
        return self.options | ({"categorical": names} if names else {})

    def data(self, seed: int) -> tuple[np.ndarray, np.ndarray]:
        rng = np.random.default_rng(seed)
        X = rng.standard_normal((self.rows, self.columns))
        X *= np.sqrt(1 - self.correlation)
        X += np.sqrt(self.correlation) * rng.standard_normal((self.rows, 1))
        y = 0.25 * X[:, : self.true_count].sum(axis=1) + rng.standard_normal(self.rows)
        codes = [rng.integers(count, size=self.rows) for count in self.levels]
        for index in rng.permutation(len(codes))[: self.true_factors]:
            y += rng.normal(0, 0.5, self.levels[index])[codes[index]]
        return np.column_stack([X, *codes]) if codes else X, y

    def run(self, X: np.ndarray, y: np.ndarray, threads: int = 1) -> Result:
        return analyze(X, y, control=Control(threads=threads), **self.request)


def timed(
    work: Callable[..., _Value], *arguments: Any, clock: Callable[[], float] = time.process_time
) -> tuple[_Value, float]:
    """What one run returns, and its seconds, by default of the processor's time."""
    started = clock()
    value = work(*arguments)
    return value, clock() - started


def seconds(
    work: Callable[..., object], *arguments: Any, clock: Callable[[], float] = time.process_time
) -> float:
    """The median of as many runs as start within half a second."""
    times: list[float] = []
    while sum(times) < 0.5:
        times.append(timed(work, *arguments, clock=clock)[1])
    return median(times)


def duration(seconds: float) -> str:
    return f"{seconds * 1e3:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def verdict(ratio: float, target: float | None) -> str:
    """A table's cell for the most that the ratio may be."""
    return "" if target is None else f"{target:.2g}{' MISSED' * bool(ratio > target)}"


def spread(ratios: Sequence[float]) -> str:
    return f"{median(ratios):.2g} ({min(ratios):.2g} to {max(ratios):.2g})"


def peak_bytes(work: Callable[..., object], *arguments: Any) -> int:
    """What one run adds to the process's memory at its peak. Use a new process: see `in_new_process`."""
    before = psutil.Process().memory_info().rss
    work(*arguments)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 - before


def in_new_process(work: Callable[..., _Value], *arguments: Any) -> _Value:
    """With the kernels loaded."""
    with ProcessPoolExecutor(1, get_context("forkserver"), initializer=warm_up) as process:
        return process.submit(work, *arguments).result()


def print_row(*cells: object, header: bool = False) -> None:
    """A row of a Markdown table."""
    print(("\n" if header else "") + "| " + " | ".join(map(str, cells)) + " |", flush=True)
    if header:
        print("|" + "---|" * len(cells))


def run_parts(usage: str, *parts: Callable[[], None]) -> None:
    """Run those that the command line names, or else all, warm and on one thread."""
    by_name = {part.__name__: part for part in parts}
    if set(sys.argv[1:]) - by_name.keys():
        sys.exit(usage)
    warm_up()
    with threadpool_limits(1):
        for name in sys.argv[1:] or by_name:
            by_name[name]()
