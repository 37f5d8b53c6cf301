"""The compose file's own commands and settings, as processes. Only addresses and folders are changed."""

import json
import os
import re
import shlex
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
import yaml

from service.api.listening import listen
from service.settings import Settings
from tests.support import jobs
from tests.support.jobs import ended, submit
from tests.support.processes import Program, environment, eventually, free_port
from tests.support.programs import required
from tests.support.stack import connect, status_of

DOCKERFILE = Path("Dockerfile").read_text().replace("\\\n", "")
SERVICES = yaml.safe_load(Path("docker-compose.yml").read_text())["services"]


def instruction(name):
    """The last such line of the Dockerfile that has a list of words."""
    return json.loads(re.findall(rf"^{name} .*?(\[.*\])$", DOCKERFILE, re.MULTILINE)[-1])


def container_settings(service):
    variables = dict(re.findall(r"^ENV (POSTSTEP_\w+)=(\S+)", DOCKERFILE, re.MULTILINE))
    variables |= SERVICES[service]["environment"]
    return {
        name.removeprefix("POSTSTEP_").lower(): re.sub(r"\$\{\w+:-(.*?)\}", r"\1", value)
        for name, value in variables.items()
    }


def local_environment(service, redis_port, port=0):
    settings = container_settings(service)
    redis_url = settings["redis_url"].replace("//redis:6379", f"//127.0.0.1:{redis_port}")
    local = environment(**settings | {"redis_url": redis_url, "host": "127.0.0.1", "port": port})
    return local | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{local['PATH']}"}


def passes(command, env=None):
    return subprocess.run(command, env=env, capture_output=True, timeout=180).returncode == 0


def test_every_variable_is_a_setting_and_lets_the_api_listen(monkeypatch):
    for service in ("api", "worker"):
        assert container_settings(service).keys() <= Settings.model_fields.keys()
    for name, value in container_settings("api").items():
        monkeypatch.setenv(f"POSTSTEP_{name.upper()}", value)
    with listen(Settings(port=0)) as listener:
        assert listener.getsockname()[0] == "0.0.0.0"


def test_only_the_api_is_published_and_only_on_loopback():
    published = {name: service["ports"] for name, service in SERVICES.items() if "ports" in service}
    assert published == {"api": [f"127.0.0.1:8000:{container_settings('api')['port']}"]}


@pytest.mark.slow
def test_two_apis_and_two_workers_share_one_store_and_outlast_its_restart(tmp_path):
    required("redis-server")
    redis_port, ports = free_port(), [free_port(), free_port()]
    with ExitStack() as stack:

        def start(name, command, env=None):
            return stack.enter_context(Program(command, tmp_path / f"{name}.log", env=env, cwd=tmp_path))

        def start_redis():
            command = [
                *shlex.split(SERVICES["redis"]["command"]),
                "--bind",
                "127.0.0.1",
                "--port",
                redis_port,
            ]
            program, *check = SERVICES["redis"]["healthcheck"]["test"][1:]
            redis = start("redis", command)
            eventually(lambda: passes([program, "-p", str(redis_port), *check]))
            return redis

        def start_role(service, number, port=0):
            command = instruction("ENTRYPOINT") + SERVICES[service]["command"]
            return start(f"{service}-{number}", command, local_environment(service, redis_port, port))

        redis = start_redis()
        worker_env, worker_check = local_environment("worker", redis_port), SERVICES["worker"]["healthcheck"]
        assert passes(instruction("RUN"), worker_env)
        assert not passes(worker_check["test"][1:], worker_env)
        roles = [start_role("api", number, port) for number, port in enumerate(ports)]
        roles += [start_role("worker", number) for number in range(2)]
        first, second = (stack.enter_context(connect(f"http://127.0.0.1:{port}")) for port in ports)
        for port in ports:
            eventually(lambda port=port: status_of(f"http://127.0.0.1:{port}/readyz") == 200, interval=0.2)
        eventually(lambda: first.get("/readyz").json().get("workers") == 2)
        assert passes(instruction("HEALTHCHECK"), local_environment("api", redis_port, ports[0]))
        assert passes(worker_check["test"][1:], worker_env)

        ids = [submit(first, jobs.small(seed)) for seed in range(40)]
        redis.kill()
        start_redis()
        results = [ended(second, job_id)["result"] for job_id in ids]
        assert results == [jobs.expected(jobs.small(seed)) for seed in range(40)]
        for worker in roles[2:]:
            eventually(
                lambda w=worker: ended(first, submit(second, jobs.small())) and "job succeeded" in w.output
            )
        assert (
            len({submit(api, jobs.small(), headers={"Idempotency-Key": "k"}) for api in (first, second)}) == 1
        )
        assert [role.stop() for role in roles] == [0] * 4
