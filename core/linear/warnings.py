"""Warnings about columns that add nothing, or nearly nothing, to the others."""

from core.linear.refit import Refit
from core.linear.sample import Sample
from core.notices import notice_about
from core.records import Notice

_LARGEST_SAFE_INFLATION = 1e9


def column_warnings(sample: Sample, aliased: list[int], *, by_strata: bool = False) -> list[Notice]:
    within = " within each stratum" * by_strata
    return [
        *notice_about(
            "constant_column",
            [sample.column_name(column) for column in (sample.scales == 0).nonzero()[0]],
            f"Constant{within}, so never able to enter a model: {{}}.",
        ),
        *notice_about(
            "aliased_column",
            [sample.column_name(column) for column in aliased],
            "A linear combination of earlier columns, to six digits: {}. A term enters only if it adds "
            "something new, and the earliest column wins a tie.",
        ),
    ]


def model_warnings(fit: Refit, columns: list[int]) -> list[Notice]:
    """`columns` were meant to have a coefficient."""
    sample, estimated = fit.sample, set(fit.columns.tolist())
    inflations = zip(fit.columns.tolist(), fit.variance_factors().tolist(), strict=True)
    inflated = [
        column for column, factor in inflations if factor > _LARGEST_SAFE_INFLATION and column in columns
    ]
    uncentred = [] if sample.has_intercept else [sample.terms[term] for term in fit.terms]
    return [
        *notice_about(
            "aliased_coefficient",
            [sample.column_name(column) for column in columns if column not in estimated],
            "No coefficient is reported for {}: in the rows tested, each is constant or a combination of the "
            "model's other columns, whose coefficients then include its effect.",
        ),
        *notice_about(
            "ill_conditioned",
            [sample.column_name(column) for column in inflated],
            "Nearly collinear, so p-values and intervals may hold only three to six digits: {}. "
            "Exclude near-copies of columns, and centre a variable before taking its powers.",
        ),
        *notice_about(
            "factor_without_intercept",
            [term.name for term in uncentred if term.levels],
            "Without an intercept, the first level of {} is taken to add nothing to the response.",
        ),
    ]
