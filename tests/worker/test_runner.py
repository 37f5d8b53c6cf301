"""Mishaps that no real request can be relied on to cause, so the solver is replaced."""

import gc
import json
import subprocess
import sys
import time
import weakref
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import patch

import pytest
from redis import BusyLoadingError

import core
from tests.support.processes import environment
from worker import runner
from worker.logs import configure_logs
from worker.store.records import Lane


@pytest.fixture
def run(attempts, settings, monkeypatch):
    def run(solve):
        monkeypatch.setattr(core, "solve", solve)
        with ThreadPoolExecutor(1) as executor:
            runner.Runner(attempts.claim(Lane.LIGHT, "test"), attempts, settings).run(executor)

    return run


def raising(error):
    def solve(design, control):
        raise error

    return solve


def test_running_out_of_memory_fails_only_the_job(caller, run):
    job_id = caller.submit()
    run(raising(MemoryError()))
    assert caller("get", job_id).failure.code == "out-of-memory"


def test_an_idle_worker_holds_none_of_the_last_jobs_data(caller, run):
    solve, held = core.solve, []

    def solve_in_a_cycle(design, control):
        cycle = [design]
        cycle.append(cycle)
        held.append(weakref.ref(design.values))
        time.sleep(0.25)
        return solve(design, control)

    caller.submit()
    gc.disable()
    try:
        run(solve_in_a_cycle)
        assert held[0]() is None
    finally:
        gc.enable()


def test_a_bug_is_logged_with_its_place_but_not_its_message(caller, run, settings, capsys, monkeypatch):
    monkeypatch.setattr("logging.root.handlers", [])
    configure_logs(settings)
    job_id = caller.submit()
    run(raising(KeyError("classified")))
    failure, logs = caller("get", job_id).failure, capsys.readouterr().err
    assert failure.code == "internal-error"
    (crash,) = (line for line in map(json.loads, logs.splitlines()) if line["level"] == "error")
    assert (crash["job"], crash["error"]) == (job_id, "KeyError")
    assert __file__ in crash["trace"][-1]
    assert "classified" not in logs + failure.detail


def test_a_job_whose_input_was_evicted_fails_with_the_cause(caller, run, redis):
    job_id = caller.submit()
    redis.delete(f"poststep:input:{job_id}")
    run(raising(AssertionError()))
    assert "noeviction" in caller("get", job_id).failure.detail


def test_a_light_job_that_runs_long_moves_to_the_heavy_lane(caller, run, attempts, monkeypatch):
    def until_stopped(design, control):
        while True:
            control.raise_if_stopped()
            time.sleep(0.001)

    monkeypatch.setattr(runner, "LIGHT_LIMIT_SECONDS", 0)
    monkeypatch.setattr(runner, "_STOP_SECONDS", 60)
    job_id = caller.submit()
    run(until_stopped)
    attempt = attempts.claim(Lane.HEAVY, "test")
    assert (attempt.job_id, attempt.number) == (job_id, 1)


DEAF_SOLVER = """
import time
import core
from worker.app import create_app
from worker.settings import WorkerSettings
from worker.task import run_next

core.solve = lambda design, control: time.sleep(600)
create_app(WorkerSettings())
run_next("light")
"""


def test_a_computation_that_ignores_the_stop_flag_ends_with_its_process(caller, cluster):
    job_id = caller.submit()
    env = environment(redis_url=cluster.redis_url, time_limit_seconds=0.1)
    finished = subprocess.run([sys.executable, "-c", DEAF_SOLVER], env=env, capture_output=True, timeout=120)
    assert b"would not stop" in finished.stderr
    assert caller("get", job_id).failure.code == "time-limit"


def test_a_result_that_the_store_rejects_for_good_is_not_tried_for_ever(caller, run, redis, settings, capsys):
    def solve(design, control):
        redis.set("poststep:counts", "not a hash")
        return solver(design, control)

    solver = core.solve
    caller.submit()
    with patch("logging.root.handlers", []):
        configure_logs(settings)
        run(solve)
    last = json.loads(capsys.readouterr().err.splitlines()[-1])
    assert last["event"] == "job abandoned"
    assert "WRONGTYPE" in last["reason"]


def test_a_result_that_cant_be_written_out_fails_its_job(caller, run):
    solver, job_id = core.solve, caller.submit()
    run(lambda design, control: solver(design, control).model_copy(update={"response": "\ud800"}))
    assert caller("get", job_id).failure.code == "internal-error"


def test_deleting_a_job_whose_result_waits_for_the_store_frees_its_worker(caller, run, attempts, monkeypatch):
    def finish(*_):
        tries.append(caller("delete", job_id))
        raise BusyLoadingError

    tries, job_id = [], caller.submit()
    monkeypatch.setattr(attempts, "finish", finish)
    run(core.solve)
    assert tries == [True]
