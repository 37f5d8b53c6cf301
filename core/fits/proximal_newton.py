"""The elastic net's kernel, for any likelihood: Newton's method, with each step found by coordinate descent.

It minimises D/2 + λ·Σ(l1·|β| + l2·β²/2). See Friedman, Hastie and Tibshirani (2010), and for the line search
Lee, Sun and Saunders (2014). The information is kept from step to step for as long as it still serves.
"""

import math
from typing import NamedTuple

import numpy as np

from core.errors import Stopped
from core.likelihood.deviances import Workspace, evaluate, weigh
from core.likelihood.elimination import back_substitute
from core.likelihood.products import dot
from core.runtime.arrays import Floats, Integers
from core.runtime.jit import inlined, kernel, subkernel
from core.runtime.references import by_reference

_MOST_ITERATIONS = 500
_MOST_SWEEPS = 400
_SWEEPS_PER_JUMP = 6
_MOST_ACTIVE = 4096
_WILD = 1e6  # a promised gain of this many times the deviance shows that the quadratic has no minimum
_DAMPINGS = (1 / 256, 1 / 64, 1 / 16, 1 / 4, 1.0)
_BARELY = 1 + 1e-9


@by_reference
class Net(NamedTuple):
    """The state between fits. Arrays go by column of the design, or by place among the active columns."""

    offered: Integers
    l1: Floats  # by column, at a penalty of 1; 0 for a forced one
    l2: Floats
    filled: Integers  # one counter: the active columns
    active: Integers
    is_active: Integers  # by column
    coefficients: Floats
    trial: Floats
    scores: Floats
    slopes: Floats  # the quadratic model's scores at `trial`
    information: Floats
    support: Integers  # scratch for `_jump`
    factor: Floats
    step: Floats


def make_net(offered: Integers, l1: Floats, l2: Floats) -> Net:
    room = min(len(offered), _MOST_ACTIVE)
    count, is_active = np.zeros(1, np.int64), np.zeros(len(l1), np.int64)
    (active, support), (coefficients, trial, scores, slopes, step) = (
        np.zeros((2, room), np.int64),
        np.zeros((5, room)),
    )
    information, factor = np.empty((2, room, room))
    return Net(
        offered,
        l1,
        l2,
        count,
        active,
        is_active,
        coefficients,
        trial,
        scores,
        slopes,
        information,
        support,
        factor,
        step,
    )


@kernel
def descend(
    work: Workspace,
    net: Net,
    t: float,
    penalties: Floats,
    ridge: float,
    tolerance: float,
    path: Floats,
    deviances: Floats,
) -> int:
    """Solve at each penalty in turn, from the last solution on. Returns how many were solved.

    `path` gets the coefficients by column. `ridge` multiplies every l2.
    """
    deviance, is_stale = _deviance(work, net, net.coefficients, t), True
    for index in range(len(penalties)):
        penalty, last_decrement, is_solved = penalties[index], math.inf, False
        for _ in range(_MOST_ITERATIONS):
            if work.likelihood.stop_flag[0]:
                raise Stopped("The analysis was stopped.")
            if not deviance < math.inf:
                return index
            is_checked = last_decrement == math.inf or last_decrement < 1e4 * tolerance
            if is_checked and _admit(work, net, penalty):
                is_stale = True
            is_fresh, is_stale = is_stale, False
            _measure(work, net, is_fresh)
            decrement = _minimise_quadratic(net, penalty, ridge, tolerance)
            for damping in _DAMPINGS:
                if -tolerance < decrement < _WILD * (1 + abs(deviance)):
                    break
                _damp(net, damping)
                decrement = _minimise_quadratic(net, penalty, ridge, tolerance)
            if decrement < tolerance and is_checked:
                is_solved = True
                break
            deviance, share = _search(work, net, t, penalty, ridge, deviance, decrement)
            is_stale = share < 1 or decrement > 0.01 * last_decrement
            if share == 0 and is_fresh and is_checked:  # what is left to gain is rounding error
                is_solved = decrement < 1e-4 + 1e-9 * deviance
                break
            last_decrement = decrement if share else 0.0
        if not is_solved:
            return index
        deviances[index] = deviance
        for place in range(net.filled[0]):  # the last, tiny step can still take a coefficient to or from zero
            path[index, net.active[place]] = net.trial[place]
            deviances[index] -= 2 * net.scores[place] * (net.trial[place] - net.coefficients[place])
    return len(penalties)


@inlined
def _deviance(work: Workspace, net: Net, coefficients: Floats, t: float) -> float:
    return evaluate(work, net.active[: net.filled[0]], coefficients, t)


@subkernel
def _admit(work: Workspace, net: Net, penalty: float) -> bool:
    """Make active the columns whose scores pass their thresholds, in place of those that have left."""
    matrix, residuals, before = work.likelihood.columns, work.residuals, net.filled[0]
    count = before
    for column in net.offered:
        if net.is_active[column] or count == len(net.active):
            continue
        if abs(dot(matrix[column], residuals, len(residuals))) >= _BARELY * penalty * net.l1[column]:
            net.active[count], net.coefficients[count], net.is_active[column] = column, 0.0, 1
            count += 1
    if count == before:
        return False
    kept = 0
    for place in range(count):
        column = net.active[place]
        is_idle = place < before and net.coefficients[place] == 0
        if is_idle and abs(dot(matrix[column], residuals, len(residuals))) < 0.9 * penalty * net.l1[column]:
            net.is_active[column] = 0
        else:
            net.active[kept], net.coefficients[kept] = column, net.coefficients[place]
            kept += 1
    net.filled[0] = kept
    return True


