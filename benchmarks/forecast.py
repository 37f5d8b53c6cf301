"""The forecast that picks a job's lane, over the job's time: python -m benchmarks.forecast [SEED]

Every method runs in several families and from a fit, and then with each option that adds to the work. Each
case has few true effects, and then many. Its size is drawn at random until the forecast is 0.1 to 1 s, so
another seed checks other sizes. It takes about four minutes, and fails if a ratio is beyond four either way.
"""

import itertools
import sys
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.jobs import duration, print_row, timed
from benchmarks.responses import SET_SIZE, options_for, response
from core import Control, solve, warm_up
from core.cost import estimated_seconds
from core.data.design import Design
from core.errors import InputError, Stopped
from core.options import parse_options
from core.prepare import prepare

FACTOR = 4
_FORECASTS = (0.1, 1.0)  # seconds
_LONGEST = 30.0  # on the clock. A job is stopped then, and its ratio is an upper bound
_MOST_CELLS, _MOST_DRAWS = 4e6, 40
_TABLES = 10

Options = dict[str, Any]


def _by_correlation(X: np.ndarray, y: np.ndarray, offset: np.ndarray | None = None) -> np.ndarray:
    rest = y - y.mean() - (0 if offset is None else (offset - offset.mean()) / 4)
    return np.abs(rest @ np.asarray(X)) > 2 * np.linalg.norm(rest)


