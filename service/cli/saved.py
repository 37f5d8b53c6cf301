"""`poststep predict` and `poststep report`: what a saved result gives without another analysis."""

from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import ValidationError

from core.errors import InputError
from core.result import Result
from service.cli import files
from service.cli.flags import given_in, with_reading_flags
from service.reports import Format, format_of, render
from service.reports.spreadsheet import prediction_table
from service.tables import load_json
from service.tables.files import table_of

SavedResult = Annotated[
    Path, typer.Argument(metavar="RESULT", help="A result or a job as JSON, or - for standard input.")
]
Output = Annotated[
    Path,
    typer.Option("--output", "-o", metavar="FILE", show_default=False, help="Default: standard output."),
]


@with_reading_flags
def predict(
    result: SavedResult,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="The new rows, in any format that analyze reads.")
    ],
    *,
    output: Output = files.STANDARD_STREAM,
    **flags: Any,
) -> None:
    """Predict for each row of a file from a result's model, as CSV."""
    from core.prediction.points import predicted
    from core.prepare.sources import as_table

    for source in (result, file):
        files.check_destination(output, table=source)
    if format_of(output) not in ("csv", "text"):
        raise InputError("Predictions are written as CSV. End --output in .csv.")
    analysed = _read(result)
    table = table_of(files.read_upload(file), given_in(flags))
    files.write_document(prediction_table(*predicted(analysed, as_table(table))), output)
    coding = analysed.model.coding if analysed.model else None
    columns = {each.column for each in (*coding.variables, *coding.offsets)} if coding else set()
    # A calculated variable may read any column.
    own = [
        each
        for place, each in table.column_warnings.items()
        if None in columns or table.names[place] in columns
    ]
    files.print_warnings([*table.warnings, *own])


def report(
    result: SavedResult,
    format: Annotated[
        Format | None,
        typer.Option("--format", "-f", help="Default: by the ending of --output, else text."),
    ] = None,
    output: Output = files.STANDARD_STREAM,
) -> None:
    """Write a saved result in another format, such as a Word table."""
    files.check_destination(output, table=result)
    files.write_document(render(_read(result), files.format_for(output, format)), output)


def _read(file: Path) -> Result:
    content = files.read_upload(file).content
    try:
        document = load_json(content)
        return Result.model_validate(
            document.get("result", document) if isinstance(document, dict) else document
        )
    except (InputError, ValidationError):
        raise InputError(
            f"{file} is not a result. Save one as JSON first, as with poststep analyze ... --output "
            "result.json."
        ) from None
