"""Stopping real kernels, and keeping small jobs out of the way of heavy ones."""

import os
import time

import pytest

from tests.support import jobs
from tests.support.jobs import ended, job_of, submit
from tests.support.processes import eventually, is_running
from tests.support.stack import Cluster


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("control"), workers=1, threads=2) as cluster:
        cluster.start_worker()
        client = cluster.start_api()
        cluster.await_workers()
        yield cluster, client


def busy_threads(process):
    def seconds():
        return {thread.id: thread.user_time for thread in process.threads()}

    before = seconds()
    time.sleep(0.3)
    return sum(used > before.get(thread, used) for thread, used in seconds().items() if thread != process.pid)


@pytest.mark.parametrize(("method", "suffix"), [("POST", "/cancel"), ("DELETE", "")])
def test_a_running_kernel_stops_when_its_job_is_withdrawn(running, method, suffix):
    cluster, client = running
    job_id = submit(client, jobs.endless())
    worker, process = cluster.runner_of(job_id)
    eventually(lambda: job_of(client, job_id)["progress"]["total"])
    eventually(lambda: busy_threads(process) >= 2)
    assert client.request(method, f"/v1/jobs/{job_id}{suffix}").is_success
    worker.await_output(f'"job withdrawn", "job": "{job_id}"')
    eventually(lambda: not is_running(process) or busy_threads(process) == 0)


def test_small_jobs_pass_a_backlog_of_heavy_ones(running):
    cluster, client = running
    backlog = [submit(client, jobs.endless()) for _ in range(3)]
    assert cluster.runner_of(backlog[0])[1].nice() > os.nice(0)
    assert ended(client, submit(client, jobs.small()))["status"] == "succeeded"
    assert [job_of(client, job_id)["status"] for job_id in backlog] == ["running", "queued", "queued"]
    for job_id in reversed(backlog):
        client.delete(f"/v1/jobs/{job_id}")


@pytest.mark.slow
def test_the_time_limit_fails_a_job_and_frees_its_place(running):
    cluster, client = running
    cluster.workers[0].stop()
    cluster.start_worker(time_limit_seconds=1)
    for job_id in [submit(client, jobs.endless()) for _ in range(2)]:
        job = ended(client, job_id)
        assert (job["status"], job["attempts"]) == ("failed", 1)
        assert job["error"]["type"].endswith(":time-limit")