def _candidates(terms: int) -> list[int]:
    return sorted({max(terms // share, 1) for share in (16, 8, 4, 3)})


_METHODS: dict[str, Callable[[int, int], Options]] = {  # from the numbers of rows and terms
    "AIC": lambda rows, terms: {},
    "BIC": lambda rows, terms: {"criterion": "bic"},
    "p-values": lambda rows, terms: {"criterion": "p_value"},
    "backward": lambda rows, terms: {"direction": "backward"},
    "AICc": lambda rows, terms: {"criterion": "aicc"},
    "SPSS": lambda rows, terms: {"like": "spss"},
    "Stata": lambda rows, terms: {"like": "stata", "p_remove": 0.1},
    "forward": lambda rows, terms: {"steps": max(min(terms, rows) // 4, 1)},
    "forward_cv": lambda rows, terms: {"candidates": _candidates(min(terms, rows))},
    "forward_cv, 1se": lambda rows, terms: {"candidates": _candidates(min(terms, rows)), "choose": "1se"},
    "lasso": lambda rows, terms: {"method": "lasso", "penalty": 1.2 / rows**0.5},
    "elastic net": lambda rows, terms: {"method": "lasso", "penalty": 2.4 / rows**0.5, "l1_ratio": 0.5},
    "lasso_cv": lambda rows, terms: {"method": "lasso_cv"},
    "lasso_cv, 1se": lambda rows, terms: {"penalties": "path", "choose": "1se", "folds": 3},
    "screen": lambda rows, terms: {"method": "screen"},
    "screen, backward": lambda rows, terms: {"screen": 0.2, "direction": "backward"},
    "subsets": lambda rows, terms: {"method": "subsets"},
    "subsets of 3": lambda rows, terms: {"max_terms": 3},
}
_FUNCTION = {"function": lambda rows, terms: {"select": _by_correlation}}
_OTHER_KINDS = ("poisson", "cox", "negative_binomial", "ordinal", "strata", "entry", "matched")
_OPTIONS: dict[str, Options] = {
    **{name: {"conditioning": name} for name in ("hybrid", "carve", "split", "history")},
    "full": {"estimand": "full"},
    "robust": {"robust": True},
    "cluster": {"cluster": "cluster"},
    "resamples": {"resamples": 50},
    "imputation": {"imputation": "table"},
}
_LINEAR_OPTIONS: dict[str, Options] = {
    "sigma": {"sigma": 1},
    "sigma=lasso": {"sigma": "lasso"},
    **{name: {"conditioning": name} for name in ("signs", "history_signs")},
}
_SHAPES = ("predict", "large factors", "many factors", "correlated", "interactions")


class Case(NamedTuple):
    kind: str  # of response, or "fit"
    method: str
    variant: str = ""
    has_many_effects: bool = False

    def __str__(self) -> str:
        return ", ".join(
            filter(None, [*self[:3], "many effects" if self.has_many_effects else "few effects"])
        )


def cases(rng: np.random.Generator) -> Iterator[Case]:
    """Those that are refused, such as cross-validation of a fit, drop out later."""

    def other_kind() -> str:
        return str(rng.choice(_OTHER_KINDS))

    def any_method() -> str:
        return str(rng.choice(list(_METHODS)))

    found = [Case(kind, name) for name in _METHODS for kind in ("gaussian", "fit", "binomial", other_kind())]
    found += [Case(kind, "function") for kind in ("gaussian", "binomial")]
    found += [Case("gaussian", name, "leave-one-out") for name in ("lasso_cv", "forward_cv")]
    found += [Case(kind, name) for kind in _OTHER_KINDS for name in ("AIC", any_method())]
    for variant in (*_OPTIONS, *_SHAPES):
        found += [
            Case(kind, name, variant) for kind in ("gaussian", "binomial") for name in ("AIC", any_method())
        ]
        found += [Case(other_kind(), name, variant) for name in ("AIC", any_method())]
    found += [
        Case("gaussian", name, each) for each in _LINEAR_OPTIONS for name in ("AIC", "forward", "lasso")
    ]
    found += [Case(str(rng.choice(["gaussian", "fit", "binomial"])), name, "full") for name in _METHODS]
    return (case._replace(has_many_effects=many) for case, many in itertools.product(found, (False, True)))


def draw_design(case: Case, rng: np.random.Generator) -> Design | None:
    """None if the size that was drawn is no sensible one."""

    def between(low: float, high: float) -> int:
        return round(np.exp(rng.uniform(np.log(low), np.log(high))))

    rows, numbers = SET_SIZE * between(15, 25_000), between(4, 24 if case.method == "subsets" else 600)
    levels = {
        "large factors": [between(20, 400) for _ in range(2)],
        "many factors": [between(3, 12) for _ in range(numbers // 2)],
    }.get(case.variant, [])
    columns = numbers + sum(levels) + 45 * (case.variant == "interactions")
    if rows * columns > _MOST_CELLS or rows < columns * (
        0.5 if case.kind == "gaussian" and not levels else 8
    ):
        return None
    table = _table(case, rng, rows, numbers, levels)
    options = (_METHODS | _FUNCTION)[case.method](rows, numbers + len(levels))
    options |= (_OPTIONS | _LINEAR_OPTIONS).get(case.variant, {})
    if case.kind == "fit":
        options |= {"penalty": options["penalty"] * (rows / numbers)} if "penalty" in options else {}
        return prepare(None, options=parse_options(options | {"fit": _fit(table)}))
    if case.variant == "leave-one-out":
        options["folds"] = rows
    if case.variant == "interactions":
        options["formula"] = f"~ . + ({' + '.join(list(table)[: min(numbers, 10)])})^2"
    if case.variant == "predict":
        options["predict"] = {name: column[:40] for name, column in table.items()}
    options |= options_for(case.kind) | {"categorical": [name for name in table if name[0] == "f"] or None}
    return prepare(table, options=parse_options(options))


def _table(
    case: Case, rng: np.random.Generator, rows: int, numbers: int, levels: list[int]
) -> dict[str, np.ndarray]:
    """Two terms have an effect, or half of them. Each is of 4 to 16 standard errors, if the rows allow."""
    X = rng.standard_normal((numbers, rows))
    if case.variant == "correlated":
        X = np.sqrt(0.4) * X + np.sqrt(0.6) * rng.standard_normal(rows)
    table = {f"x{place}": column for place, column in enumerate(X)}
    count = numbers // 2 if case.has_many_effects else 2
    eta = rng.choice([-1, 1], count) * 2 ** rng.uniform(2, 4) @ X[:count]
    for place, size in enumerate(levels):
        table[f"f{place}"] = codes = rng.integers(size, size=rows)
        if case.has_many_effects and (place % 2 == 0 or case.variant == "large factors"):
            eta += rng.normal(0, 4 * size**0.5, size)[codes]
    table |= response(case.kind.replace("fit", "gaussian"), rng, eta / max(np.sqrt(rows), eta.std() / 1.2))
    if case.variant == "cluster":
        table["cluster"] = np.arange(rows) // SET_SIZE
    if case.variant == "imputation":
        table = {name: np.tile(column, _TABLES) for name, column in table.items()}
        table["x0"] = table["x0"] + rng.normal(0, 0.2, _TABLES * rows)
        table["table"] = np.arange(_TABLES * rows) // rows + 1
    return table


def _fit(table: dict[str, np.ndarray]) -> Options:
    *names, _ = table
    X = np.column_stack([table[name] for name in names])
    covariance = np.linalg.inv(X.T @ X)
    return {
        "names": names,
        "estimates": covariance @ (table["y"] @ X),
        "covariance": covariance,
        "size": len(X),
    }


def sized(case: Case, seed: list[int]) -> tuple[Design, float] | None:
    """A design and its forecast. If none of the draws has a forecast in range, the nearest."""
    found = []
    for draw in range(_MOST_DRAWS):
        try:
            design = draw_design(case, np.random.default_rng([*seed, draw]))
        except InputError:
            continue
        if design is not None:
            forecast = estimated_seconds(design)
            found.append((max(_FORECASTS[0] / forecast, forecast / _FORECASTS[1]), design, forecast))
            found = [min(found, key=lambda each: each[0])]
            if found[0][0] <= 1:
                break
    return found[0][1:] if found else None


def seconds_of(design: Design) -> float | None:
    """None if the data turn out not to allow the analysis."""
    control = Control(threads=1)
    timer = threading.Timer(_LONGEST, control.stop)

    def run() -> bool:
        try:
            solve(design, control)
        except (InputError, Stopped) as error:
            return isinstance(error, Stopped)
        return True

    timer.start()
    has_run, seconds = timed(run)
    timer.cancel()
    return seconds if has_run else None


def main(seed: int = 0) -> bool:
    ratios: defaultdict[str, list[float]] = defaultdict(list)
    print_row("case", "size", "time", "forecast over time", header=True)
    for number, case in enumerate(cases(np.random.default_rng(seed))):
        if (found := sized(case, [seed, number])) and (seconds := seconds_of(found[0])):
            design, ratio = found[0], found[1] / seconds
            size = f"{len(design.response):,} × {design.widths.sum():,}"
            print_row(case, size, duration(seconds), f"{ratio:.2g}{' MISSED' * _misses(ratio)}")
            for group in ("all", *filter(None, case[:3])):
                ratios[group].append(ratio)
    print_row("cases", "count", "median", "least", "greatest", f"beyond {FACTOR}", header=True)
    for group, own in ratios.items():
        figures = (f"{each:.2g}" for each in np.quantile(own, [0.5, 0, 1]))
        print_row(group, len(own), *figures, sum(map(_misses, own)))
    return not any(map(_misses, ratios["all"]))


def _misses(ratio: float) -> bool:
    return not 1 / FACTOR <= ratio <= FACTOR


if __name__ == "__main__":
    warm_up()
    with threadpool_limits(1):
        sys.exit(not main(*map(int, sys.argv[1:])))
