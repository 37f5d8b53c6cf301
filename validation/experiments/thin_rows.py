"""Rare levels, skewed columns and few treated clusters, in models of several columns."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from core import Result
from validation.estimates import Estimate
from validation.findings import Findings, Panel, Series
from validation.records import ALPHA, Record, factor_records, tested_records
from validation.samples import Sample
from validation.tables import FAMILIES, normal_columns, roles, with_response
from validation.trials import Study

_ROWS, _CLUSTER_SIZE = 200, 5
_CLUSTERS = np.arange(_ROWS) // _CLUSTER_SIZE
_CONDITIONINGS = ("model", "hybrid", "carve")
_MOST_ERRORS = 0.07
_ERRORS: dict[str, dict[str, Any]] = {
    "plain": {},
    "`robust`": {"robust": True},
    "`cluster`": {"cluster": "cluster"},
}

Kinds = dict[str, Callable[[Generator], NDArray]]


def _level(rows: int, rng: Generator) -> NDArray:
    return rng.permutation(_ROWS) < rows


def _treated(clusters: int, rng: Generator) -> NDArray:
    return (rng.permutation(_ROWS // _CLUSTER_SIZE) < clusters)[_CLUSTERS]


_OF_ROWS: Kinds = {
    **{f"{rows} rows": partial(_level, rows) for rows in (2, 3, 5, 10)},
    "log-normal": lambda rng: np.exp(1.5 * rng.standard_normal(_ROWS)) / 20,
}
_OF_CLUSTERS: Kinds = {f"{count} clusters": partial(_treated, count) for count in (2, 5)}


def run(study: Study) -> Findings:
    findings, rows = Findings(), {"null": list[list[object]](), "effect": list[list[object]]()}
    cluster_rows: list[list[object]] = []
    false_positives, misses = ({name: list[Estimate]() for name in _CONDITIONINGS} for _ in range(2))
    for family, errors in product(FAMILIES, _ERRORS):
        kinds = _OF_CLUSTERS if "cluster" in errors else _OF_ROWS
        variants = {
            name: roles(family) | _ERRORS[errors] | {"conditioning": name, "force": "x1"}
            for name in _CONDITIONINGS
        }
        label = f"{family}, {errors}"
        null = study.run(
            f"null, {label}",
            partial(_draw, family, kinds, False),
            variants,
            study.size(full=500, quick=12),
            _gather,
        )
        real = study.run(
            f"effect, {label}",
            partial(_draw, family, kinds, True),
            variants,
            study.size(full=120 * len(kinds), quick=12),
            _gather,
        )
        for name in _CONDITIONINGS:
            start, where = [f"`{family}`", errors, f"`{name}`"], f"{label}, {name}"
            everything = null[name].of(*kinds, "factor")
            rates = [
                _checked(findings, f"false positives, {where}, {kind}", null[name].of(kind).rejections())
                for kind in (*kinds, "factor")
            ]
            rates.append(f"{100 * everything.rejections(0.001).value:.2f}")
            missed = [
                _checked(findings, f"misses, {where}, {kind}", real[name].of(kind).misses()) for kind in kinds
            ]
            if kinds is _OF_CLUSTERS:
                cluster_rows.append([start[0], start[2], *rates, *missed])
            else:
                rows["null"].append([*start, *rates])
                rows["effect"].append([*start, *missed, f"{real[name].of(*kinds).length_ratio():.2g}"])
            false_positives[name].append(everything.rejections())
            misses[name].append(real[name].of(*kinds).misses())
            findings.require_in_all(f"false positives, {where}", false_positives[name][-1:], _MOST_ERRORS)
            findings.require_in_all(f"misses, {where}", misses[name][-1:], _MOST_ERRORS)
            findings.require_power(where, real[name].of("x1"))
    for name in _CONDITIONINGS:
        findings.require_in_all(f"false positives, {name}", false_positives[name], _MOST_ERRORS)
        findings.require_in_all(f"misses, {name}", misses[name], _MOST_ERRORS)
    findings.panels.append(
        Panel(
            "Thin columns, pure noise",
            "family and errors, in turn",
            "false positives",
            [Series(name, range(1, len(rates) + 1), rates) for name, rates in false_positives.items()],
            ALPHA,
        )
    )
    start = ["family", "errors", "conditioning"]
    findings.table(
        "**False positives**, in % of the tests, whose number is in brackets.",
        [*start, *_OF_ROWS, "factor", "all, at 0.1%"],
        rows["null"],
    )
    findings.table(
        "**Misses** of 95% intervals with a real effect, in %.",
        [*start, *_OF_ROWS, "median length over naive"],
        rows["effect"],
    )
    findings.table(
        "**Few treated clusters** of 40: false positives, and then misses.",
        [
            "family",
            "conditioning",
            *_OF_CLUSTERS,
            "factor",
            "all, at 0.1%",
            *(f"misses, {kind}" for kind in _OF_CLUSTERS),
        ],
        cluster_rows,
    )
    return findings


def _draw(family: str, kinds: Kinds, has_effect: bool, rng: Generator) -> Sample:
    """With an effect: one thin column. Without: two of each kind, and a factor with one thin level."""
    columns = normal_columns(rng, _ROWS, 2)
    predictor = 0.5 * columns["x1"]
    if has_effect:
        kind = rng.choice(list(kinds))
        columns[kind] = kinds[kind](rng) * 1.0
        predictor = predictor + columns[kind] * min(1.0, 3 / columns[kind].max())
    else:
        columns |= {f"{kind}{mark}": make(rng) * 1.0 for kind, make in kinds.items() for mark in ("", "'")}
        thin = _treated(2, rng) if kinds is _OF_CLUSTERS else _level(3, rng)
        columns["factor"] = np.where(thin, "c", rng.choice(["a", "b"], _ROWS))
    if kinds is not _OF_CLUSTERS:
        return with_response(rng, family, columns, predictor)
    # Shared noise would change the other families' true coefficients wherever there is an effect.
    shared = (
        0.5 * rng.standard_normal(_CLUSTERS.max() + 1)[_CLUSTERS] * (family == "gaussian" or not has_effect)
    )
    return with_response(rng, family, columns, predictor + shared, cluster=_CLUSTERS)._replace(
        mean=predictor + np.log(3) * (family == "poisson")
    )


def _gather(result: Result, sample: Sample) -> list[Record]:
    factors = [each for each in factor_records(result, sample) if np.isfinite(each.log10_p)]
    return [each._replace(name=each.name.rstrip("'")) for each in (*tested_records(result, sample), *factors)]


def _checked(findings: Findings, label: str, rate: Estimate) -> str:
    findings.at_most(label, rate, _MOST_ERRORS)
    return f"{100 * rate.value:.1f} ({rate.tests})" if rate.tests else "none"
