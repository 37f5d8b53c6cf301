"""From statistics and their tests to the records of coefficients and contrasts, in the data's units."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from core.conditionings.findings import TestResult
from core.families.study import NaiveTest, Statistic
from core.inference.holm import holm
from core.records import Coefficient, Span
from core.runtime.arrays import FAR

_LARGEST_EXPONENT = 709.0


class Tested(NamedTuple):
    """All that is known of one coefficient or contrast."""

    name: str
    term: str
    forced: bool
    statistic: Statistic
    outcome: TestResult | None
    naive: NaiveTest
    shrunken: float | None = None


def records_of(group: list[Tested], *, with_ratios: bool, in_full: bool) -> list[Coefficient]:
    """Holm's adjustment is over the group."""
    adjusted = holm([p_values(each.outcome)[0] for each in group])
    return [
        _record(each, p_value, with_ratios, in_full) for each, p_value in zip(group, adjusted, strict=True)
    ]


def p_values(outcome: TestResult | None) -> tuple[float | None, float | None]:
    """The p-value, and its common logarithm."""
    if outcome is None or outcome.log_p_value is None:
        return None, None
    return math.exp(outcome.log_p_value), outcome.log_p_value / math.log(10)


def _record(tested: Tested, adjusted_p_value: float | None, with_ratios: bool, in_full: bool) -> Coefficient:
    statistic, outcome, naive = tested.statistic, tested.outcome, tested.naive
    p_value, log10_p_value = p_values(outcome)
    fields: dict[str, Any] = {"confidence_interval": None, "truncation_region": []}
    if outcome:
        seen = statistic.perturbed or statistic
        ends = _at(seen, outcome.region.ravel().tolist())
        fields["truncation_region"] = list(zip(ends[::2], ends[1::2], strict=True))
        if outcome.interval:
            fields["confidence_interval"] = _at(statistic, outcome.interval)
        if outcome.median is not None:
            [fields["selective_estimate"]] = _at(statistic, [outcome.median])
        if outcome.span:
            fields["traced_span"] = _at(seen, outcome.span)
    fields["naive_estimate"] = naive.estimate if in_full else None
    if with_ratios:
        fields |= {
            "ratio": _ratio(statistic.estimate),
            "naive_ratio": _ratio(fields["naive_estimate"]),
            "selective_ratio": _ratio(fields.get("selective_estimate")),
            "ratio_interval": _ratios(fields["confidence_interval"]),
            "naive_ratio_interval": _ratios(naive.interval),
        }
    return Coefficient(
        name=tested.name,
        term=tested.term,
        forced=tested.forced,
        estimate=statistic.estimate,
        std_error=statistic.std_error,
        p_value=p_value,
        log10_p_value=log10_p_value,
        adjusted_p_value=adjusted_p_value,
        naive_p_value=naive.p_value,
        naive_confidence_interval=naive.interval,
        perturbed_estimate=statistic.perturbed and statistic.perturbed.estimate,
        lasso_coefficient=tested.shrunken,
        effective_rows=statistic.effective_rows,
        **fields,
    )


def _at(statistic: Statistic, positions: Iterable[float]) -> list[float | None]:
    """Positions on a statistic's line, in the data's units. None at either end of the line."""
    estimate, error, far = statistic.estimate, statistic.std_error, FAR / 2
    assert estimate is not None
    assert error is not None
    return [estimate + error * position if -far < position < far else None for position in positions]


def _ratio(value: float | None) -> float | None:
    return None if value is None or value > _LARGEST_EXPONENT else math.exp(value)


def _ratios(ends: Span | None) -> Span | None:
    return ends and (_ratio(ends[0]), _ratio(ends[1]))
