"""The warning about intervals that are valid but of no use, and the remedies for it."""

from core.conditionings.findings import Findings, TestResult
from core.families.study import NO_TEST, NaiveTest, Statistic, Study
from core.notices import notice_about
from core.records import Notice, Remedy

USE_HYBRID = Remedy(
    label="Bound the intervals", options={"conditioning": "hybrid", "reserve": None, "estimand": None}
)
_USE_FULL = Remedy(
    label="Adjust for all the terms offered",
    options={"estimand": "full", "conditioning": "model", "reserve": None},
)
_LONGEST = 3.0  # times the ordinary interval


def fragile_warnings(study: Study, findings: Findings, *, can_be_bounded: bool) -> list[Notice]:
    statistics, naive = findings.estimates.statistics.coefficients, findings.ordinary.tests.coefficients
    fragile = [
        column
        for column, outcome in findings.outcomes.coefficients.items()
        if is_fragile(statistics[column], outcome, naive.get(column, NO_TEST))
    ]
    if not fragile:
        return []
    advice, remedies = "Offering fewer terms, or forcing those that must stay, may help.", []
    if study.testable_in_full(fragile):
        advice = (
            "estimand=full keeps this selection and adjusts each effect for all the terms offered, which "
            "usually gives intervals little longer than ordinary ones."
        )
        remedies = [_USE_FULL]
    elif can_be_bounded:
        advice, remedies = "conditioning=hybrid keeps the same model, and bounds the intervals.", [USE_HYBRID]
    is_thin = any(each.code == "few_effective_rows" for each in findings.estimates.warnings)
    also = ". So can resting on few rows, which no option mends" * is_thin
    text = (
        "The interval of {} is valid but of little use: over three times the ordinary length, shorter than "
        "one standard error, or apart from its estimate. The whole model is held fixed, so a close call for "
        f"any term can do that{also}. {advice}"
    )
    return notice_about("fragile_interval", list(map(study.layout.column_name, fragile)), text, *remedies)


def is_fragile(statistic: Statistic, outcome: TestResult, naive: NaiveTest) -> bool:
    if outcome.interval is None or not statistic.std_error:
        return False
    low, high = outcome.interval
    ordinary = (naive.interval[1] - naive.interval[0]) / statistic.std_error if naive.interval else 4.0
    return not (1 <= high - low <= _LONGEST * ordinary and low <= 0 <= high)
