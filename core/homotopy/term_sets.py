"""A model is a set of terms, held as the bits of a few 64-bit words."""

from collections.abc import Iterable

import numpy as np

from core.runtime.arrays import Integers
from core.runtime.jit import inlined


def term_set(terms: Iterable[int], term_count: int) -> Integers:
    words = [0] * ((term_count + 63) // 64)
    for term in terms:
        words[term >> 6] |= 1 << (term & 63)
    return np.array(words, np.uint64).view(np.int64)


def flip(model: Integers, term: int) -> None:
    """`toggle`, for Python to call."""
    model.data.cast("B").cast("Q")[term >> 6] ^= 1 << (term & 63)


@inlined
def contains(model: Integers, term: int) -> bool:
    return (model[term >> 6] >> (term & 63)) & 1 == 1


@inlined
def toggle(model: Integers, term: int) -> None:
    model[term >> 6] ^= np.int64(1) << (term & 63)


@inlined
def same(model: Integers, other: Integers) -> bool:
    differences = 0
    for word in range(len(model)):
        differences |= model[word] ^ other[word]
    return differences == 0


@inlined
def covers(model: Integers, other: Integers) -> bool:
    """Whether `model` has every term of `other`."""
    lacking = 0
    for word in range(len(model)):
        lacking |= other[word] & ~model[word]
    return lacking == 0


@inlined
def first_difference(model: Integers, other: Integers) -> int:
    """The earliest term of `model` that is not in `other`, or -1."""
    for word in range(len(model)):
        bits = model[word] & ~other[word]
        if bits:
            place = 0
            for half in (32, 16, 8, 4, 2, 1):  # a binary search for the lowest bit
                if (bits >> place) & ((1 << half) - 1) == 0:
                    place += half
            return 64 * word + place
    return -1


@inlined
def count_differences(model: Integers, other: Integers) -> int:
    """The number of terms of `model` that are not in `other`."""
    count = 0
    for word in range(len(model)):
        bits = model[word] & ~other[word]
        while bits:
            bits &= bits - 1
            count += 1
    return count
