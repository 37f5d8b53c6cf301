"""With few rows the negative binomial deviance can have two minima. Every fit must find the lower."""

import numpy as np
import pytest
from scipy import optimize, stats

from core.families import family_of
from core.likelihood.rows import make_rows
from core.options import parse_options
from core.prepare import prepare
from core.runtime.control import Control

POSITIONS = np.arange(-12.0, 12.5, 1.0)


def rows_with_an_odd_count(seed):
    rng = np.random.default_rng(seed)
    x, z = rng.standard_normal((2, 60))
    x[0] = 50.0
    y = rng.poisson(np.exp(0.3 * x.clip(max=20)) * rng.gamma(4, 0.25, 60)).astype(float)
    options = parse_options({"target": "y", "family": "negative_binomial"})
    design = prepare({"x": x, "z": z, "y": y}, options=options)
    outcome = family_of(design.options).outcome()(design, np.arange(60))
    return make_rows(design, outcome, False, Control()), y


def least_deviance(y, columns, offset):
    """Each theta of a grid makes a convex problem, so the best of them is near the lower minimum."""

    def deviance(coefficients, theta):
        means = np.exp((offset + coefficients @ columns).clip(-30, 30))
        misfit = stats.poisson.logpmf(y, y) - stats.nbinom.logpmf(y, theta, theta / (theta + means))
        return 2 * misfit.sum(), -2 * columns @ ((y - means) / (1 + means / theta))

    start, least = np.zeros(len(columns)), np.inf
    for theta in np.geomspace(0.1, 1e6, 22):
        found = optimize.minimize(deviance, start, theta, jac=True)
        start, least = found.x, min(least, found.fun)
    return least


@pytest.mark.parametrize("seed", range(3))
def test_a_fit_does_not_depend_on_the_fits_before_it(seed):
    rows, y = rows_with_an_odd_count(seed)
    model, direction = 0b011, rows.likelihood.columns[2]
    found = []
    for order in (POSITIONS, POSITIONS[::-1]):
        curves = rows.curves(direction)
        found.append({t: curves.fit(model, t).deviance for t in order.tolist()})
    assert found[0] == pytest.approx(found[1], abs=1e-4)
    for t in (-6.0, 5.0):
        offset = rows.likelihood.offset + t * direction
        assert found[0][t] < least_deviance(y, rows.likelihood.columns[:2], offset) + 1e-3
