"""Some rows of a design, made ready for fits by maximum likelihood."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from core.data.design import Design
from core.data.models import Models
from core.homotopy.gram import is_complete
from core.likelihood.curves import Curves, Point
from core.likelihood.deviances import Likelihood, add_columns
from core.likelihood.normal import round_columns
from core.likelihood.outcomes import Outcome
from core.linear.equations import Equations, normal_equations
from core.linear.sample import Sample, standardise
from core.linear.spans import models_of
from core.runtime.arrays import Floats, Integers, Reals
from core.runtime.control import Control

_ROUNDING = 1e-10  # of a column of unit length


@dataclass(frozen=True)
class Rows:
    outcome: Outcome
    sample: Sample
    """For its columns alone."""
    equations: Equations
    models: Models
    likelihood: Likelihood
    baseline: float
    """What the offset holds of the intercept, so that coefficients of zero are a fair start."""
    control: Control

    def curves(self, direction: Floats | None = None, at_the_data: dict[int, Point] | None = None) -> Curves:
        guide = self.outcome.convex_guide(self.likelihood)
        make = partial(Curves, models=self.models, rounded=lambda: self._rounded, direction=direction)
        return make(self.likelihood, at_the_data=at_the_data, guide=guide and make(guide))

    @cached_property
    def _rounded(self) -> Reals:
        return round_columns(self.likelihood)

    def combine(self, columns: Integers, weights: Floats) -> Floats:
        """X[:, columns]·weights"""
        total = np.zeros(len(self.likelihood.offset))
        add_columns(
            total, self.likelihood.columns, np.ascontiguousarray(columns), np.ascontiguousarray(weights)
        )
        return total

    def shifted(self, offset: Floats) -> Self:
        """With more added to every model's linear predictor."""
        return replace(self, likelihood=self.likelihood._replace(offset=self.likelihood.offset + offset))


def standardised_columns(design: Design, outcome: Outcome, rows: Integers) -> Sample:
    options = design.options
    if not outcome.fits_intercept:  # its column still shows which others are constant or aliased
        options = options.model_copy(update={"intercept": True})
    any_response = np.arange(len(design.response), dtype=float)
    is_whole = np.array_equal(rows, any_response)  # then the values need no copy
    sample = standardise(replace(design, response=any_response, options=options), None if is_whole else rows)
    blocks = (
        outcome.blocks if rows is outcome.rows else None if design.strata is None else design.strata[rows]
    )
    return sample if blocks is None else _within(sample, np.unique(blocks, return_inverse=True)[1])


def _within(sample: Sample, blocks: Integers) -> Sample:
    """Centre each block by itself, so that what only tells blocks apart is seen to be constant or aliased."""
    roots, lengths = sample.matrix[:, 0], np.ones(len(sample.scales))
    totals = np.bincount(blocks, roots**2)
    for place, column in enumerate(sample.matrix.T[1:], 1):
        within = column - roots * (np.bincount(blocks, roots * column) / totals)[blocks]
        length = float(np.linalg.norm(within))
        column[:], lengths[place] = (within / length, length) if length > _ROUNDING else (0.0, 0.0)
    return replace(sample, scales=sample.scales * lengths)


def make_rows(design: Design, outcome: Outcome, needs_full_model: bool, control: Control) -> Rows:
    sample = standardised_columns(design, outcome, outcome.rows)
    equations = normal_equations(sample, control, whole_gram=False, full_model=needs_full_model)
    columns = np.divide(sample.matrix.T, np.sqrt(outcome.weights), order="C")
    if is_complete(gram := equations.system.gram) and (outcome.weights == 1).all():
        # One copy of the columns then serves both, and the Gram matrix has no more use for them.
        sample, gram = (
            replace(sample, matrix=columns.T),
            gram._replace(matrix=np.empty((len(sample.matrix), 0))),
        )
        equations = equations._replace(system=replace(equations.system, gram=gram))
    baseline = outcome.baseline() if sample.has_intercept else 0.0
    likelihood = outcome.likelihood(columns, outcome.offset + baseline, control.stop_flag)
    system, full_model, _ = equations
    models = models_of(sample, system, full_model, control, fits_intercept=outcome.fits_intercept)
    return Rows(outcome, sample, equations, models, likelihood, baseline, control)
