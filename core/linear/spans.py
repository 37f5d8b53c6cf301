"""The `Models` of a sample, with ranks and aliases judged by least squares, which is safe from separation."""

from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from core.data.models import Models
from core.homotopy.gram import private_copy
from core.linear.full_model import FullModel, independent_columns
from core.linear.sample import Sample
from core.linear.system import System
from core.runtime.arrays import Floats, Integers
from core.runtime.control import Control
from core.runtime.threads import per_thread


def models_of(
    sample: Sample,
    system: System,
    full_model: FullModel | None,
    control: Control,
    *,
    fits_intercept: bool = True,
) -> Models:
    has_full_rank = full_model is not None and full_model.has_every_column
    return Models(sample, None if has_full_rank else _Spans(sample.matrix, system, control), fits_intercept)


class _Spans:
    def __init__(self, matrix: Floats, system: System, control: Control) -> None:
        self._matrix, self._control = matrix, control
        self._gram = per_thread(lambda: private_copy(system.gram))

    def independent(self, terms: list[int]) -> Integers:
        return independent_columns(self._gram(), terms, self._control)

    def fingerprint(self, columns: Integers) -> float:
        """The length of what the columns leave of one arbitrary unit vector."""
        if len(columns) >= len(self._matrix):
            return 0.0
        factored = lapack.dgeqrf(np.column_stack([self._matrix[:, columns], self._arbitrary]))[0]
        return abs(float(factored[len(columns), len(columns)]))

    @cached_property
    def _arbitrary(self) -> Floats:
        vector = np.random.default_rng(0).standard_normal(len(self._matrix))
        return vector / np.linalg.norm(vector)
