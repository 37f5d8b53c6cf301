"""A job with thousands of penalties must not take its worker's memory."""

import subprocess
import sys

import pytest

PROGRAM = """
import resource
import numpy as np
import core

rng = np.random.default_rng(0)
X = rng.standard_normal((60, 5))
y = X[:, 0] + rng.standard_normal(60)
for count in (3, 3000):
    penalties = np.geomspace(1, 0.001, count).tolist()
    result = core.analyze(X, y, penalties=penalties, control=core.Control(threads=1))
    assert len(result.cross_validation.candidates) == count
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the peak is in other units elsewhere")
def test_the_memory_of_lasso_cv_does_not_grow_with_the_square_of_its_penalties():
    few, many = map(int, subprocess.check_output([sys.executable, "-c", PROGRAM]).split())
    assert (many - few) * 1024 < 3000**2 * 8, "That is a number for each pair of penalties"
