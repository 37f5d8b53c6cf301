"""estimand=full: its lengths and power beside the conditionings, and its coverage in each family."""

from functools import partial
from typing import Any

from numpy.random import Generator

from validation.checks import MOST_ERRORS
from validation.error_rates import TRUE_FEATURES
from validation.findings import Findings, Panel, Series
from validation.records import ALPHA, tested_records
from validation.samples import Sample
from validation.tables import FAMILIES, linear_predictor, normal_columns, roles, with_response
from validation.trials import Study, conditionings

# Rows, columns, true effects, the columns' correlation, and trials.
_COMPARISONS = ((150, 50, 20, 0.0, 100), (100, 10, 5, 0.5, 600))
_EFFECTS = (0.6, -0.5, 0.4)
_COLUMNS = 10
# A label, the rows, the linear predictor's mean, and the options.
_SETTINGS: dict[str, list[tuple[str, int, float, dict[str, Any]]]] = {
    family: [
        ("", 200, 0.0, {}),
        ("`robust`", 200, 0.0, {"robust": True}),
        ("small", *small, {}),
        ("small, `robust`", *small, {"robust": True}),
    ]
    for family, small in zip(FAMILIES, ((30, 0.0), (150, -1.55), (60, -2.1), (42, 0.0)), strict=True)
}


def run(study: Study) -> Findings:
    findings = Findings()
    _compare(study, findings)
    _cover(study, findings)
    return findings


def _compare(study: Study, findings: Findings) -> None:
    options, rows = roles("gaussian") | {"sigma": 1}, []
    variants = {
        **conditionings(("model", "hybrid", "carve", "split"), **options),
        "full": options | {"estimand": "full"},
    }
    for n, p, count, correlation, full in _COMPARISONS:
        label, trials = f"{n} × {p}, correlation {correlation}", study.size(full=full, quick=10)
        draw = partial(_draw, "gaussian", n, p, (0.25,) * count, correlation, 0.0)
        for name, tests in study.run(label, draw, variants, trials).items():
            confirmed = tests.of(*(f"x{place + 1}" for place in range(count))).confirmed(trials)
            coverage = 1 - findings.at_most(f"misses, {label}, {name}", tests.misses(), ALPHA).value
            lengths = [f"{tests.length_ratio(share):.3g}" for share in (0.5, 0.9)]
            rows.append([label, f"`{name}`", f"{coverage:.3f}", *lengths, f"{confirmed:.1f} of {count}"])
    findings.table(
        "**A linear model** by AIC with sigma known, and effects of 0.25. Lengths are over ordinary ones.",
        ["data", "guarantee", "coverage", "median length", "90th percentile", "true effects confirmed"],
        rows,
    )


def _cover(study: Study, findings: Findings) -> None:
    rows, series, checked = [], [], []
    for family, settings in _SETTINGS.items():
        rates = []
        for label, n, mean, options in settings:
            request = roles(family) | options | {"estimand": "full"}
            draw = partial(_draw, family, n, _COLUMNS, _EFFECTS, 0.3, mean)
            variants = {"free": request, "forced": request | {"force": "x1"}}
            found = study.run(
                f"full, {family}, {label}", draw, variants, study.size(full=300, quick=10), tested_records
            )
            free, exposure = found["free"], found["forced"].of("x1")
            rates.append(free.misses())
            forced = exposure.misses()
            findings.require_power(f"{family}, {label}", free.of(*TRUE_FEATURES))
            if family == "cox" and label:
                findings.require_warning(f"{family}, {label}", free, "few_events")
            else:
                checked.append(findings.at_most(f"misses, {family}, {label}", rates[-1], MOST_ERRORS))
                findings.at_most(f"misses, {family}, {label}, forced", forced, MOST_ERRORS)
            naive = f"{1 - free.naive_coverage().value:.3f}"
            rows.append([f"`{family}`", n, label, rates[-1], naive, f"{free.length_ratio():.3g}", forced])
        series.append(Series(family, range(1, len(rates) + 1), rates))
    findings.require_in_all("misses", checked, MOST_ERRORS)
    findings.panels.append(Panel("estimand=full", "the family's row in the table", "misses", series, ALPHA))
    findings.table(
        "**Misses** of 95% intervals, with ten columns whose correlations are 0.3. A small table has three "
        "events, or in a linear model three rows, for each column.",
        ["family", "n", "setting", "`full`", "naive", "median length", "a forced exposure"],
        rows,
    )


def _draw(
    family: str,
    rows: int,
    count: int,
    effects: tuple[float, ...],
    correlation: float,
    mean: float,
    rng: Generator,
) -> Sample:
    columns = normal_columns(rng, rows, count, correlation)
    return with_response(rng, family, columns, mean + linear_predictor(columns, effects))
