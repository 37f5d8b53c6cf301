"""Rubin's rules, and the `Study` of the estimates that they give."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.data.design import Design
from core.data.estimates import deficiency_of, wald_rows
from core.errors import DataError
from core.families.estimates.study import WaldStudy, problem_of
from core.families.family import Task
from core.families.study import Estimates, OrdinaryFit, Statistic, Study
from core.noise.estimates import OfImputations
from core.notices import notice_about
from core.phrases import listed
from core.records import Notice
from core.runtime.arrays import Floats
from core.selection.procedure import Selection

_THIN = 12  # effective rows or clusters
# The full model's own tests are not the ones reported, and the rows that stand for it have no intercept.
_NOT_PASSED_ON = ("few_effective_rows", "split_counts", "factor_without_intercept")


class _Table(NamedTuple):
    """The model of all the terms in one completed table, by column in the design's order."""

    names: list[str]
    estimates: Floats
    covariance: Floats
    tested: Estimates
    described: OrdinaryFit
    size: int
    warnings: list[Notice]


def pool(task: Task, studies: Iterable[Study]) -> "Pooled":
    """V = W̄ + (1 + 1/m)·B, with W̄ the mean of the tables' covariances and B that of their estimates."""
    tables = [_fitted(study, number) for number, study in enumerate(studies, 1)]
    estimates = np.array([table.estimates for table in tables])
    within = np.mean([table.covariance for table in tables], axis=0)
    covariance = within + (1 + 1 / len(tables)) * np.atleast_2d(np.cov(estimates.T))
    _check_covariance(covariance, tables[0].names)
    design = task.design
    pooled = Design(
        **wald_rows(estimates.mean(axis=0), covariance)._asdict(),
        terms=tuple(t._replace(parts=tuple(map(t.column_name, range(t.width)))) for t in design.terms),
        options=design.options.model_copy(update={"intercept": False}),
    )
    clusters = tables[0].tested.noise.clusters
    noise = OfImputations(design.options, clusters and clusters - 1)
    return Pooled(task._replace(design=pooled, noise=noise), tables)


class Pooled(WaldStudy):
    """What the data say against the model is taken from the first table."""

    def __init__(self, task: Task, tables: list[_Table]) -> None:
        super().__init__(task, problem_of(task, round(np.mean([table.size for table in tables]))))
        self._tables = tables

    @property
    def warnings(self) -> list[Notice]:
        return [each for each in self._tables[0].warnings if each.code not in _NOT_PASSED_ON]

    def estimate(self, selection: Selection, *, held_out: bool = False) -> Estimates:
        found, first = super().estimate(selection), self._tables[0].tested
        # The table's layout differs from this one only by its intercept.
        own = list(first.statistics.coefficients.values())
        statistics = found.statistics._replace(
            coefficients={c: _as_thin(each, own[c]) for c, each in found.statistics.coefficients.items()}
        )
        thin = [column for column in statistics.coefficients if _is_thin(own[column])]
        warnings = [each for each in found.warnings if each.code not in _NOT_PASSED_ON] + notice_about(
            "few_effective_rows",
            list(map(self.layout.column_name, thin)),
            "Only a few rows, clusters or events bear, in effect, on {}, as with a rare level or a "
            "skewed column. Pooled tests allow for that only in part, and can be too bold. Merging a rare "
            "level, or taking a skewed column's logarithm, may help.",
        )
        counts = {"imputations": len(self._tables), "clusters": first.noise.clusters}
        return replace(
            found, statistics=statistics, noise=found.noise.model_copy(update=counts), warnings=warnings
        )

    def describe(self, selection: Selection) -> OrdinaryFit:
        events = [table.described.events for table in self._tables if table.described.events is not None]
        return replace(
            super().describe(selection),
            events=round(float(np.mean(events)), 1) if events else None,
            warnings=self._tables[0].described.warnings,
        )


def _fitted(study: Study, number: int) -> _Table:
    layout = study.layout
    everything = Selection(list(range(len(layout.terms))), [], [])
    tested, fit = study.estimate(everything, held_out=True), study.fit(everything)
    terms = np.argsort(layout.table_order).tolist()[layout.has_intercept :]
    columns = [column for term in terms for column in layout.columns_of(term)]
    found = tested.statistics.coefficients
    if lacking := [column for column in columns if column not in found or not found[column].std_error]:
        raise DataError(
            f"In completed table {number}, the model of all the terms has no finite estimate with a standard "
            f"error for {listed(list(map(layout.column_name, lacking)))}, so there is nothing to pool. Each "
            "is constant there, is a combination of other columns, or predicts some rows perfectly. Exclude "
            "it, or merge levels.",
            column=layout.terms[layout.term_of(lacking[0])].name,
        )
    assert fit.covariance is not None
    places = list(map(fit.columns.tolist().index, columns))
    return _Table(
        list(map(layout.column_name, columns)),
        fit.coefficients[places],
        fit.covariance[np.ix_(places, places)],
        tested,
        study.describe(everything),
        study.size,
        [*study.warnings, *tested.warnings],
    )


def _check_covariance(covariance: Floats, names: list[str]) -> None:
    if not (np.isfinite(covariance).all() and covariance.diagonal().min() > 0):
        raise DataError(
            "The estimates are too large or too small to pool in these units. Rescale the columns."
        )
    if deficiency := deficiency_of(covariance, names):
        raise DataError(
            f"The pooled covariance is singular, above all in {listed(deficiency.names)}: those columns are "
            "nearly collinear, or there are fewer clusters than coefficients. Offer fewer features."
        )


def _is_thin(statistic: Statistic) -> bool:
    return statistic.root is not None or (statistic.effective_rows or _THIN) < _THIN


def _as_thin(pooled: Statistic, in_table: Statistic) -> Statistic:
    """A sandwich that rests on few rows has no more degrees of freedom for having been pooled."""
    law = pooled.law
    if law and in_table.law and _is_thin(in_table):
        law = law._replace(residual_df=min(law.residual_df, in_table.law.residual_df))
    return pooled._replace(law=law, effective_rows=in_table.effective_rows)
