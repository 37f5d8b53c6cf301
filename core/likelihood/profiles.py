"""A fitted model's deviance, profiled over all but some combinations of its coefficients."""

import math

import numpy as np
from scipy.linalg import null_space

from core.inference.signed_root import SignedRoot
from core.likelihood.deviances import make_workspace
from core.likelihood.maximum import Maximum
from core.likelihood.newton import FAILED, maximise
from core.likelihood.normal import make_normal
from core.runtime.arrays import Floats

# In the likelihood's own standard errors. Past the last, the deviance rises nearly in a straight line.
_DISTANCES = (0.25, 0.5, 0.75, 1.0, 1.5, *(2 ** (power / 2) for power in range(2, 21)))


def signed_root(fit: Maximum, rows: Floats, step: Floats) -> SignedRoot:
    """At the distance u, the combinations `rows` are held at their estimates less u·`step`."""
    likelihood, root = fit.rows.likelihood, rows @ fit.information.root
    whitened = np.linalg.lstsq(root, step)[0]
    stretch = float(np.linalg.norm(whitened))  # 1, but for a sandwich or added noise
    direction = fit.rows.combine(fit.columns, fit.information.root @ whitened / stretch)
    others = null_space(rows).T @ likelihood.columns[fit.columns]
    offset = likelihood.offset + fit.rows.combine(fit.columns, fit.coefficients)
    work = make_workspace(fit.rows.outcome.likelihood(others, offset, likelihood.stop_flag), -direction)
    normal, columns = make_normal(len(others), work.likelihood), np.arange(len(others))
    points = []
    for side in (-1.0, 1.0):
        coefficients, tangent = np.zeros((2, len(others)))
        _, least, _, curvature, _ = maximise(work, normal, columns, 0.0, 0.0, coefficients, tangent)
        reached = 0.0
        for distance in (side * each for each in _DISTANCES):
            coefficients += (distance - reached) * tangent
            ending, deviance, slope, *_ = maximise(
                work, normal, columns, distance, 0.0, coefficients, tangent
            )
            if ending == FAILED or not (deviance > least and side * slope > 0):
                break
            value, reached = side * math.sqrt(deviance - least), distance
            points.append((distance, value, slope / (2 * value)))
    distances, values, slopes = np.array(sorted([*points, (0.0, 0.0, math.sqrt(curvature / 2))])).T
    return SignedRoot(distances / stretch, values / stretch, slopes)
