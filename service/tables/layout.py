"""Cut the table out of a grid: its names, its rows, and nothing else."""

import functools

import numpy as np
import polars as pl

from core.data.frames import text_from_polars
from core.data.table import Table, Text
from core.errors import DataError
from core.phrases import counted, listed
from core.prepare.sources import default_names
from core.records import Notice
from service.tables.cells import read_columns
from service.tables.footer import end_of_data
from service.tables.formats import SEND_AS_BINARY
from service.tables.grid import Grid, is_blank
from service.tables.header import find_header, is_word
from service.tables.hidden import hidden_row_warnings, with_hidden_column_notes
from service.tables.options import ReadOptions
from service.tables.summaries import summary_warnings
from service.tables.time_formats import with_durations_read
from service.tables.totals import refuse_totals


def table_from_grid(
    grid: Grid, target: str | None, read_options: ReadOptions, warnings: list[Notice]
) -> Table:
    grid = grid.without_empty_rows()
    if not grid.cells.height:
        raise DataError("The file is empty. Send a table with a header row and rows of data.")
    _refuse_no_rows(grid, 0, 1)
    header = find_header(grid, target, read_options.header_row)
    _refuse_no_rows(grid, header.row or 0, header.first_data_row)
    end = end_of_data(grid, header.first_data_row)
    body = grid.rows(slice(header.first_data_row, end))
    if header.row is None:
        width = grid.cells.width if grid.field_counts is None else int(grid.field_counts[0])
        names = _pad(_generated_names(body)[:width], body, 0, grid)
    else:
        names = _pad(header.names, body, header.row, grid)
    kept = [index for index, name in enumerate(names) if name or not _is_empty(body, index)]
    names = [names[index] for index in kept]
    body = body.columns(kept)
    columns, notes = read_columns(body, names, read_options)
    columns = columns if grid.delimiter else list(map(with_durations_read, columns))
    refuse_totals(columns, body)
    skipped = [row for row in range(header.first_data_row) if row != header.row]
    skip_warning = _skip_warning(grid, [*skipped, *range(end, grid.cells.height)])
    return Table(
        names,
        columns,
        row_count=body.cells.height,
        positions=body.positions,
        position_format=grid.position_format,
        warnings=(*warnings, *skip_warning, *hidden_row_warnings(body), *summary_warnings(columns, body)),
        column_warnings=with_hidden_column_notes(notes, body, names),
        as_written=functools.partial(_as_written, body.cells),
    )


def _as_written(cells: pl.DataFrame, index: int) -> Text:
    return text_from_polars(cells.to_series(index))


def _generated_names(body: Grid) -> list[str]:
    names = default_names(body.cells.width)
    return ["" if _is_empty(body, index) else name for index, name in enumerate(names)]


def _is_empty(body: Grid, index: int) -> bool:
    column = body.cells.to_series(index)
    return is_blank(column.head(1)).all() and is_blank(column).all()


def _refuse_no_rows(grid: Grid, header_row: int, first_data_row: int) -> None:
    if grid.cells.height <= first_data_row:
        names = grid.texts(slice(header_row, header_row + 1))[0]
        raise DataError(
            f"The file has a header ({listed(names, 3)}) but no rows of data. If its line ends were lost on "
            f"the way, {SEND_AS_BINARY}."
        )


def _pad(names: list[str], body: Grid, header_row: int, grid: Grid) -> list[str]:
    """One name for each column of the grid, once it is clear that every line has the header's fields."""
    if grid.field_counts is None or body.field_counts is None:
        return names
    width = int(grid.field_counts[header_row])
    names = names[:width]
    if names[0] == "#" and (body.field_counts == width - 1).all():  # As NumPy's savetxt writes a header
        names, width = names[1:], width - 1
    if (body.field_counts == width + 1).all() and _has_row_names(body, width):
        names, width = ["", *names], width + 1
    needed = max((index + 1 for index, name in enumerate(names) if name), default=0)
    ragged = body.field_counts < needed
    for index in range(width, body.cells.width):
        ragged |= ~is_blank(body.cells.to_series(index)).to_numpy()
    if ragged.any():
        row = int(ragged.argmax())
        raise DataError(
            f"Row {row + 1} ({body.place(row)}) has {counted(body.field_counts[row], 'field')}, but the "
            f"header ({grid.place(header_row)}) has {width}. Give each line one field for each column, with "
            f"quotes around a value that holds {grid.delimiter!r}. If that is not the separator, give "
            "delimiter.",
            row=row + 1,
        )
    return names + [""] * (body.cells.width - width)


def _has_row_names(body: Grid, last: int) -> bool:
    """R's write.table gives row names no header field. An unquoted comma in a value looks the same."""
    first = body.cells.to_series(0).str.strip_chars()
    if _is_empty(body, last) or not first.is_unique().all():
        return False
    if body.quotes_first_field:
        return True
    numbers = first.cast(pl.Int64, strict=False)
    if numbers.null_count():
        return body.delimiter != "," and all(map(is_word, first.fill_null("").head(20)))
    return body.delimiter != "," or bool((numbers.to_numpy() == np.arange(1, len(first) + 1)).all())


def _skip_warning(grid: Grid, rows: list[int]) -> list[Notice]:
    if not rows:
        return []
    places = ", ".join(str(grid.positions[row]) for row in rows[:10]) + (", ..." if len(rows) > 10 else "")
    message = (
        f"Skipped {counted(len(rows), 'row')} of titles, units, notes or totals around the table: "
        f"{grid.position_format.format(places)}."
    )
    return [Notice(code="rows_skipped", message=message)]
