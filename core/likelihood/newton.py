"""Maximum likelihood by Newton's method, at one position t on a line.

Far along a line most rows are fitted almost perfectly or very badly, and the information is nearly singular.
So a step that fails is damped (Levenberg–Marquardt), and one that gains more than it promised is doubled.
Under separation that reaches the deviance's infimum in a few steps.
"""

import math

from core.homotopy.vectors import add_multiple
from core.likelihood.deviances import Workspace, evaluate, max_change, rough_max_change, weigh
from core.likelihood.elimination import back_substitute, factorise
from core.likelihood.normal import CLEARLY_NEW, Normal, all_suit_single_precision, measure
from core.likelihood.products import dot
from core.runtime.arrays import Floats, Integers
from core.runtime.jit import inlined, kernel, subkernel

FAILED, UNSETTLED, SETTLED = 0, 1, 2
"""How a fit ends. Unsettled: the deviance has converged, but some coefficient may still be running away."""

_MOST_ITERATIONS = 200
_ROUGH_ITERATIONS = 4  # a fit that needs more may be held back by single precision
# By a step's largest change in any row's η:
_NEGLIGIBLE_CHANGE = 3e-4  # the quadratic predicts the fit after it, with its derivatives
_MODEST_CHANGE = 0.025  # it can be the last, as the errors that it leaves are of about its square
_RUNAWAY_CHANGE = 0.01  # if it gains nothing, some coefficient may be running away
_NEARLY_FLAT = 1e-3  # the curvature of a deviance whose model takes up nearly all of the direction


@kernel
def maximise(
    work: Workspace,
    normal: Normal,
    columns: Integers,
    t: float,
    tolerance: float,
    coefficients: Floats,
    tangent: Floats,
) -> tuple[int, float, float, float, float]:
    """Improve `coefficients` in place, and put their derivative by t in `tangent`.

    Returns how the fit ended, the least deviance with its first two derivatives by t, and the sway: the
    largest change in the fitted η for a unit of t, or infinity if it is not small. The deviance is within
    `tolerance`, or as close as can be if that is 0.
    """
    count, step, precision = len(columns), normal.step, work.likelihood.precision
    deviance, radius = evaluate(work, columns, coefficients, t), math.inf
    roughly = len(normal.rounded) > 0
    for iteration in range(_MOST_ITERATIONS):
        if not deviance < math.inf:
            break
        along = measure(work, normal, columns, count, normal.table, roughly)
        decrement, least_share = _solve(work, normal, count, 0.0)
        if roughly and not (
            least_share > CLEARLY_NEW
            and iteration < _ROUGH_ITERATIONS
            and all_suit_single_precision(normal.table, count)
        ):
            roughly = False
            continue
        is_done = decrement < precision
        if is_done or decrement < 1e4 * tolerance:
            # The step after this one would gain a quarter of decrement·change² at most.
            limit = _RUNAWAY_CHANGE if is_done else min(_MODEST_CHANGE, 2 * math.sqrt(tolerance / decrement))
            change = rough_max_change(work, columns, step)
            if not change < limit:
                change = max_change(work, columns, step, 0.0)
            if change < limit:
                add_multiple(coefficients, 1.0, step)
            if change < limit or is_done:
                has_moved = not is_done and change > _NEGLIGIBLE_CHANGE
                deviance = evaluate(work, columns, coefficients, t) if has_moved else deviance - decrement
                slope, curvature, sway = _derivatives(work, normal, columns, along, has_moved, tangent)
                return SETTLED if change < limit else UNSETTLED, deviance, slope, curvature, sway
        deviance, radius = _descend(work, normal, columns, t, coefficients, deviance, decrement, radius)
    return FAILED, math.nan, math.nan, math.nan, math.nan


@subkernel
def _solve(work: Workspace, normal: Normal, count: int, damping: float) -> tuple[float, float]:
    """Put (H + damping)⁻¹·score in `step`. Returns the fall in deviance that this promises, and the least
    share of a column's information that is its own."""
    least = factorise(normal.table, normal.factor, count, count, damping, 0.0, work.likelihood.cancelled)
    whitened = normal.factor[count]
    back_substitute(normal.factor, whitened, normal.step, count)
    return dot(whitened, whitened, count), least


@inlined
def _descend(
    work: Workspace,
    normal: Normal,
    columns: Integers,
    t: float,
    coefficients: Floats,
    deviance: float,
    decrement: float,
    radius: float,
) -> tuple[float, float]:
    """Take a step no longer than `radius` that lowers the deviance. Returns both anew."""
    count, step, trial = len(columns), normal.step, normal.trial
    rounding = work.likelihood.rounding + 1e-14 * abs(deviance)
    length, multiple, reached = math.sqrt(dot(step, step, count)), 1.0, math.inf
    for _ in range(_MOST_ITERATIONS):
        if reached == math.inf and not length <= radius:
            score = normal.table[count]
            decrement, _ = _solve(work, normal, count, math.sqrt(dot(score, score, count)) / radius)
        for place in range(count):
            trial[place] = coefficients[place] + multiple * step[place]
        found = evaluate(work, columns, trial, t)
        if reached == math.inf and not found <= deviance - 1e-4 * decrement + rounding:
            # Columns have unit length, so the last bound is a change of about 10 in a typical row's η.
            radius = min(radius / 4, length / 2, 10 * math.sqrt(work.likelihood.total_weight))
        elif length > radius or (multiple == 1 and deviance - found < 1.15 * decrement + rounding):
            reached = found
            break
        elif found < reached - rounding:
            reached, multiple = found, 2 * multiple
        else:
            break
    if multiple > 1:
        for place in range(count):
            trial[place] = coefficients[place] + multiple / 2 * step[place]
        reached = evaluate(work, columns, trial, t)
    for place in range(count):
        coefficients[place] = trial[place]
    return reached, 3 * radius


@inlined
def _derivatives(
    work: Workspace,
    normal: Normal,
    columns: Integers,
    along: tuple[float, float],
    has_moved: bool,
    tangent: Floats,
) -> tuple[float, float, float]:
    """`along` is the direction's score and information, from when `normal` was measured."""
    count, sway = len(columns), math.inf
    score, drift = normal.factor[count], normal.factor[count + 1]
    back_substitute(normal.factor, drift, tangent, count)
    for place in range(count):
        tangent[place] = -tangent[place]
    slope, curvature = dot(drift, score, count) - along[0], along[1] - dot(drift, drift, count)
    is_flat = abs(curvature) < _NEARLY_FLAT
    # Those differences may be out of date, or have lost digits. Taken from the rows, they have only the
    # square of the tangent's error.
    if along[1] and (has_moved or is_flat):
        largest, change, weighed = max_change(work, columns, tangent, 1.0), work.scratch, work.predictor
        weigh(work, change, weighed)
        slope, curvature = -dot(change, work.residuals, len(change)), dot(change, weighed, len(change))
        sway = largest if is_flat else math.inf
    return 2 * slope, 2 * (max(curvature, 0.0) if work.likelihood.has_score_bound else curvature), sway
