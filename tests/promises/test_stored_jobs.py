"""What a release stored opens whole, and its requests still get its numbers."""

import csv
import io

import pytest

from tests.promises.requests import REQUESTS_OF
from tests.support.jobs import ended, job_of, leaves

pytestmark = pytest.mark.slow
each_request = pytest.mark.parametrize(
    ("commit", "name"),
    [(commit, name) for commit, requests in REQUESTS_OF.items() for name in requests],
)


def closeness(released, path):
    """What follows from a likelihood's traced line holds to the tolerance that docs/method.md gives it."""
    is_traced_numerically = released["options"].get("family", "gaussian") != "gaussian"
    if is_traced_numerically and path[0] == "factors" and path[2] in ("p_value", "log10_p_value"):
        return {"rel": 1e-5, "abs": 0}
    if is_traced_numerically and path[0] == "coefficients":
        ends = 0.005 * released["coefficients"][path[1]]["std_error"]
        if path[2] in ("truncation_region", "confidence_interval", "selective_estimate"):
            return {"rel": 0, "abs": ends}
        if path[2] in ("ratio_interval", "p_value", "adjusted_p_value"):
            return {"rel": ends if path[2] == "ratio_interval" else 0.002, "abs": 0}
        if path[2] == "log10_p_value":
            return {"rel": 0, "abs": 0.001}
    # Interval ends come from a root finder, which another release may stop elsewhere.
    return {"rel": 1e-5 if "confidence_interval" in path else 1e-7, "abs": 0}


def assert_same_numbers(result, released):
    """Later releases may add fields and warnings."""
    found = leaves(result)
    # The first release had no test of a factor under a covariance.
    released = released | {
        "factors": [{k: v for k, v in test.items() if v is not None} for test in released["factors"]]
    }
    for path, value in leaves(
        {name: released[name] for name in released.keys() - {"version", "warnings"}}
    ).items():
        expected = pytest.approx(value, **closeness(released, path)) if isinstance(value, float) else value
        assert found[path] == expected, path
    for name in ("selected", "path", "coefficients", "factors"):
        assert len(result[name]) == len(released[name])
    for new, old in zip(result["coefficients"], released["coefficients"], strict=True):
        assert len(new["truncation_region"]) == len(old["truncation_region"])
    codes, old_codes = ({notice["code"] for notice in each["warnings"]} for each in (result, released))
    assert codes >= old_codes - {"factor_test_undefined"}


def test_ended_jobs_read_as_they_did_and_every_job_is_listed(then, now):
    assert {job["status"] for job in then.ended.values()} == {"succeeded", "failed", "cancelled"}
    for job in then.ended.values():
        assert leaves(job_of(now, job["id"])).items() >= leaves(job).items()
    listed = {job["id"] for job in now.get("/v1/jobs?limit=1000").json()["jobs"]}
    assert listed >= {*then.unfinished.values(), *(job["id"] for job in then.ended.values())}


@each_request
def test_a_stored_result_keeps_its_csv_columns_in_place_and_shows_in_every_format(name, then, now):
    def shown(format):
        return now.get(f"/v1/jobs/{then.ended[name]['id']}/result?format={format}").raise_for_status().text

    old, new = (list(csv.reader(io.StringIO(table))) for table in (then.tables[name], shown("csv")))
    assert [row[: len(old[0])] for row in new] == old
    for page in map(shown, ("text", "html", "json")):
        assert all(each["name"] in page for each in then.ended[name]["result"]["coefficients"])


@each_request
def test_an_unfinished_job_finishes_with_the_releases_numbers(name, then, now):
    job = ended(now, then.unfinished[name])
    assert job["status"] == "succeeded", job["error"]
    assert_same_numbers(job["result"], then.ended[name]["result"])


@each_request
def test_the_same_request_gets_the_same_numbers(name, then, now):
    job = ended(now, now.post("/v1/jobs", **then.requests[name]).raise_for_status().json()["id"])
    assert job["status"] == "succeeded", job["error"]
    assert_same_numbers(job["result"], then.ended[name]["result"])


@each_request
def test_a_request_sent_again_across_the_upgrade_gets_its_job(name, then, now):
    answer = now.post("/v1/jobs", **then.requests[name], headers={"Idempotency-Key": name}).json()
    assert answer.get("id") == then.ended[name]["id"], answer
