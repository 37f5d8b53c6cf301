import doctest
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info

from core import Control, Stopped, analysis, analyze
from core.runtime.threads import single_threaded_blas
from core.selection.stepwise import procedure as stepwise
from tests.support import designs


def test_progress_counts_the_tests():
    reports = []
    control = Control(on_progress=lambda done, total: reports.append((done, total)))
    result = analyze(designs.with_factors(0), target="y", control=control)
    total = len(result.coefficients) + len(result.factors)
    assert reports == [(done, total) for done in range(total + 1)]


_WATCH_BLAS = """
import numpy, threadpoolctl, core
def show(*_):
    print(*(each["num_threads"] for each in threadpoolctl.threadpool_info() if each["user_api"] == "blas"))
values = numpy.random.default_rng(0).standard_normal((30, 4))
core.analyze(values[:, 1:], values[:, 0], steps=1, control=core.Control(on_progress=show))
"""


def test_every_blas_runs_on_one_thread_in_a_new_process():
    """NumPy and SciPy each bring their own, and a new process has not loaded SciPy's yet."""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    threads = subprocess.check_output([sys.executable, "-c", _WATCH_BLAS], env=environment, text=True)
    assert set(threads.split()) == {"1"}


def test_a_stop_from_another_thread_interrupts_a_kernel(monkeypatch):
    control, trace, interrupted = Control(threads=1), stepwise.trace, []
    entered = threading.Event()

    def watched(*arguments):
        entered.set()
        try:
            trace(*arguments)
        except Stopped:
            interrupted.append(True)
            raise

    monkeypatch.setattr(stepwise, "trace", watched)
    threading.Thread(target=lambda: entered.wait(60) and control.stop(), daemon=True).start()
    with pytest.raises(Stopped):
        analyze(designs.numeric(0, n=500, p=400), target="y", control=control, penalty=0.5)
    assert interrupted


def test_the_example_in_the_docstring_is_true():
    assert doctest.testmod(analysis) == (0, 4)


def test_blas_is_held_to_one_thread_from_any_thread():
    """A worker computes outside its main thread. More would change the rounding, and spin between jobs."""

    def counts():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    def counts_while_held():
        with single_threaded_blas():
            return counts()

    assert counts_while_held() == {1}  # as in warming up
    usual = counts()
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(counts_while_held).result() == {1}
        assert counts() == usual