@subkernel
def _measure(work: Workspace, net: Net, with_information: bool) -> None:
    matrix, rows = work.likelihood.columns, len(work.residuals)
    for place in range(net.filled[0]):
        net.scores[place] = dot(matrix[net.active[place]], work.residuals, rows)
        if with_information:
            weigh(work, matrix[net.active[place]], work.scratch)
            for other in range(place + 1):
                product = dot(work.scratch, matrix[net.active[other]], rows)
                net.information[place, other] = net.information[other, place] = product
            net.information[place, place] = max(net.information[place, place], 0.0) * (1 + 1e-12) + 1e-14


@subkernel
def _damp(net: Net, share: float) -> None:
    """Far from its fit, a likelihood whose dispersion is profiled out can curve the wrong way. A larger
    diagonal mends that: with a `share` of 1 it is dominant, but the steps are then short."""
    for place in range(net.filled[0]):
        total = abs(net.scores[place])
        for other in range(net.filled[0]):
            total += abs(net.information[place, other])
        net.information[place, place] += share * total


@subkernel
def _minimise_quadratic(net: Net, penalty: float, ridge: float, tolerance: float) -> float:
    """Leaves the minimum in `trial`. Returns the step's squared length by the information."""
    count = net.filled[0]
    for place in range(count):
        net.trial[place], net.slopes[place] = net.coefficients[place], net.scores[place]
    for sweep in range(1, _MOST_SWEEPS):
        moved = 0.0
        for place in range(count):
            column, curvature = net.active[place], net.information[place, place]
            pull = net.slopes[place] + curvature * net.trial[place]
            excess = max(abs(pull) - penalty * net.l1[column], 0.0)
            value = math.copysign(excess, pull) / (curvature + penalty * ridge * net.l2[column])
            moved += curvature * (value - net.trial[place]) ** 2
            _shift(net, place, value)
        if moved < tolerance / 1000:
            break
        if sweep % _SWEEPS_PER_JUMP == 0:
            _jump(net, penalty, ridge)
    decrement = 0.0
    for place in range(count):
        decrement += (net.trial[place] - net.coefficients[place]) * (net.scores[place] - net.slopes[place])
    return decrement


@inlined
def _shift(net: Net, place: int, value: float) -> None:
    change, row, slopes = value - net.trial[place], net.information[place], net.slopes
    if change:
        net.trial[place] = value
        for other in range(net.filled[0]):
            slopes[other] -= change * row[other]


@subkernel
def _jump(net: Net, penalty: float, ridge: float) -> None:
    """Descent crawls among collinear columns. So solve for the nonzero ones, up to a change of sign."""
    size, factor, step = 0, net.factor, net.step
    for place in range(net.filled[0]):
        column, value = net.active[place], net.trial[place]
        if value == 0:
            continue
        row, shrinkage = factor[size], penalty * ridge * net.l2[column]
        for other in range(size):
            product = net.information[place, net.support[other]]
            row[other] = (product - dot(row, factor[other], other)) / factor[other, other]
        pivot = net.information[place, place] + shrinkage - dot(row, row, size)
        for other in range(size):
            factor[other, size] = row[other]
        row[size] = math.sqrt(max(pivot, 1e-10 * net.information[place, place]))
        slope = net.slopes[place] - math.copysign(penalty * net.l1[column], value) - shrinkage * value
        step[size], net.support[size] = (slope - dot(row, step, size)) / row[size], place
        size += 1
    back_substitute(factor, step, step, size)
    share, first = 1.0, -1
    for index in range(size):
        place = net.support[index]
        if net.l1[net.active[place]] and net.trial[place] * (net.trial[place] + share * step[index]) < 0:
            share, first = -net.trial[place] / step[index], index
    for index in range(size):
        place = net.support[index]
        _shift(net, place, 0.0 if index == first else net.trial[place] + share * step[index])


@subkernel
def _search(
    work: Workspace, net: Net, t: float, penalty: float, ridge: float, deviance: float, decrement: float
) -> tuple[float, float]:
    """Go towards `trial` as far as lowers the objective. Returns the deviance, and the share of the way."""
    count, rounding = net.filled[0], work.likelihood.rounding + 1e-14 * abs(deviance)
    before, share = deviance + _cost(net, net.coefficients, penalty, ridge), 1.0
    for _ in range(60):
        found = _deviance(work, net, net.trial, t)
        if found + _cost(net, net.trial, penalty, ridge) <= before - 0.01 * share * decrement + rounding:
            for place in range(count):
                net.coefficients[place] = net.trial[place]
            return found, share
        share /= 4
        for place in range(count):
            net.trial[place] = net.coefficients[place] + (net.trial[place] - net.coefficients[place]) / 4
    return _deviance(work, net, net.coefficients, t), 0.0


@inlined
def _cost(net: Net, coefficients: Floats, penalty: float, ridge: float) -> float:
    """The penalty, on the scale of the deviance."""
    total = 0.0
    for place in range(net.filled[0]):
        column, size = net.active[place], abs(coefficients[place])
        total += size * (2 * net.l1[column] + ridge * net.l2[column] * size)
    return penalty * total
