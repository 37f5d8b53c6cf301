"""Runs seeded trials through `analyze`."""

import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from core import Control, Result, analyze
from validation.records import Record, Tests, coefficient_records
from validation.samples import Draw, Sample
from validation.tally import Tally

Variants = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Study:
    """What an experiment runs under: the seed, its size, the real data's folder and the progress display."""

    seed: int
    quick: bool
    data: Path | None
    track: Callable[[range, str], Iterable[int]]
    tally: Tally = field(default_factory=Tally)

    def size(self, *, full: int, quick: int) -> int:
        return quick if self.quick else full

    def run(
        self,
        setting: str,
        draw: Draw,
        variants: Variants,
        trials: int,
        gather: Callable[[Result, Sample], list[Record]] = coefficient_records,
    ) -> dict[str, Tests]:
        """Every test that each variant makes."""
        records: dict[str, list[tuple[int, Record]]] = {label: [] for label in variants}
        for trial, sample, results in self.results(setting, draw, variants, trials):
            for label, result in results.items():
                codes = frozenset(each.code for each in result.warnings)
                records[label] += [(trial, each._replace(warnings=codes)) for each in gather(result, sample)]
        if self.tally.errors and not any(records.values()):
            raise RuntimeError(f"No trial gave a result. The last error: {self.tally.errors[-1]}")
        return {label: Tests(numbered) for label, numbered in records.items()}

    def results(
        self, setting: str, draw: Draw, variants: Variants, trials: int
    ) -> Iterator[tuple[int, Sample, dict[str, Result]]]:
        """All variants get the same samples, each fixed by the seed, the setting and the trial's number.

        A trial in which an analysis raises an error goes to the tally alone, so the variants stay paired.
        """
        for trial in self.track(range(trials), setting):
            sample = draw(np.random.default_rng([self.seed, zlib.crc32(setting.encode()), trial]))
            results = {}
            for label, options in variants.items():
                place = f"trial {trial} of {setting!r}, with study seed {self.seed} and {options}"
                try:
                    results[label] = analyze(
                        *sample.inputs, control=Control(threads=1), seed=trial, **options
                    )
                except Exception as error:
                    self.tally.add_error(error, place)
                else:
                    self.tally.add_result(results[label], place)
            if len(results) == len(variants):
                yield trial, sample, results


def conditionings(names: Iterable[str], **options: Any) -> Variants:
    return {name: {**options, "conditioning": name} for name in names}
