"""On subsamples of real data, how often conditioning on the model alone gives the smaller p-value."""

from itertools import product
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray

from core import analyze
from validation import estimates
from validation.estimates import Estimate
from validation.findings import Findings, Panel, Series
from validation.published import RESPONSES, SMALLER_P_VALUES, SUBSAMPLE_ROWS
from validation.records import Tests
from validation.samples import Draw, Sample
from validation.trials import Study, Variants, conditionings

DataSets = dict[str, tuple[NDArray, NDArray]]

_RIVALS = {"forward": "history_signs", "stepwise": "history"}
_STEPS = 3
# In log10 p. Closer than this, two p-values differ by rounding error alone.
_SAME = 1e-9


def run(study: Study) -> Findings:
    assert study.data is not None
    data = {name: _read(study.data / f"{name}.csv", response) for name, response in RESPONSES.items()}
    sigmas = {name: analyze(X, y, steps=1).sigma.value or np.nan for name, (X, y) in data.items()}
    findings = Findings()
    _beside_the_authors(study, findings, data, sigmas)
    _other_choices(study, findings, data, sigmas)
    return findings


def _variants(procedure: str, sigma: float, steps: int | None = _STEPS) -> Variants:
    forward = {"steps": steps, "rule": "correlation"} if procedure == "forward" else {}
    return conditionings(["model", _RIVALS[procedure]], sigma=sigma, **forward)


def _beside_the_authors(study: Study, findings: Findings, data: DataSets, sigmas: dict[str, float]) -> None:
    trials = study.size(full=1000, quick=20)
    shares: dict[tuple[str, str, int], Estimate] = {}
    for name, procedure, n in product(data, _RIVALS, SUBSAMPLE_ROWS):
        draw, variants = _subsample(*data[name], n), _variants(procedure, sigmas[name])
        runs = study.run(f"{name}, {procedure}, n={n}", draw, variants, trials)
        shares[procedure, name, n] = percent_smaller(*runs.values())
    findings.blocks.append(
        f"K is {_STEPS} for forward selection. Sigma is the residual standard deviation of the full model "
        f"on all rows: {', '.join(f'{sigma:.3f} for {name}' for name, sigma in sigmas.items())}. "
        f"Each figure is from {trials:,} subsamples, and the authors' is in brackets."
    )
    for procedure, rival in _RIVALS.items():
        theirs = SMALLER_P_VALUES[procedure]
        findings.table(
            f"**{procedure.capitalize()}**: how often `model` gives a smaller p-value than `{rival}`, in %.",
            ["n", *RESPONSES],
            [
                [n, *(f"{shares[procedure, name, n]:.1f} ({theirs[name][place]})" for name in RESPONSES)]
                for place, n in enumerate(SUBSAMPLE_ROWS)
            ],
        )
        series = [
            Series(name, SUBSAMPLE_ROWS, [shares[procedure, name, n] for n in SUBSAMPLE_ROWS], theirs[name])
            for name in RESPONSES
        ]
        title = f"{procedure.capitalize()} (dashed: the authors')"
        findings.panels.append(Panel(title, "n", "% with the smaller p-value", series, promised=[50] * 3))


def _other_choices(study: Study, findings: Findings, data: DataSets, sigmas: dict[str, float]) -> None:
    """How much the figures depend on what the paper leaves unsaid."""
    trials, n = study.size(full=300, quick=10), SUBSAMPLE_ROWS[1]
    scales = {"residual": sigmas, "response's": {name: float(y.std()) for name, (_, y) in data.items()}}
    rows = []
    for (procedure, steps), scale in product((("forward", 3), ("forward", 5), ("stepwise", None)), scales):
        runs = [
            study.run(
                f"{name}, other choices",
                _subsample(*data[name], n),
                _variants(procedure, scales[scale][name], steps),
                trials,
            )
            for name in data
        ]
        shares = [f"{percent_smaller(*each.values()):.0f}" for each in runs]
        rows.append([f"{procedure}, K={steps}" if steps else procedure, scale, *shares])
    findings.table(
        f"**Other choices** of K and sigma, at n={n}, on {trials} subsamples.",
        ["procedure", "standard deviation taken as sigma", *data],
        rows,
    )


def percent_smaller(first: Tests, second: Tests) -> Estimate:
    """Among the tests whose p-values differ. Both variants select alike, so their records pair up."""
    gaps = first["log10_p"] - second["log10_p"]
    differ = np.abs(gaps) > _SAME
    return estimates.mean(100.0 * (gaps[differ] < 0), first.trials[differ])


def _read(file: Path, response: str) -> tuple[NDArray, NDArray]:
    """Numeric columns only: the correlation rule and signs aren't defined for Abalone's factor, sex."""
    table = pl.read_csv(file, infer_schema_length=None).select(pl.selectors.numeric())
    return table.drop(response).to_numpy(), table[response].to_numpy()


def _subsample(X: NDArray, y: NDArray, rows: int) -> Draw:
    def draw(rng: np.random.Generator) -> Sample:
        chosen = rng.choice(len(y), rows, replace=False)
        return Sample((X[chosen], y[chosen]))

    return draw
