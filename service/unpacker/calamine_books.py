"""Workbooks of any kind, by calamine."""

import contextlib
import io
import re
import zipfile

import fastexcel
import polars as pl

from service.unpacker.durations import with_durations
from service.unpacker.hidden_cells import hidden_cells
from service.unpacker.numeric_cells import unambiguous
from service.unpacker.protocol import Part, Request

_EARLY_DATE = r"^(?:1899|190[034])-"  # A workbook counts its days from 1900 or from 1904.
_TIME_VALUE = re.compile(rb"""(\soffice:)time-value(=["']-?P)""")
_ERROR_VALUE = re.compile(rb"""(\st=["']e["'][^<>]*+(?<!/)>\s*+(?:<f\b[^<]*+(?:</f>)?\s*+)?<v>)[^<]*+""")


class CalamineBook:
    """A `Book`."""

    def __init__(self, content: bytes) -> None:
        self._content = content
        self._reader = fastexcel.read_excel(_with_times_as_text(content))
        self.names = self._reader.sheet_names

    def preview(self, name: str, rows: int) -> pl.DataFrame | None:
        try:
            sheet = self._load(name, "string")
        except fastexcel.CalamineError:  # A chart sheet has no cells to load.
            return None
        return sheet.to_polars().head(rows) if sheet.visible == "visible" and sheet.height else None

    def sheet(self, name: str, request: Request) -> Part:
        sheet = self._load(name, "string")
        request.check_shape(sheet.height - 1, sheet.width)
        texts, places = sheet.to_polars(), [column.absolute_index for column in sheet.selected_columns]
        del sheet
        if not texts.width:
            return Part(texts)
        # As text, fastexcel rounds a number to nine decimals. So a second reading supplies the digits.
        numbers = self._load(name, "float").to_polars()
        columns = [
            text.zip_with(
                (text.cast(pl.Float64, strict=False) == exact).fill_null(True), exact.cast(pl.String)
            )
            for text, exact in zip(texts, numbers, strict=True)
        ]
        if any(column.str.contains(_EARLY_DATE).any() for column in columns):
            spans = self._load(name, "duration").to_polars()
            columns = [
                with_durations(text, span.dt.total_milliseconds() / 1000)
                for text, span in zip(columns, spans, strict=True)
            ]
        # Only numeric cells read as booleans.
        cells = unambiguous(
            columns,
            lambda: self._load(name, "boolean").to_polars().select(pl.all().is_not_null()),
            request.decimal,
        )
        rows, hidden = hidden_cells(self._content, name, cells.height, places[-1] + 1)
        hidden_columns = [index for index, place in enumerate(places) if place in hidden]
        return Part(cells, {"hidden_rows": sorted(rows), "hidden_columns": hidden_columns})

    def _load(self, name: str, dtype: fastexcel.DType) -> fastexcel.ExcelSheet:
        try:
            return self._reader.load_sheet(name, header_row=None, skip_rows=0, dtypes=dtype)
        except fastexcel.CalamineError as error:
            if "Unsupported cell error" not in str(error):
                raise
        self._reader = fastexcel.read_excel(_with_classic_errors(self._content))
        return self._reader.load_sheet(name, header_row=None, skip_rows=0, dtypes=dtype)


def _with_classic_errors(content: bytes) -> bytes:
    """Calamine gives up a whole sheet for an error value that is new to it, such as #SPILL!."""
    return _rewritten(content, _ERROR_VALUE, rb"\1#N/A")


def _with_times_as_text(content: bytes) -> bytes:
    """fastexcel would give OpenDocument's times and durations as empty cells."""
    with contextlib.suppress(KeyError, zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(content)) as archive:
        if _TIME_VALUE.search(archive.read("content.xml")):
            return _rewritten(content, _TIME_VALUE, rb"\1string-value\2")
    return content


def _rewritten(content: bytes, pattern: re.Pattern[bytes], replacement: bytes) -> bytes:
    mended = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(mended, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, pattern.sub(replacement, source.read(name)))
    return mended.getvalue()
