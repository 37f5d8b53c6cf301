"""Running independent tests side by side, so that the number of threads never shows in a result."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib import import_module
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from core.runtime.control import Control

_Value = TypeVar("_Value")

# Shorter tests spend too much of their time holding the interpreter lock to gain from threads.
_WORTH_A_THREAD_SECONDS = 0.002


def per_thread(make: Callable[[], _Value]) -> Callable[[], _Value]:
    """A function that gives each thread its own value, made on first use."""
    values: dict[int, _Value] = {}

    def get() -> _Value:
        thread = threading.get_ident()
        if thread not in values:
            values[thread] = make()
        return values[thread]

    return get


def run_all(tasks: Sequence[Callable[[], _Value]], control: Control) -> list[_Value]:
    """The tasks' results, in order. Threads join in once the tasks have proved slow enough."""
    lock, done = threading.Lock(), 0

    def run(task: Callable[[], _Value]) -> _Value:
        nonlocal done
        control.raise_if_stopped()
        value = task()
        with lock:
            done += 1
            control.report(done, len(tasks))
        return value

    control.report(0, len(tasks))
    values: list[_Value] = []
    started = time.perf_counter()
    for task in tasks:
        seconds_each = (time.perf_counter() - started) / max(len(values), 1)
        if control.threads > 1 and values and seconds_each > _WORTH_A_THREAD_SECONDS:
            break
        values.append(run(task))
    else:
        return values
    with ThreadPoolExecutor(control.threads, thread_name_prefix="poststep") as pool:
        try:
            futures = [pool.submit(run, task) for task in tasks[len(values) :]]
            for future in futures:
                # In slices: once Polars has set its signal handler, Ctrl-C doesn't end an untimed wait.
                while not wait([future], timeout=0.1).done:
                    pass
                values.append(future.result())
            return values
        except BaseException:
            control.stop()  # or leaving the pool would wait for the other kernels to finish
            raise


class _BlasLimit:
    """BLAS rounds differently on more threads, and they would compete with ours. The limit is process-wide,
    so it is lifted only when the last analysis ends."""

    def __init__(self) -> None:
        self._lock, self._users, self._limit = threading.Lock(), 0, ExitStack()

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if self._users == 0:
                # Unlike setting the counts directly, this lets another thread set them next time.
                self._limit.enter_context(_libraries().limit(limits=1))
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if self._users == 0:
                    self._limit.close()


@cache
def _libraries() -> ThreadpoolController:
    import_module("scipy.linalg")  # It brings a BLAS of its own, and only a loaded one can be limited.
    return ThreadpoolController().select(user_api="blas")


single_threaded_blas = _BlasLimit()
