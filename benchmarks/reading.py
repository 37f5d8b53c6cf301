"""Time reading and validating a 100,000 × 50 CSV, against Polars alone on the same bytes.

Then upload it to a real service, and time other requests meanwhile. Run with `python -m benchmarks.reading`.
"""

import asyncio
import statistics
import tempfile
import time
from collections.abc import Awaitable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from benchmarks.http_load import SMALL, probing_health, run_jobs
from benchmarks.jobs import timed
from core.data.limits import Limits
from core.prepare import prepare
from service.tables import read_table, split_options
from tests.support.stack import Serve

ROWS, COLUMNS, ROUNDS = 100_000, 50, 7
TARGET = 3.0
UPLOADS = 3
UPLOAD_QUERY = "&target=y&steps=1"


def files() -> dict[str, tuple[pl.DataFrame, dict[str, Any], dict[str, Any]]]:
    """Each file's table, how to write it, and what Polars must be told in order to read it."""
    random = np.random.default_rng(0)
    names = [*(f"x{number}" for number in range(1, COLUMNS)), "y"]
    numbers = pl.DataFrame(random.normal(size=(ROWS, COLUMNS)), schema=names)
    untidy = numbers.with_columns(
        *(pl.Series(name, random.choice(["north", "south", "east, far"], ROWS)) for name in names[:5]),
        *(numbers[name].scatter(random.choice(ROWS, 100), None) for name in names[5:15]),
    )
    short = {"float_precision": 4}
    european = {"separator": ";", "decimal_comma": True}
    return {
        "17 digits": (numbers, {}, {}),
        "4 decimals": (numbers, short, {}),
        "factors, NA, CRLF": (
            untidy,
            {**short, "null_value": "NA", "line_terminator": "\r\n"},
            {"null_values": "NA"},
        ),
        "decimal commas": (numbers, short | european, european),
    }


def read_and_validate(content: bytes) -> None:
    options, read_options = split_options({"target": "y"})
    table = read_table(content, options=options, read_options=read_options, limits=Limits())
    design = prepare(table, options=options, limits=Limits())
    assert design.values.shape == (ROWS - design.rows_dropped, COLUMNS - 1)


def compare_with_polars(name: str, content: bytes, told: dict[str, Any]) -> None:
    rounds = [
        [
            timed(read, content, clock=time.perf_counter)[1]
            for read in (partial(pl.read_csv, **told), read_and_validate)
        ]
        for _ in range(ROUNDS)
    ]
    theirs, ours = (statistics.median(times) for times in zip(*rounds, strict=True))
    times = "".join(f"{median * 1e3:>7.0f} ms" for median in (theirs, ours))
    print(f"{name:<20}{len(content) / 1e6:>5.0f}{times}{ours / theirs:>6.1f}×")


async def small_jobs_during(url: str, load: Awaitable[object]) -> list[float]:
    task = asyncio.ensure_future(load)
    trips: list[float] = []
    while not task.done():
        trips += await run_jobs(url, SMALL, 1)
        await asyncio.sleep(0.02)
    await task
    return trips


def time_other_requests(content: bytes) -> None:
    print(f"\n{'median / slowest':<20}{'/healthz':>18}{'a small job':>18}")
    with tempfile.TemporaryDirectory() as folder, Serve(Path(folder)) as serve:
        url = serve.url
        # The first large upload also starts a reader process.
        asyncio.run(small_jobs_during(url, run_jobs(url, content, 1, UPLOAD_QUERY)))
        for name, load in (
            ("idle", asyncio.sleep(3)),
            (f"during {UPLOADS} uploads", run_jobs(url, content, UPLOADS, UPLOAD_QUERY)),
        ):
            with probing_health(url) as probes:
                trips = asyncio.run(small_jobs_during(url, load))
            cells = (
                f"{statistics.median(times) * 1e3:.1f} / {max(times) * 1e3:.0f} ms"
                for times in (probes, trips)
            )
            print(f"{name:<20}" + "".join(f"{cell:>18}" for cell in cells))


def main() -> None:
    print(f"{'file':<20}{'MB':>5}{'Polars':>10}{'poststep':>10}{'ratio':>7}   (target: at most {TARGET:g}×)")
    largest = b""
    for name, (table, written, told) in files().items():
        content = table.write_csv(**written).encode()
        compare_with_polars(name, content, told)
        largest = max(largest, content, key=len)
    time_other_requests(largest)


if __name__ == "__main__":
    main()
