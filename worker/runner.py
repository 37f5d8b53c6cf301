"""One attempt at a job: a thread computes, while the task's own thread keeps the lease and can stop it."""

import gc
import logging
import os
import time
from concurrent.futures import Executor, Future, wait
from contextlib import suppress
from typing import Any

from redis import RedisError

import core
from core.data.design import Design
from core.errors import PoststepError
from core.result import Result
from core.runtime.control import Control
from worker.logs import log
from worker.routing import LIGHT_LIMIT_SECONDS
from worker.settings import WorkerSettings
from worker.store.attempts import Attempt, AttemptStore
from worker.store.records import Failure, Lane
from worker.store.troubles import Trouble, trouble_of

_RENEWAL_SECONDS = 0.25
_STOP_SECONDS = 1.0
_TRIES_TO_STORE = 3
_LARGE_JOB_SECONDS = 0.2  # a shorter job holds little memory, and a collection would slow it

_OUT_OF_MEMORY = Failure(
    code="out-of-memory",
    detail="The worker ran out of memory. Offer fewer columns, or give the workers more memory.",
)
_INPUT_LOST = Failure(
    code="internal-error",
    detail="The job's data are no longer in the store. Send the job again, and check that Redis runs with "
    "maxmemory-policy noeviction.",
)
_TOO_LARGE = Failure(
    code="limit-exceeded",
    detail="The job's result can't be stored: the store answers, but won't take a value that large. Offer "
    "fewer columns or shorter names, or raise the store's proto-max-bulk-len and client-query-buffer-limit.",
)


class Runner:
    def __init__(self, attempt: Attempt, store: AttemptStore, settings: WorkerSettings) -> None:
        self._attempt = attempt
        self._store = store
        self._time_limit = settings.time_limit_seconds
        self._progress = (0, 0)
        self._control = Control(threads=settings.threads, on_progress=self._note_progress)
        self._started = time.monotonic()
        self._logged: set[Trouble] = set()

    def run(self, executor: Executor) -> None:
        self._log("job started", lane=self._attempt.lane, attempt=self._attempt.number)
        computing = executor.submit(self._compute)
        try:
            self._watch(computing)
        except SystemExit:  # What SIGTERM raises in a pool process.
            self._control.stop()
            with suppress(RedisError):  # Then the lease runs out instead.
                self._store.hand_back(self._attempt, self._attempt.lane)
                self._log("job handed back")
            raise
        if not computing.done() and not wait([computing], _STOP_SECONDS).done:
            # Deep in a library call that can't see the stop flag. The pool starts a new process.
            self._log("job would not stop; ending its process", level=logging.WARNING)
            os._exit(1)
        # Some searches hold the data in reference cycles, and an idle process never collects by itself.
        if time.monotonic() - self._started > _LARGE_JOB_SECONDS:
            gc.collect()

    def _watch(self, computing: Future[Result | Failure]) -> None:
        while not wait([computing], _RENEWAL_SECONDS).done:
            if not self._may_go_on():
                self._control.stop()
                return
        self._finish(computing.result())

    def _may_go_on(self) -> bool:
        elapsed = time.monotonic() - self._started
        if elapsed > self._time_limit:
            self._control.stop()
            detail = (
                f"The job ran past the time limit of {self._time_limit:g} s. Offer fewer columns, take "
                "fewer steps, give sigma as a number, or raise POSTSTEP_TIME_LIMIT_SECONDS."
            )
            self._finish(Failure(code="time-limit", detail=detail))
            return False
        try:
            if self._attempt.lane is Lane.LIGHT and elapsed > LIGHT_LIMIT_SECONDS:
                self._store.hand_back(self._attempt, Lane.HEAVY)
                self._log("job moved to the heavy lane")
                return False
            if not self._store.renew(self._attempt, self._progress):
                self._log("job withdrawn")
                return False
        except RedisError as error:
            return self._noted(error).may_pass  # The result will be wanted when the store is back.
        return True

    def _compute(self) -> Result | Failure:
        try:
            design = self._design()
            return _INPUT_LOST if design is None else core.solve(design, self._control)
        except PoststepError as error:
            return Failure(code=error.code, detail=str(error), faults=error.faults)
        except Exception as error:
            return self._mishap(error)

    def _design(self) -> Design | None:
        while True:
            try:
                return self._store.design(self._attempt)
            except RedisError as error:
                if not self._noted(error).may_pass:
                    raise
            time.sleep(_RENEWAL_SECONDS)
            self._control.raise_if_stopped()

    def _mishap(self, error: Exception) -> Failure:
        if isinstance(error, MemoryError):
            return _OUT_OF_MEMORY
        if isinstance(error, RedisError):
            trouble = trouble_of(error)
            return Failure(code=trouble.code, detail=trouble.cause)
        self._log("job crashed", level=logging.ERROR, error=error)
        detail = f"A bug in poststep ended the job ({type(error).__name__}). The worker's log has more."
        return Failure(code="internal-error", detail=detail)

    def _finish(self, outcome: Result | Failure) -> None:
        """Store the outcome, or else why it can't be stored. Failing both, the lease runs out."""
        if (failure := self._deliver(outcome)) and self._deliver(failure):
            self._log("job abandoned", level=logging.ERROR, reason=failure.detail)

    def _deliver(self, outcome: Result | Failure) -> Failure | None:
        """Returns why the store won't take it, if it won't. An outage is sat out: no other job could be
        claimed meanwhile anyway."""
        progress = (max(self._progress[1], 1),) * 2 if isinstance(outcome, Result) else self._progress
        failures = 0  # in a row, with the store answering between them
        while failures < _TRIES_TO_STORE:
            try:
                self._log_end(outcome if self._store.finish(self._attempt, outcome, progress) else None)
                return None
            except RedisError as error:
                if str(error).startswith("Protocol error"):
                    break
                if not self._noted(error).may_pass:
                    return self._mishap(error)
            except Exception as error:
                return self._mishap(error)
            time.sleep(_RENEWAL_SECONDS)
            # A store drops the connection that brings too large a value, just as in an outage. But it still
            # renews the lease, which also tells whether the job is still wanted.
            try:
                if not self._store.renew(self._attempt, self._progress):
                    self._log_end(None)
                    return None
                failures += 1
            except RedisError:
                failures = 0
        return _TOO_LARGE

    def _log_end(self, stored: Result | Failure | None) -> None:
        if isinstance(stored, Failure):
            self._log("job failed", level=logging.WARNING, code=stored.code)
        else:
            self._log("job withdrawn" if stored is None else "job succeeded")

    def _noted(self, error: RedisError) -> Trouble:
        """Each kind is logged once for an attempt."""
        if (trouble := trouble_of(error)) not in self._logged:
            self._logged.add(trouble)
            event = "job waits for the store" if trouble.may_pass else "the store refuses a job's worker"
            self._log(event, level=logging.WARNING, reason=trouble.cause)
        return trouble

    def _note_progress(self, done: int, total: int) -> None:
        self._progress = (int(done), int(total))

    def _log(self, event: str, **fields: Any) -> None:
        log(event, job=self._attempt.job_id, seconds=round(time.monotonic() - self._started, 3), **fields)
