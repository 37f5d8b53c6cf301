"""Loops over vectors, written so that they vectorise and need no temporary arrays."""

import numpy as np

from core.runtime.arrays import Floats
from core.runtime.jit import inlined


@inlined
def copy(target: np.ndarray, source: np.ndarray) -> None:
    for index in range(len(target)):
        target[index] = source[index]


@inlined
def fill(target: Floats, value: float) -> None:
    for index in range(len(target)):
        target[index] = value


@inlined
def add_multiple(target: Floats, multiple: float, source: Floats) -> None:
    """target += multiple · source"""
    for index in range(len(target)):
        target[index] += multiple * source[index]


@inlined
def add_four(
    target: Floats, multiples: Floats | tuple[float, ...], a: Floats, b: Floats, c: Floats, d: Floats
) -> None:
    """Four `add_multiple`s in one pass, which spares most of the loads and stores of `target`."""
    w, x, y, z = multiples[0], multiples[1], multiples[2], multiples[3]
    for index in range(len(target)):
        target[index] += (w * a[index] + x * b[index]) + (y * c[index] + z * d[index])


@inlined
def multiply(target: Floats, multiple: float, a: Floats, b: Floats, c: Floats) -> None:
    """target = multiple · a · b · c, as far as `a` reaches."""
    for index in range(len(a)):
        target[index] = multiple * a[index] * b[index] * c[index]
