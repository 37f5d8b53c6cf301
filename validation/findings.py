"""What an experiment hands back: Markdown, plots and checks."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from validation.checks import GROSS_MISS, TOLERANCE, Check
from validation.estimates import Estimate, pooled
from validation.records import ALPHA, Tests
from validation.tally import Tally

# Twice the level. Every study's true effects are far easier to find than that.
_LEAST_POWER = 0.1
_LEAST_WARNED = 0.9


class Series(NamedTuple):
    label: str
    x: Sequence[float]
    ours: Sequence[Estimate]
    published: Sequence[float] | None = None


class Panel(NamedTuple):
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    promised: float | Sequence[float] | None = None
    """A dotted line: one level, or a level for each x."""
    logarithmic: bool = False


@dataclass
class Findings:
    blocks: list[str] = field(default_factory=list)
    panels: list[Panel] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    """What went wrong, other than a rate."""

    def table(self, caption: str, header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
        lines = [header, ["---"] * len(header), *rows]
        self.blocks += [caption, "\n".join("| " + " | ".join(map(format, line)) + " |" for line in lines)]

    def false_positives(self, label: str, tests: Tests, slack: float = 0.0) -> Estimate:
        """The share of null tests that reject, which the method promises to be ALPHA."""
        return self._checked(Check(f"false positives, {label}", tests.rejections(), ALPHA, slack, slack))

    def coverage(self, label: str, tests: Tests) -> Estimate:
        return self._checked(Check(f"coverage, {label}", tests.coverage(), 1 - ALPHA))

    def at_most(self, label: str, estimate: Estimate, limit: float) -> Estimate:
        """A rate that may be anything from zero to the limit."""
        return self._checked(Check(label, estimate, limit, below=math.inf))

    def require_in_all(self, label: str, rates: Sequence[Estimate], limit: float) -> None:
        """Rates of independent settings, together. Each alone may rest on too few tests to fail."""
        self._require(Check(f"{label}, in all", pooled(rates), limit, below=math.inf))

    def require_power(self, label: str, *settings: Tests) -> None:
        """Of true effects, in these settings together. Tests that never reject would pass every ceiling."""
        power = pooled([tests.rejections() for tests in settings])
        self._require(Check(f"power, {label}", power, _LEAST_POWER, above=math.inf))

    def require_warning(self, label: str, tests: Tests, warning: str) -> None:
        """A setting goes unchecked only if its results tell the user not to rely on them."""
        self._require(Check(f"`{warning}`, {label}", tests.warned(warning), _LEAST_WARNED, above=math.inf))

    def _require(self, check: Check) -> None:
        """Unlike the rates in the tables, it is spoken of only if it fails."""
        if not (check.estimate.tests and check.passed):
            self.faults.append(str(check))

    def _checked(self, check: Check) -> Estimate:
        self.checks.append(check)
        return check.estimate

    def add_tally(self, tally: Tally) -> None:
        self.blocks.append(str(tally))
        self.faults += tally.faults

    def failures(self) -> list[str]:
        return self.faults + [str(check) for check in self.checks if not check.passed]

    def markdown(self) -> str:
        return "\n\n".join([*self.blocks, self._verdict()] if self.checks else self.blocks)

    def _verdict(self) -> str:
        made = [check for check in self.checks if check.estimate.tests]
        passed, weak = sum(check.passed for check in made), sum(check.is_weak for check in made)
        worst = max(self.checks, key=lambda check: check.deviation)
        verdict = f"{passed} of {len(made)} checked rates are within {TOLERANCE} standard errors."
        if worst.deviation:
            verdict += f" The farthest is {worst.deviation:.1f} away ({worst.label})."
        if weak:
            verdict += f" Too few tests to show a miss of {GROSS_MISS}: {weak}."
        if len(made) < len(self.checks):
            verdict += f" Further rates with no test at all: {len(self.checks) - len(made)}."
        return verdict


def code(names: Iterable[str]) -> list[str]:
    return [f"`{name}`" for name in names]
