"""`resamples`: the whole selection again on bootstrap samples (Heinze, Wallisch and Dunkler 2018)."""

import math
from collections import Counter
from collections.abc import Callable
from functools import partial
from statistics import fmean
from typing import NamedTuple

import numpy as np

from core.conditionings.conditioning import StudyMaker
from core.data.design import Design
from core.data.layout import Layout, design_matrix
from core.errors import InputError, NumericalError
from core.families.links import Link
from core.families.study import ModelFit, Study
from core.options import Choices
from core.records import Notice
from core.records.stability import Inclusion, ModelFrequency, Performance, Stability
from core.runtime.arrays import Floats
from core.runtime.control import Control
from core.runtime.threads import run_all
from core.selection.procedure import Selection
from core.stability.samples import Sampler

_COMMONEST = 10
_STREAM = 2  # of the seed's random numbers: folds and splits have the bare seed, and carve stream 1

Terms = tuple[int, ...]
"""A model's terms, by their places in the design."""


class Replicate(NamedTuple):
    terms: Terms
    optimism: float


class Bootstrap:
    """`study_maker` makes ready to analyse a sample, as it did for the data."""

    def __init__(
        self,
        design: Design,
        choices: Choices,
        study_maker: Callable[[Design, Control], StudyMaker],
        layout: Layout,
    ) -> None:
        assert choices.family.link is not None
        self._design, self._study_maker, self._layout = design, study_maker, layout
        self._conditioning, self._sampler = type(choices.conditioning), Sampler(design, choices.family.link)
        self._link: Link = choices.family.link
        self._matrix = design_matrix(design.values, layout)
        self._matrix[:, : layout.has_intercept] = 1.0

    def run(
        self, study: Study, selection: Selection, control: Control
    ) -> tuple[Stability | None, list[Notice]]:
        quiet, count = Control(threads=1), self._design.options.resamples or 0
        quiet.stop_flag = control.stop_flag
        outcomes = run_all([partial(self._replicate, number, quiet) for number in range(count)], control)
        replicates = [each for each in outcomes if each]
        failures = count - len(replicates)
        if not replicates:
            return None, _failure_warnings(failures, count)
        names, size = [term.name for term in self._design.terms], len(replicates)
        models = Counter(each.terms for each in replicates)
        included = Counter(term for each in replicates for term in each.terms)
        stability = Stability(
            resamples=size,
            failed=failures,
            unit=self._sampler.unit,
            terms=[
                Inclusion(term=names[term], frequency=included[term] / size)
                for term in sorted(range(len(names)), key=lambda term: -included[term])
            ],
            models=[
                ModelFrequency(terms=[names[term] for term in terms], frequency=times / size)
                for terms, times in models.most_common(_COMMONEST)
            ],
            selected_frequency=models[self._terms(selection)] / size,
            performance=self._performance(study.fit(selection, with_errors=False), replicates),
        )
        return stability, _failure_warnings(failures, count)

    def _replicate(self, number: int, control: Control) -> Replicate | None:
        sample, rows = self._sampler.draw(np.random.default_rng([self._design.options.seed, _STREAM, number]))
        make_study = self._study_maker(sample, control)
        try:
            selection = self._conditioning(sample.options).select(make_study, sample)
            predictor = self._predictor(make_study(None).fit(selection, with_errors=False))
        except (InputError, NumericalError):
            return None
        own = self._link.performance(sample, predictor[rows])
        return Replicate(self._terms(selection), own - self._link.performance(self._design, predictor))

    def _performance(self, fit: ModelFit, replicates: list[Replicate]) -> Performance | None:
        apparent = self._link.performance(self._design, self._predictor(fit))
        gaps = [each.optimism for each in replicates if not math.isnan(each.optimism)]
        optimism = fmean(gaps) if gaps else math.nan
        if not math.isfinite(apparent - optimism):
            return None
        return Performance(
            measure=self._link.measure, apparent=apparent, optimism=optimism, corrected=apparent - optimism
        )

    def _predictor(self, fit: ModelFit) -> Floats:
        """For the design's own rows. Not by BLAS, which can round two equal rows differently."""
        predictor = (self._matrix[:, fit.columns] * fit.coefficients).sum(axis=1)
        return predictor if self._design.offset is None else predictor + self._design.offset

    def _terms(self, selection: Selection) -> Terms:
        return tuple(
            sorted(place for term in selection.terms if (place := self._layout.table_order[term]) >= 0)
        )


def _failure_warnings(failures: int, count: int) -> list[Notice]:
    if not failures:
        return []
    message = (
        f"{failures:,} of the {count:,} bootstrap samples gave no model, as happens when one has no events "
        "or too few different rows for the terms. The stability leaves them out, so it may look better than "
        "it is."
    )
    return [Notice(code="resamples_failed", message=message)]
