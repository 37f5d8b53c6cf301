"""A store as each format's release left it must open for ever. Never edit a sample: add one for a new format.

A sample holds every key that a real service wrote (lists in base64), and what that service said of its jobs.
"""

import json
from pathlib import Path

import pytest

from tests.support import jobs
from tests.support.jobs import ended, job_of, leaves, problem_of
from tests.support.stack import Cluster
from worker.store.records import FORMAT


@pytest.fixture(scope="module", params=range(1, FORMAT + 1))
def sample(request):
    return json.loads((Path(__file__).parent / "stored" / f"format-{request.param}.json").read_bytes())


@pytest.fixture(scope="module")
def cluster(sample, tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("sample"), api_keys=sample["api_key"], workers=1) as cluster:
        cluster.restore(sample["keys"])
        for job_id in cluster.redis.zrange("poststep:leases", 0, -1):
            cluster.redis.zadd("poststep:leases", {job_id: 0})  # Lapsed, whatever this machine's clock says.
        yield cluster


@pytest.fixture(scope="module")
def client(sample, cluster):
    client = cluster.start_api()
    client.headers["Authorization"] = f"Bearer {sample['api_key']}"
    return client


def stored_result(sample, job_id):
    return json.loads(sample["keys"][f"poststep:job:{job_id}"]["value"]["result"])


def test_ended_jobs_read_as_they_did(sample, client):
    assert {job["status"] for job in sample["ended_jobs"]} == {"succeeded", "failed", "cancelled"}
    for job in sample["ended_jobs"]:
        assert leaves(job_of(client, job["id"])).items() >= leaves(job).items()


def test_every_job_is_listed(sample, client):
    stored = {name.rpartition(":")[2] for name in sample["keys"] if name.startswith("poststep:job:")}
    assert {job["id"] for job in client.get("/v1/jobs").json()["jobs"]} == stored


def test_a_stored_result_is_rendered_in_every_format(sample, client):
    for job_id in sample["unfinished_jobs_and_their_ended_twins"].values():
        result, path = stored_result(sample, job_id), f"/v1/jobs/{job_id}/result"
        for served in (job_of(client, job_id)["result"], client.get(path).json()):
            assert leaves(served).items() >= leaves(result).items()
        for format in ("text", "csv", "html"):
            page = client.get(path, params={"format": format}).raise_for_status().text
            assert all(coefficient["name"] in page for coefficient in result["coefficients"])


SELECTIVE = (
    "p_value",
    "log10_p_value",
    "confidence_interval",
    "ratio_interval",
    "selective_estimate",
    "traced_span",
)


def is_corrected(result, path):
    """The upgrade notes list it: the selective figures of a coefficient that rests on few rows, and those of
    a Cox model with clusters."""
    if (
        result["options"].get("family") == "cox"
        and "cluster" in result["options"]
        and path[0] == "coefficients"
    ):
        return path[2] in (*SELECTIVE, "adjusted_p_value", "std_error", "truncation_region")
    thin = " ".join(each["message"] for each in result["warnings"] if each["code"] == "few_effective_rows")
    if not thin or path[0] != "coefficients":
        return False
    is_thin = repr(result["coefficients"][path[1]]["name"]) in thin
    return path[2] == "adjusted_p_value" or (is_thin and path[2] in SELECTIVE)


@pytest.mark.slow
def test_unfinished_jobs_finish_with_the_numbers_that_the_same_requests_gave(sample, cluster, client):
    cluster.start_worker()
    twins = sample["unfinished_jobs_and_their_ended_twins"]
    finished = [ended(client, job_id) for job_id in twins]
    assert sorted(job["attempts"] for job in finished) == [1, 1, 2]
    for job in finished:
        then = stored_result(sample, twins[job["id"]])
        then = leaves({name: then[name] for name in then if name not in ("version", "warnings")})
        now = leaves(job["result"])
        for path, value in then.items():
            if is_corrected(job["result"], path):
                continue
            # Interval ends come from a root finder, which another release may stop elsewhere.
            assert now[path] == (pytest.approx(value, rel=1e-5) if isinstance(value, float) else value), path


def test_an_idempotency_key_is_still_taken(sample, client):
    headers = {"Idempotency-Key": sample["used_idempotency_key"]}
    problem_of(client.post("/v1/jobs", json=jobs.small(), headers=headers), 409, "idempotency-conflict")
