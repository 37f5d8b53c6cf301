"""The two rates that each study of a likelihood checks: false positives on pure noise, and misses."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core import Result
from validation.checks import MOST_ERRORS
from validation.findings import Findings, Panel, Series
from validation.records import ALPHA, Record, Tests, coefficient_records
from validation.samples import Sample

TRUE_FEATURES = ("x1", "x2", "x3")


class ErrorRates(NamedTuple):
    on_noise: Tests
    with_effects: Tests

    def check(self, findings: Findings, label: str) -> None:
        findings.at_most(f"false positives, {label}", self.on_noise.rejections(), MOST_ERRORS)
        findings.at_most(f"misses, {label}", self.with_effects.misses(), MOST_ERRORS)
        findings.require_power(label, self.with_effects.of(*TRUE_FEATURES))

    def cells(self) -> list[object]:
        """False positives and coverage, each followed by the naive one."""
        return [
            self.on_noise.rejections(),
            f"{self.on_noise.naive_rejections().value:.3f}",
            self.with_effects.coverage(),
            f"{self.with_effects.naive_coverage().value:.3f}",
        ]


def check_together(findings: Findings, label: str, settings: Sequence[ErrorRates]) -> None:
    false_positives = [each.on_noise.rejections() for each in settings]
    findings.require_in_all(f"false positives, {label}", false_positives, MOST_ERRORS)
    findings.require_in_all(
        f"misses, {label}", [each.with_effects.misses() for each in settings], MOST_ERRORS
    )
    findings.require_power(label, *(each.with_effects.of(*TRUE_FEATURES) for each in settings))


def noise_panel(title: str, place: str, settings: Sequence[ErrorRates]) -> Panel:
    places = range(1, len(settings) + 1)
    series = [
        Series("selective", places, [each.on_noise.rejections() for each in settings]),
        Series("naive", places, [each.on_noise.naive_rejections() for each in settings]),
    ]
    return Panel(title, place, "false positives", series, ALPHA)


def caption(columns: int) -> str:
    return (
        "**False positives** on pure noise, and **coverage** of 95% intervals with three true effects, "
        f"after the default selection among {columns} columns. Pure noise gets twice the trials listed. "
        f"Each rate of error is checked against {MOST_ERRORS:.1%}."
    )


def with_known_targets(result: Result, sample: Sample) -> list[Record]:
    return [] if np.isnan(sample.targets(result)).any() else coefficient_records(result, sample)
