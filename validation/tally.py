"""Counts what the analyses gave in place of a number, so that no rate hides it."""

from dataclasses import dataclass, field

from core import Coefficient, FactorTest, Result


@dataclass
class Tally:
    """Each of `errors` and `null_p_values` says how to repeat its trial."""

    analyses: int = 0
    tests: int = 0
    unbounded_intervals: int = 0
    separated: int = 0
    errors: list[str] = field(default_factory=list)
    null_p_values: list[str] = field(default_factory=list)

    def add_result(self, result: Result, trial: str) -> None:
        tests: list[Coefficient | FactorTest] = [*result.coefficients, *result.factors]
        self.analyses += 1
        self.tests += len(tests)
        self.unbounded_intervals += sum(
            None in (each.confidence_interval or ()) for each in result.coefficients
        )
        untested = [f"{trial}: {each.name} has no p-value" for each in tests if each.p_value is None]
        if any(notice.code == "separation" for notice in result.warnings):
            self.separated += len(untested)
        else:
            self.null_p_values += untested

    def add_error(self, error: Exception, trial: str) -> None:
        self.analyses += 1
        self.errors.append(f"{trial}: {error!r}")

    @property
    def faults(self) -> list[str]:
        """An unbounded interval is a valid answer. The others shouldn't occur with a continuous response."""
        return self.errors + self.null_p_values

    def __str__(self) -> str:
        separated = f" Untested under separation: {self.separated:,}." if self.separated else ""
        return (
            f"{self.analyses:,} analyses made {self.tests:,} tests. Errors: {len(self.errors):,}. "
            f"Null p-values: {len(self.null_p_values):,}. Unbounded intervals: {self.unbounded_intervals:,}."
            + separated
        )
