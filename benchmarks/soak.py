"""Run 10,000 jobs of every method and family through every fault: python -m benchmarks.soak [JOBS]

Besides those, every kind of input is on its way in as each fault strikes.
Leases and the other settings are the defaults. It fails unless every accepted job ends exactly once,
with the result of an undisturbed run. It stays on loopback, and gives up after 30 minutes.
"""

import gzip
import json
import random
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import httpx
import psutil

import core
from benchmarks.faults import FAULTS, Faults
from tests.support import jobs
from tests.support.kinds import every_kind
from tests.support.processes import Program, free_port, is_running
from tests.support.stack import Cluster
from tests.support.uploads import every_upload, post
from worker.processes import process_name
from worker.store.attempts import MAX_ATTEMPTS

DEADLINE_SECONDS = 1800
KEYS = ("first", "second", "third")
"""Each has a client of its own."""
DATA_SETS = 3
BURST = 10
"""Jobs that a client sends before it waits, so that each fault meets a backlog."""
JOBS_PER_ROUND_OF_FAULTS = 5000


class Case(NamedTuple):
    kind: str
    request: httpx.Request
    result: dict[str, Any]


class Sent(NamedTuple):
    key: str
    job_id: str
    case: Case


def small_case(request: dict[str, Any]) -> Case:
    options = {name: value for name, value in request.items() if name != "data"}
    result = core.analyze(request.get("data"), **options).model_dump(mode="json")
    return Case(f"{request.get('family', 'fit')} {request['method']}", post(json=request), result)


def upload_cases() -> list[Case]:
    uploads = every_upload().items()
    return [Case(name, each.request, each.analyze().model_dump(mode="json")) for name, each in uploads]


def heavy_case() -> Case:
    """Compressed, so that it passes through a reader process."""
    body = gzip.compress(json.dumps(jobs.medium()).encode())
    return Case("heavy", post(content=body), jobs.expected(jobs.medium()))


