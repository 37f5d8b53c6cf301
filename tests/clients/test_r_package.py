"""The R package passes R CMD check, with its own tests run against a real service."""

import os
import signal
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from core.version import VERSION
from tests.support import jobs
from tests.support.programs import required
from tests.support.r_package import SOURCE, installed
from tests.support.stack import Cluster, eventually, free_port

pytestmark = pytest.mark.slow

ENVIRONMENT = os.environ | {"NO_PROXY": "*", "no_proxy": "*", "LC_ALL": "C.UTF-8"}
SCRIPT = "cat(poststep::poststep(lm(Fertility ~ ., swiss))$selected)"


def test_it_passes_r_cmd_check(service_url, tmp_path):
    required("R")
    # Without a repository, the check looks for no cycles among packages on the network.
    (tmp_path / "profile").write_text("options(repos = character())\n")
    env = ENVIRONMENT | {"POSTSTEP_URL": service_url, "R_PROFILE_USER": str(tmp_path / "profile")}
    details = {"cwd": tmp_path, "env": env, "capture_output": True, "text": True}
    subprocess.run(["R", "CMD", "build", SOURCE], check=True, **details)
    check = subprocess.run(["R", "CMD", "check", "--no-manual", f"poststep_{VERSION}.tar.gz"], **details)
    tests = "".join(path.read_text() for path in tmp_path.glob("poststep.Rcheck/tests/testthat.Rout*"))
    assert "Status: OK" in check.stdout, check.stdout + check.stderr + tests
    assert "FAIL 0 | WARN 0 | SKIP 0" in tests


def test_it_needs_its_key_cancels_on_an_interrupt_and_waits_out_an_outage(tmp_path):
    port = free_port()
    env = ENVIRONMENT | installed(tmp_path) | {"POSTSTEP_URL": f"http://127.0.0.1:{port}"}

    def start(key):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        process = subprocess.Popen(["Rscript", "-e", SCRIPT], env=env | {"POSTSTEP_API_KEY": key}, **pipes)
        cluster.callback(process.kill)
        return process

    def awaited_job():
        found = eventually(
            lambda: [job for job in client.get("/v1/jobs").json()["jobs"] if not job["finished_at"]]
        )
        with pytest.raises(subprocess.TimeoutExpired):
            waiting.wait(1)
        return found[0]["id"]

    with Cluster(tmp_path, api_keys="secret") as cluster:
        assert "No poststep service answers" in start("secret").communicate()[1]
        client = cluster.start_api(port)
        client.headers["Authorization"] = "Bearer secret"
        assert "POSTSTEP_API_KEY" in start("wrong").communicate()[1]

        waiting = start("secret")
        job_id = awaited_job()
        waiting.send_signal(signal.SIGINT)
        waiting.communicate(timeout=30)
        assert jobs.job_of(client, job_id)["status"] == "cancelled"

        waiting = start("secret")
        awaited_job()
        cluster.api.kill()
        cluster.start_api(port)
        cluster.start_worker()
        assert waiting.communicate(timeout=180)[0] == "Agriculture Education Catholic Infant.Mortality"


def test_a_proxys_own_answer_is_explained(tmp_path):
    class Proxy(BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers["content-length"]))
            self.send_error(413)

    env = ENVIRONMENT | installed(tmp_path)
    with HTTPServer(("127.0.0.1", 0), Proxy) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        env["POSTSTEP_URL"] = f"http://127.0.0.1:{server.server_port}"
        said = subprocess.run(["Rscript", "-e", SCRIPT], env=env, capture_output=True, text=True).stderr
    assert "413. A proxy in front of the service refuses so large an upload" in said
