"""The baselines of the engine's benchmarks. Each gives its seconds for one run on one thread."""

import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

TIME_LIMIT_SECONDS = 60

_HERE = Path(__file__).parent
_PYTHON = _HERE.parents[1] / ".venv-peers" / "bin" / "python"
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class Answer(NamedTuple):
    seconds: float
    p_values: dict[str, float | None]
    """By selected column. R's step() and cv.glmnet only select."""


class Unavailable(Exception):
    """The peer is not installed, failed, or gave no answer in time."""


def r_step(X: np.ndarray, y: np.ndarray, options: dict[str, Any]) -> Answer:
    return _in_r("step.R", X, y, options.get("sigma", 0), len(options.get("categorical", ())))


def r_step_formula(X: np.ndarray, y: np.ndarray, formula: str) -> Answer:
    return _in_r("step_formula.R", X, y, formula)


def r_step_likelihood(X: np.ndarray, y: np.ndarray, family: str) -> Answer:
    """In processor time. X ends with the columns that have roles, as the script lists them."""
    return _in_r("step_likelihood.R", X, y, family)


def r_bootstrap(X: np.ndarray, y: np.ndarray, family: str, resamples: int) -> Answer:
    """In processor time. In place of p-values: each column's inclusion frequency, and the optimism."""
    return _in_r("bootstrap.R", X, y, family, resamples, limit=60 * TIME_LIMIT_SECONDS)


def cv_glmnet(X: np.ndarray, y: np.ndarray, _: dict[str, Any]) -> Answer:
    return _in_r("cv_glmnet.R", X, y)


def r_method(method: str, X: np.ndarray, y: np.ndarray, family: str) -> float:
    """The seconds of a screen followed by step(), of every subset, or of cv.glmnet."""
    return _in_r("methods.R", X, y, method, family).seconds


def parametric_si(X: np.ndarray, y: np.ndarray, options: dict[str, Any]) -> Answer:
    return _in_python("parametric_si", X, y, options)


def si4pipeline(X: np.ndarray, y: np.ndarray, options: dict[str, Any]) -> Answer:
    return _in_python("si4pipeline", X, y, options)


def _in_r(
    script: str, X: np.ndarray, y: np.ndarray, *arguments: Any, limit: int = 10 * TIME_LIMIT_SECONDS
) -> Answer:
    if not shutil.which("Rscript"):
        raise Unavailable("R is not installed")
    return _run(["Rscript", _HERE / script, *arguments], X, y, limit)


def _in_python(package: str, X: np.ndarray, y: np.ndarray, options: dict[str, Any]) -> Answer:
    """These fit no intercept, so they get centred data with columns of unit length."""
    if not _PYTHON.exists():
        raise Unavailable("not installed: run make peers")
    centred = X - X.mean(axis=0)
    command = [_PYTHON, _HERE / "packages.py", package, json.dumps(options)]
    return _run(command, centred / np.linalg.norm(centred, axis=0), y - y.mean())


def _run(command: list[Any], X: np.ndarray, y: np.ndarray, limit: int = TIME_LIMIT_SECONDS) -> Answer:
    with tempfile.NamedTemporaryFile(suffix=".csv") as file:
        np.savetxt(file.name, np.column_stack([X, y]), delimiter=",")
        try:
            output = subprocess.check_output(
                [*map(str, command), file.name],
                env=os.environ | _ONE_THREAD,
                stderr=subprocess.PIPE,
                timeout=limit,
            )
        except subprocess.CalledProcessError as error:
            raise Unavailable(error.stderr.decode().strip().rpartition("\n")[2]) from None
        except subprocess.TimeoutExpired:
            raise Unavailable(f"no answer in {limit} s") from None
    return Answer(*json.loads(output.splitlines()[-1]))