class Soak:
    def __init__(self, cluster: Cluster) -> None:
        self._cluster = cluster
        self._deadline = time.monotonic() + DEADLINE_SECONDS
        for _ in range(2):
            cluster.start_worker()
        port = free_port()
        self.client = cluster.start_api(port=port)
        self._faults = Faults(cluster, port)
        cluster.await_workers()
        self.sent: list[Sent] = []
        self.refusals: Counter[str] = Counter()
        self.inflicted: Counter[str] = Counter()
        self.uploads_struck: Counter[str] = Counter()
        """By kind: those that had no answer yet when a fault struck."""
        self._allowance = 0
        self._planned = dict.fromkeys(KEYS, 0)
        """By client: how many of its jobs it has sent."""
        self._is_reader_killed = False

    def _pause(self) -> None:
        if time.monotonic() > self._deadline:
            raise TimeoutError("The soak ran out of time.")
        time.sleep(0.1)

    def give_up(self) -> None:
        self._deadline = 0

    def _call(self, key: str, request: httpx.Request, more_headers: dict[str, str]) -> Any:
        """What a careful client does: try again after a 503 or a broken connection. The API takes a killed
        reader for one that ran out of memory, so only then is a 413 tried again too."""
        headers = {"Authorization": f"Bearer {key}", **request.headers, **more_headers}
        while True:
            with suppress(httpx.TransportError):
                response = self.client.request(
                    request.method, request.url, headers=headers, content=request.content
                )
                if response.status_code != 503 and not (
                    response.status_code == 413 and self._is_reader_killed
                ):
                    return response.json()
                self.refusals[response.json()["type"].rpartition(":")[2]] += 1
            self._pause()

    def _submit(self, key: str, name: str, case: Case) -> Sent:
        job = self._call(key, case.request, {"Idempotency-Key": name})
        if "id" not in job:
            raise RuntimeError(f"A job was refused ({case.kind}): {job}")
        self.sent.append(sent := Sent(key, job["id"], case))
        return sent

    def final(self, sent: Sent) -> dict[str, Any]:
        """The job once it has ended; or the problem, if it is lost."""
        request = httpx.Request("GET", f"/v1/jobs/{sent.job_id}?wait=10")
        while (job := self._call(sent.key, request, {}))["status"] in ("queued", "running"):
            self._pause()
        return job

    def send_all(self, key: str, cases: list[Case]) -> None:
        for number, case in enumerate(cases, 1):
            while sum(self._planned.values()) >= self._allowance:
                self._pause()
            sent = self._submit(key, str(number), case)
            self._planned[key] = number
            if number % BURST == 0:
                self.final(sent)

    def disturb(self, count: int, heavy: Case, uploads: list[Case], clients: list[Future[None]]) -> None:
        """Spread the faults evenly over the jobs. Clients may run ahead only as far as the next fault."""
        faults = FAULTS * max(1, count // JOBS_PER_ROUND_OF_FAULTS)
        stretch = count // (len(faults) + 1)
        for number, fault in enumerate(faults, 1):
            self._allowance = stretch * (number + 1)
            while sum(self._planned.values()) < stretch * number:
                for client in filter(Future.done, clients):
                    client.result()  # Raises what ended it early.
                self._pause()
            self._strike(fault, heavy, uploads, number)
            self.inflicted[fault] += 1
            print(f"{len(self.sent):>6} jobs accepted: {fault}", flush=True)
        self._allowance = sys.maxsize

    def _strike(self, fault: str, heavy: Case, uploads: list[Case], number: int) -> None:
        """Send the uploads all at once, and inflict the fault as the first is accepted."""
        order = random.Random(number).sample(uploads, len(uploads))
        victim = self._victim(heavy)
        with ThreadPoolExecutor(len(order)) as pool:
            sending = [pool.submit(self._submit, KEYS[1], f"{case.kind} {number}", case) for case in order]
            wait(sending, return_when=FIRST_COMPLETED)
            self.uploads_struck.update(
                case.kind for case, each in zip(order, sending, strict=True) if not each.done()
            )
            self._is_reader_killed = fault == "kill reader"
            self._faults.inflict(fault, *victim)
            for each in sending:
                each.result()
        self._is_reader_killed = False

    def _victim(self, heavy: Case) -> tuple[Program, psutil.Process]:
        """A worker and its process, in the middle of a heavy job. None is chosen while a job is on its last
        attempt: that job would rightly fail, and a wrong failure couldn't be told from it."""
        redis = self._cluster.redis
        while True:
            record = f"poststep:job:{self._submit(KEYS[0], f'heavy {time.monotonic()}', heavy).job_id}"
            while (job := redis.hgetall(record))["status"] in ("queued", "running"):
                running = redis.zrange("poststep:leases", 0, -1)
                attempts = [int(redis.hget(f"poststep:job:{each}", "attempts")) for each in running]
                for worker in self._cluster.workers if max(attempts, default=0) < MAX_ATTEMPTS else []:
                    for process in worker.family():
                        if process_name(process.pid) == job.get("worker") and is_running(process):
                            return worker, process
                self._pause()


def main(count: int = 10_000) -> bool:
    cases = [small_case(request) for seed in range(DATA_SETS) for request in every_kind(seed)]
    plan, heavy = [cases[number % len(cases)] for number in range(count)], heavy_case()
    uploads, started = upload_cases(), time.monotonic()
    with (
        tempfile.TemporaryDirectory() as folder,
        Cluster(Path(folder), api_keys=",".join(KEYS)) as cluster,
        ThreadPoolExecutor(len(KEYS)) as pool,
    ):
        soak = Soak(cluster)
        try:
            clients = [pool.submit(soak.send_all, key, plan[at :: len(KEYS)]) for at, key in enumerate(KEYS)]
            soak.disturb(count, heavy, uploads, clients)
            for client in clients:
                client.result()
            finals = list(pool.map(soak.final, soak.sent))
        finally:
            soak.give_up()
        totals = jobs.metrics_of(soak.client)
        leftovers = [key for name in ("input", "queued", "held") for key in cluster.redis.keys(f"*:{name}*")]
    print(f"faults in {time.monotonic() - started:.0f} s: {dict(soak.inflicted)}")
    return _verdict(soak, finals, totals, leftovers)


def _verdict(
    soak: Soak, finals: list[dict[str, Any]], totals: dict[str, float], leftovers: list[str]
) -> bool:
    wrong = 0
    for sent, job in zip(soak.sent, finals, strict=True):
        if job.get("result") != sent.case.result:
            wrong += 1
            cause = job.get("error") or job.get("detail") or "another result"
            print(f"{sent.case.kind} job {sent.job_id} is {job['status']}: {cause}")
    endings = sum(value for name, value in totals.items() if name.startswith("poststep_jobs_ended_total"))
    accepted = totals["poststep_jobs_accepted_total"]
    print(f"jobs by kind: {dict(Counter(sent.case.kind for sent in soak.sent))}")
    print(f"jobs by attempts: {dict(Counter(job.get('attempts') for job in finals))}")
    print(f"uploads on their way in at a fault: {dict(soak.uploads_struck)}")
    print(f"refusals that were tried again: {dict(soak.refusals)}")
    print(f"{accepted:.0f} jobs accepted, {endings:.0f} endings, {len(leftovers)} keys left behind")
    print(f"soak: {len(finals) - wrong} passed, {wrong} failed")
    return accepted == endings == len(finals) and not wrong and not leftovers


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
