"""Workbooks of Excel 2003 and before, by xlrd."""

import io
from typing import Any

import polars as pl
import xlrd

from service.unpacker.durations import with_durations
from service.unpacker.numeric_cells import unambiguous
from service.unpacker.protocol import Part, Request


class XlsBook:
    """A `Book`."""

    def __init__(self, content: bytes) -> None:
        self._book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.names: list[str] = self._book.sheet_names()

    def preview(self, name: str, rows: int) -> pl.DataFrame | None:
        sheet = self._book.sheet_by_name(name)
        if sheet.visibility:
            return None
        cells = _filled_cells(sheet)
        return pl.DataFrame(self._texts(cells)).head(rows) if cells else None

    def sheet(self, name: str, request: Request) -> Part:
        sheet = self._book.sheet_by_name(name)
        cells = _filled_cells(sheet)
        height = _height(cells)
        request.check_shape(height - 1, len(cells))

        def find_numeric() -> list[pl.Series]:
            return [
                pl.Series(
                    [row in column and column[row].ctype == xlrd.XL_CELL_NUMBER for row in range(height)]
                )
                for column in cells.values()
            ]

        hidden = {place for place, column in sheet.colinfo_map.items() if column.hidden}
        facts = {
            "hidden_rows": [
                place for place, row in sheet.rowinfo_map.items() if row.hidden and place < height
            ],
            "hidden_columns": [index for index, place in enumerate(cells) if place in hidden],
        }
        texts = [
            with_durations(text, _seconds(column, height))
            for text, column in zip(self._texts(cells), cells.values(), strict=True)
        ]
        return Part(unambiguous(texts, find_numeric, request.decimal), facts)

    def _texts(self, cells: dict[int, dict[int, Any]]) -> list[pl.Series]:
        rows = range(_height(cells))
        return [
            pl.Series(
                str(place), [self._text(column[row]) if row in column else None for row in rows], pl.String
            )
            for place, column in cells.items()
        ]

    def _text(self, cell: Any) -> str | None:
        if cell.ctype == xlrd.XL_CELL_TEXT:
            return cell.value or None
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return "true" if cell.value else "false"
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return None
        if cell.ctype == xlrd.XL_CELL_DATE:
            try:
                return str(xlrd.xldate_as_datetime(cell.value, self._book.datemode))
            except (OverflowError, ValueError):
                return None
        return repr(cell.value).removesuffix(".0")


def _filled_cells(sheet: Any) -> dict[int, dict[int, Any]]:
    """By column and then row, from the first column with a value to the last."""
    columns: dict[int, dict[int, Any]] = {}
    for row in range(sheet.nrows):
        for place, cell in enumerate(sheet.row(row)):
            if cell.ctype not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                columns.setdefault(place, {})[row] = cell
    return (
        {place: columns.get(place, {}) for place in range(min(columns), max(columns) + 1)} if columns else {}
    )


def _seconds(column: dict[int, Any], height: int) -> pl.Series:
    days = {row: cell.value for row, cell in column.items() if cell.ctype == xlrd.XL_CELL_DATE}
    return (pl.Series([days.get(row) for row in range(height)], dtype=pl.Float64) * 86_400).round(3)


def _height(cells: dict[int, dict[int, Any]]) -> int:
    return max((max(column, default=-1) for column in cells.values()), default=-1) + 1
