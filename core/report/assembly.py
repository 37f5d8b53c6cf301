"""From a conditioning's findings to a result's fields, in the user's names."""

from typing import Any

from core.conditionings.findings import Findings
from core.data.contrasts import Contrast
from core.data.design import Design
from core.families.study import NO_TEST, Statistic
from core.options import Choices
from core.records import FactorTest
from core.report.coefficients import Tested, p_values, records_of
from core.report.narrative import caveats
from core.report.selection import selection_fields
from core.report.warnings import inference_warnings
from core.version import VERSION


def result_fields(
    design: Design, choices: Choices, findings: Findings, contrasts: list[Contrast]
) -> dict[str, Any]:
    layout, selection, estimates, ordinary = (
        findings.layout,
        findings.selection,
        findings.estimates,
        findings.ordinary,
    )
    places = {layout.table_order[term]: term for term in selection.terms if layout.table_order[term] >= 0}
    terms = [places[place] for place in sorted(places)]
    singles, combined = _coefficients(findings, terms), _contrasts(design, findings, contrasts)
    factors = {term: _factor_test(findings, term) for term in terms if term in estimates.statistics.factors}
    style = {"with_ratios": bool(choices.family.ratio_name), "in_full": choices.conditioning.needs_full_model}
    options = design.options.in_force()
    options.pop("predict", None)  # new rows are data, which a result doesn't keep
    return {
        "selected": [layout.terms[term].name for term in terms],
        "coefficients": records_of(singles, **style),
        "contrasts": records_of(combined, **style) or None,
        "factors": list(factors.values()),
        "intercept": estimates.intercept,
        "sigma": estimates.noise,
        "exact": not caveats(choices, estimates.noise),
        "rows_used": choices.family.rows_used(design),
        "rows_dropped": design.rows_dropped,
        "warnings": [
            *design.warnings,
            *findings.warnings,
            *selection.warnings,
            *estimates.warnings,
            *choices.noise.review(estimates.noise),
            *ordinary.warnings,
            *inference_warnings(findings, singles, combined),
        ],
        "options": options,
        "version": VERSION,
        "response": design.response_name,
        "not_selected": [term.name for place, term in enumerate(design.terms) if place not in places],
        "reference_levels": {
            term.name: next(iter(levels))
            for term in (layout.terms[each] for each in terms)
            if (levels := design.levels_of(term))
        },
        "r_squared": ordinary.r_squared,
        "events": ordinary.events,
        "event_level": design.event_level,
        "variable_labels": design.variable_labels,
        "residuals": ordinary.residuals,
        **ordinary.details,
        **selection_fields(layout, selection, choices.method),
    }


def _coefficients(findings: Findings, terms: list[int]) -> list[Tested]:
    layout, statistics = findings.layout, findings.estimates.statistics.coefficients
    outcomes, naive = findings.outcomes.coefficients, findings.ordinary.tests.coefficients
    return [
        Tested(
            term.column_name(place),
            term.name,
            term.forced,
            statistics[column],
            outcomes.get(column),
            naive.get(column, NO_TEST),
            findings.selection.shrunken.get(column),
        )
        for index, term in zip(terms, map(layout.terms.__getitem__, terms), strict=True)
        for place, column in enumerate(layout.columns_of(index))
        if column in statistics
    ]


def _contrasts(design: Design, findings: Findings, contrasts: list[Contrast]) -> list[Tested]:
    tested = []
    for index, contrast in enumerate(contrasts):
        terms = [design.terms[place] for place in sorted({place for place, _ in contrast.weights})]
        tested.append(
            Tested(
                contrast.name,
                ", ".join(term.name for term in terms),
                all(term.forced for term in terms),
                findings.estimates.statistics.contrasts.get(index, Statistic(None, None)),
                findings.outcomes.contrasts.get(index),
                findings.ordinary.tests.contrasts.get(index, NO_TEST),
            )
        )
    return tested


def _factor_test(findings: Findings, term: int) -> FactorTest:
    p_value, log10_p_value = p_values(findings.outcomes.factors.get(term))
    return FactorTest(
        name=findings.layout.terms[term].name,
        df=findings.estimates.statistics.factors[term].df,
        p_value=p_value,
        log10_p_value=log10_p_value,
        naive_p_value=findings.ordinary.tests.factors.get(term),
    )
