"""An earlier release of poststep as a peer. It is taken from git, and answers from a process of its own."""

import gc
import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

RELEASE = "d94befc"
_LARGE_JOB_SECONDS = 0.1

Timed = tuple[float, dict[str, float | None]]
"""The processor's seconds for one analysis, and its p-values by coefficient."""


def timed(X: Any, y: Any, options: dict[str, Any]) -> Timed:
    """With whichever `core` this process finds."""
    from core import Control, analyze

    started = time.process_time()
    result = analyze(X, y, control=Control(threads=1), **options)
    return time.process_time() - started, {each.name: each.p_value for each in result.coefficients}


@contextmanager
def released() -> Iterator[Callable[[Any, Any, dict[str, Any]], Timed]]:
    """The release's `timed`. It first compiles its kernels, in a folder that is then removed."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "core"], cwd=Path(__file__).parents[2])
        subprocess.run(["tar", "x"], input=archive, cwd=folder, check=True)
        environment = os.environ | {"PYTHONPATH": folder, "NUMBA_CACHE_DIR": folder}
        pipe = subprocess.PIPE
        with subprocess.Popen(
            [sys.executable, __file__], env=environment, stdin=pipe, stdout=pipe
        ) as process:

            def ask(*request: Any) -> Any:
                assert process.stdin
                assert process.stdout
                pickle.dump(request, process.stdin)
                process.stdin.flush()
                return pickle.load(process.stdout)

            yield ask


class Turns(NamedTuple):
    """Medians over the rounds."""

    ours: float
    theirs: float
    ratio: float
    coefficients: int
    largest_gap: float  # between the two p-values of a coefficient


def take_turns(theirs: Callable[..., Timed], *request: Any) -> Turns:
    """For three seconds and five rounds, or else a minute, so that both meet the same noise."""
    rounds: list[tuple[float, float]] = []
    while (spent := sum(map(sum, rounds))) < 3 or (len(rounds) < 5 and spent < 60):
        (one, now), (other, then) = timed(*request), theirs(*request)
        rounds.append((one, other))
    assert now.keys() == then.keys(), "the release selected another model"
    gap = max((abs((now[name] or 0) - (then[name] or 0)) for name in now), default=0.0)
    ones, others = zip(*rounds, strict=True)
    return Turns(median(ones), median(others), median(one / other for one, other in rounds), len(now), gap)


def _answer_requests() -> None:
    import core

    assert Path(core.__file__).is_relative_to(os.environ["PYTHONPATH"]), "this is not the release"
    core.warm_up()
    with open(sys.stdin.fileno(), "rb") as requests:
        while requests.peek(1):
            answer = timed(*pickle.load(requests))
            # The release keeps a job's arrays until they are collected. It would take over the pages that the
            # other side has just freed, and leave that to fault in new ones, which can double its time.
            if answer[0] > _LARGE_JOB_SECONDS:
                gc.collect()
            pickle.dump(answer, sys.stdout.buffer)
            sys.stdout.flush()


if __name__ == "__main__":
    _answer_requests()
