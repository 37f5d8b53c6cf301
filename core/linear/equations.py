"""The one pass over the rows. After it, selection and tracing need only the normal equations."""

from typing import NamedTuple

import numpy as np

from core.linear.aliases import align_aliases
from core.linear.full_model import FullModel, fit_full_model
from core.linear.sample import Sample
from core.linear.system import System, make_system
from core.runtime.control import Control

_AFFORDABLE_GRAM_COLUMNS = 2000


class Equations(NamedTuple):
    system: System
    full_model: FullModel | None
    aliased: list[int]


def normal_equations(sample: Sample, control: Control, *, whole_gram: bool, full_model: bool) -> Equations:
    """The keywords say what the caller has use for, which decides what a very wide sample is spared.

    Near-copies among the sample's columns are made exact copies, in place.
    """
    row_count, column_count = sample.matrix.shape
    affordable = column_count <= _AFFORDABLE_GRAM_COLUMNS
    # Copies of columns may leave residual degrees of freedom although columns outnumber rows.
    fits = column_count < 2 * row_count if affordable else full_model and column_count <= row_count
    complete = fits or (affordable and whole_gram)
    system = make_system(sample.matrix, sample.starts, sample.response, complete, control)
    fitted = fit_full_model(system, control) if fits else None
    aliased, changed = align_aliases(system, fitted, control)
    if changed:
        system = make_system(sample.matrix, sample.starts, sample.response, complete, control)
    return Equations(system, fitted, aliased)


def rank_bound(sample: Sample, full_model: FullModel | None, aliased: list[int]) -> int:
    """The rank of all the columns, less the intercept's. Without a full model it may be too high."""
    if full_model:
        return len(full_model.columns) - sample.has_intercept
    return (
        min(int(np.count_nonzero(sample.scales)) - len(aliased), len(sample.response)) - sample.has_intercept
    )
