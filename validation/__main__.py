"""`python -m validation`: run the experiments, print their tables, and fail if a promise is broken."""

import time
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer
from rich import progress
from rich.console import Console

from validation.experiments import EXPERIMENTS
from validation.published import RESPONSES
from validation.trials import Study

_DOCS = Path(__file__).resolve().parent.parent / "docs"

_console = Console(stderr=True, highlight=False, markup=False, soft_wrap=True)


def main(
    experiments: Annotated[
        list[str] | None, typer.Argument(help=f"Any of {', '.join(EXPERIMENTS)}. Default: all.")
    ] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Fewer trials. Writes nothing without --output.")
    ] = False,
    data: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Holds housing.csv, abalone.csv and concrete.csv."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER", file_okay=False, help="For validation.md and its plots. Default: docs."
        ),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Another seed gives an independent study.")] = 0,
) -> None:
    """Reproduce the paper's experiments, and check that p-values and intervals keep their promises."""
    names = experiments or list(EXPERIMENTS)
    _check_arguments(names, data)
    is_reference_study = not quick and seed == 0
    if output and output.resolve() == _DOCS and not is_reference_study:
        raise typer.BadParameter(
            "the docs hold the full study with seed 0. Name another folder.", param_hint="--output"
        )
    folder = output.resolve() if output else (_DOCS if is_reference_study else None)
    checks, failures = 0, []
    for name in names:
        # Without the data, the table of variances would lose its rows about them.
        if data is None and (name == "real-data" or (name == "variances" and folder == _DOCS)):
            _console.print(f"{name}: skipped, as no --data folder was given")
            continue
        started = time.process_time()
        study = Study(seed=seed, quick=quick, data=data, track=_track)
        findings = EXPERIMENTS[name](study)
        findings.add_tally(study.tally)
        print(f"## {name}\n\n{findings.markdown()}\n", flush=True)
        if folder:
            from validation import page  # Only a run that writes the page needs Matplotlib.

            page.publish(name, findings, folder)
        checks += len(findings.checks)
        failures += [f"FAILED {name}: {failure}" for failure in findings.failures()]
        seconds = time.process_time() - started
        _console.print(f"{name}: {len(findings.checks)} rates checked, in {seconds:.0f} s of processor time")
    print(*failures, f"validation: {checks} rates checked, {len(failures)} failures", sep="\n")
    raise typer.Exit(1 if failures else 0)


def _check_arguments(names: list[str], data: Path | None) -> None:
    for name in names:
        if name not in EXPERIMENTS:
            raise typer.BadParameter(
                f"no experiment is named {name!r}. Choose from {', '.join(EXPERIMENTS)}."
            )
    for name in RESPONSES:
        if data and not (data / f"{name}.csv").is_file():
            raise typer.BadParameter(f"{data} holds no {name}.csv.", param_hint="--data")


def _track(trials: range, setting: str) -> Iterable[int]:
    """A bar on a terminal, and a line for each setting in a log."""
    if _console.is_interactive:
        return progress.track(trials, setting, console=_console, transient=True)
    _console.print(f"  {setting}: {len(trials):,} trials")
    return trials


if __name__ == "__main__":
    typer.run(main)
