"""Jobs of the later methods and families, as commit 3f8db71 stored them in format 2. Never edit the sample.

Each request has a job that ended, whose Idempotency-Key is its name, and a twin that is still queued.
"""

import json
from pathlib import Path
from typing import get_args

import pytest

from core import Result
from service.reports import Format, render
from tests.support.jobs import ended, leaves, submit
from tests.support.stack import Cluster

SAMPLE = json.loads((Path(__file__).parent / "stored" / "methods-3f8db71.json").read_bytes())
each_job = pytest.mark.parametrize("name", SAMPLE["jobs"])


def stored_result(name):
    return SAMPLE["keys"][f"poststep:job:{SAMPLE['jobs'][name]['ended']}"]["value"]["result"]


@each_job
def test_a_stored_result_opens_whole_and_is_rendered_in_every_format(name):
    result = Result.model_validate_json(stored_result(name))
    documents = {format: render(result, format) for format in get_args(Format)}
    assert leaves(json.loads(documents["json"])).items() >= leaves(json.loads(stored_result(name))).items()
    for format in ("text", "csv", "html"):
        assert all(each.name in documents[format] for each in result.coefficients)


def test_a_stored_model_still_predicts_what_it_did():
    result = Result.model_validate_json(stored_result("screened logistic"))
    rows = SAMPLE["jobs"]["screened logistic"]["request"]["predict"]
    assert result.predict(rows).tolist() == pytest.approx([each.estimate for each in result.predictions])


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("sample"), workers=1) as cluster:
        cluster.restore(SAMPLE["keys"])
        cluster.start_worker()
        yield cluster.start_api()


@pytest.mark.slow
@each_job
def test_a_queued_job_finishes_as_its_twin_did(name, client):
    job, then = ended(client, SAMPLE["jobs"][name]["queued"]), json.loads(stored_result(name))
    assert job["status"] == "succeeded", job["error"]
    assert job["result"]["selected"] == then["selected"]
    for new, old in zip(job["result"]["coefficients"], then["coefficients"], strict=True):
        assert new["estimate"] == pytest.approx(old["estimate"], rel=1e-5)
        # The tolerance that docs/method.md gives a traced line.
        assert new["p_value"] == pytest.approx(old["p_value"], rel=0.002)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, job in SAMPLE["jobs"].items() if job["request"]])
def test_a_request_sent_again_gets_its_job(name, client):
    job = SAMPLE["jobs"][name]
    assert submit(client, job["request"], headers={"Idempotency-Key": name}) == job["ended"]
