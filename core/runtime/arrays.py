"""The types of array that the engine works on, and the numbers that stand for something else in them."""

import math
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Floats = NDArray[np.float64]
Reals = NDArray[Any]  # floats in single or double precision
Integers = NDArray[np.int64]
Flags = NDArray[np.uint8]

FAR = 1e30
"""Stands for infinity at the ends of a line, where quadratics can still be evaluated."""

STAY = -1
"""Stands for making no move, where a term is expected. As an index it is a table's last column."""

CACHE_LINE = 64  # bytes


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> Reals:
    """Starting on a cache line, so that a vector instruction need not load two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % CACHE_LINE
    return memory[start : start + size].view(dtype).reshape(shape)
