"""R's rule for interactions: a term enters only after its margins, and they can't leave before it."""

import numpy as np

from core.homotopy import term_sets
from core.homotopy.envelope import FORBIDDEN
from core.runtime.arrays import Floats, Integers
from core.runtime.jit import inlined


def pairs_among(pairs: Integers, terms: Integers) -> Integers:
    """Renumbered for these sorted terms. One whose margin is missing waits for itself, so it never enters."""
    if len(pairs) == 0:
        return pairs
    pairs = pairs[np.isin(pairs[:, 0], terms)]
    return terms.searchsorted(np.where(np.isin(pairs, terms), pairs, pairs[:, :1]))


@inlined
def forbid_by_margins(pairs: Integers, model: Integers, constants: Floats) -> None:
    """Rule out, in a table's row of constants, the moves from `model` that would break the rule."""
    for pair in range(len(pairs)):
        term, margin = pairs[pair, 0], pairs[pair, 1]
        if term_sets.contains(model, term):
            constants[margin] = FORBIDDEN
        elif not term_sets.contains(model, margin):
            constants[term] = FORBIDDEN
