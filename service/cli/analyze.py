"""`poststep analyze`: from a file to a result, here or through a service."""

import gc
import os
import sys
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

from core.report.formatting import printable
from service.cli import files, fits
from service.cli.flags import given_in, with_option_flags
from service.reports import Format, render
from service.tables import split_options
from service.tables.formats import FORMATS

EXAMPLES = """Examples:

poststep analyze data.csv --target price

poststep analyze data.xlsx --target price --steps 3 --exclude id,date -o report.html

poststep analyze - --target price --candidates 1,2,3,4 --format json < data.csv

poststep analyze --fit estimates.json --direction backward

Exit codes: 0 done, 1 failed, 2 wrong command or data, 130 interrupted.
"""


def _setting(name: str, *flags: str, panel: str, **details: Any) -> Any:
    return typer.Option(*flags, envvar=f"POSTSTEP_{name}", rich_help_panel=panel, **details)


@with_option_flags
def analyze(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="FILE", help=f"{FORMATS}, or - for standard input. None with --fit."),
    ] = None,
    *,
    format: Annotated[
        Format | None,
        _setting(
            "FORMAT",
            "--format",
            "-f",
            panel="Output",
            metavar="CHOICE",
            help="One of text, json, csv, html, markdown, docx. Default: by the ending of --output, else "
            "text.",
        ),
    ] = None,
    output: Annotated[
        Path,
        _setting(
            "OUTPUT",
            "--output",
            "-o",
            panel="Output",
            metavar="FILE",
            show_default=False,
            help="Where to write the result. Default: standard output.",
        ),
    ] = files.STANDARD_STREAM,
    quiet: Annotated[
        bool, _setting("QUIET", "--quiet", "-q", panel="Output", help="Show no progress.")
    ] = False,
    url: Annotated[
        str | None,
        _setting(
            "URL", "--url", panel="Computing", metavar="URL", help="A service to compute on, instead of here."
        ),
    ] = None,
    api_key: Annotated[
        str | None,
        _setting("API_KEY", "--api-key", panel="Computing", metavar="KEY", help="The key for that service."),
    ] = None,
    threads: Annotated[
        int | None,
        _setting(
            "THREADS",
            "--threads",
            panel="Computing",
            metavar="N",
            min=1,
            help="Threads to use here. Default: all cores.",
        ),
    ] = None,
    **flags: Any,
) -> None:
    """Select a model for a table, and test it with p-values and intervals that allow for the selection."""
    from service.cli.progress import Activity

    # Loading the libraries makes a million lasting objects, which the collector would search again and again.
    gc.set_threshold(200_000)
    given = given_in(flags)
    if "covariance" in given:
        given["covariance"] = files.covariance_text(given["covariance"])
    if "predict" in given:
        given["predict"] = files.new_rows(given["predict"], given)
    fit_file = fits.file_of(file, given)
    if fit_file:
        given, file = fits.read(fit_file, given), None if file == fit_file else file
    options, read_options = split_options(given)
    files.check_destination(output, table=file or fit_file)
    format = files.format_for(output, format)
    try:
        upload = files.read_upload(file) if file else None
        with Activity(quiet=quiet) as activity:
            if url:
                from service.cli.remote import analyze_there

                result = analyze_there(upload, given, url=url, api_key=api_key, activity=activity)
            else:
                from service.cli.local import analyze_here

                result = analyze_here(upload, options, read_options, threads=threads, activity=activity)
    except KeyboardInterrupt as interruption:
        _exit_interrupted(str(interruption))
    files.write_document(render(result, format), output)
    # Warnings in a CSV column, or in a file, may never be looked at.
    if format == "csv" or output != files.STANDARD_STREAM:
        files.print_warnings(result.warnings)


def _exit_interrupted(remark: str) -> NoReturn:
    print(f"poststep: interrupted. {printable(remark)}".rstrip(), file=sys.stderr, flush=True)
    # An ordinary exit would wait for the working thread, and a compilation or an upload can't be stopped.
    os._exit(130)
