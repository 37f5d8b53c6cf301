import numpy as np
import pytest

from validation import estimates, records
from validation.checks import Check
from validation.comparison import Comparison
from validation.estimates import Estimate
from validation.findings import Findings

TRIALS = np.arange(400)


def test_independent_tests_get_the_binomial_error():
    rate = estimates.mean(TRIALS < 20, TRIALS)
    assert rate == pytest.approx((0.05, np.sqrt(0.05 * 0.95 / 400), 400))


@pytest.mark.parametrize("estimate", [estimates.mean, estimates.quantile])
def test_copies_of_a_test_within_its_trial_do_not_shrink_the_error(estimate):
    values = np.random.default_rng(0).standard_normal(400)
    copied = estimate(np.repeat(values, 9), np.repeat(TRIALS, 9))
    assert copied.error == pytest.approx(estimate(values, TRIALS).error)


def test_the_error_of_a_median_is_near_its_large_sample_value():
    values = np.random.default_rng(0).standard_normal(4000)
    assert estimates.quantile(values, np.arange(4000)).error == pytest.approx(np.sqrt(np.pi / 8000), rel=0.3)


@pytest.mark.parametrize(
    ("rate", "passed"),
    [
        (Estimate(0.055, 0.004, 4000), True),
        (Estimate(0.088, 0.006, 4000), False),
        (Estimate(0.0, 0.0, 4000), False),
        (Estimate(0.0, 0.0, 20), True),
    ],
)
def test_a_check_fails_when_a_rate_is_off_in_either_direction(rate, passed):
    assert Check("rate", rate, 0.05).passed is passed


def test_a_difference_from_the_authors_counts_their_error_too():
    gap = Comparison("setting", Estimate(0.5, 0.01, 1600), theirs=0.2, their_tests=1600 / 3).gap
    assert gap[:2] == pytest.approx((0.3, 0.02))


def test_rates_that_pass_one_by_one_fail_together():
    findings, rate = Findings(), estimates.mean(TRIALS[:40] < 8, TRIALS[:40])
    findings.at_most("one", rate, 0.05)
    findings.require_in_all("ten", [rate] * 10, 0.05)
    assert findings.failures() == ["ten, in all: 0.200 ± 0.020, where at most 0.05 is expected"]


def test_the_verdict_owns_up_to_checks_that_rest_on_few_tests_or_none():
    findings = Findings()
    for count in (400, 10, 0):
        findings.at_most("rate", estimates.mean(TRIALS[:count] < 0, TRIALS[:count]), 0.05)
    assert findings.markdown() == (
        "2 of 2 checked rates are within 3.5 standard errors. Too few tests to show a miss of 0.1: 1. "
        "Further rates with no test at all: 1."
    )


@pytest.mark.parametrize("count", [400, 0])
def test_tests_that_never_reject_and_an_excuse_without_its_warning_are_faults(count):
    findings = Findings()
    idle = records.Tests([(trial, records.Record("x1", 0.0, 1.0)) for trial in range(count)])
    findings.require_power("idle", idle)
    findings.require_warning("idle", idle, "few_events")
    assert [each.split(",")[0] for each in findings.failures()] == ["power", "`few_events`"]
