"""Tell a file's format from its content, and read it."""

import dataclasses
import re

import polars as pl

from core.data.limits import Limits
from core.data.missing import without_marks
from core.data.spreadsheet_errors import without_spreadsheet_errors
from core.data.table import Table
from core.errors import DataError
from core.options import Options
from core.phrases import quoted
from core.prepare.formula import response_column
from core.records import Notice
from service.tables.archives import is_archive, only_table
from service.tables.compression import decompress
from service.tables.decoding import to_utf8
from service.tables.delimited import read_delimited
from service.tables.formats import FORMATS, BinaryFormat, binary_format, unreadable_kind
from service.tables.isolation import unpack_table
from service.tables.json_tables import read_json
from service.tables.layout import table_from_grid
from service.tables.options import ReadOptions
from service.tables.typed import columnar_table, labelled_table
from service.tables.workbooks import read_sheet

_GRID_OPTIONS = ("decimal", "header_row", "missing_values")
_OPTIONS_OF_READER = {
    "workbooks": ("sheet", *_GRID_OPTIONS),
    "columnar": ("missing_values",),
    "statistical": ("encoding", "missing_values", "value_labels"),
}
_FORMATS = f"Send {FORMATS}, by itself or in a gzip or zip archive."
_JSON_START = re.compile(
    rb'\s*+(?:(?://|#|/\*)[^\n]*+\s*+){0,20}(?:\{\s*["\'}/]|\[\s*(?:[\[{\]/]|(?:"[^"\n]*"|[-\d.]+)\s*,))'
)
_CODE_FENCE = re.compile(rb"\s*```\w*[ \t]*(?=[\r\n])")


def read_file(
    content: bytes,
    options: Options,
    read_options: ReadOptions,
    filename: str | None,
    limits: Limits | None,
    max_bytes: int | None,
) -> Table:
    content, target = decompress(content, max_bytes), response_column(options)
    warnings: list[Notice] = []
    if is_archive(content):
        content, filename, warnings = only_table(content, max_bytes)
        content = decompress(content, max_bytes)
        if is_archive(content):
            raise DataError("The zip archive holds another. Unpack it, and send the table itself.")
    try:
        if form := binary_format(content):
            table = _read_binary(content, form, target, read_options, limits, max_bytes)
        else:
            table = _read_text(content, target, read_options, filename, limits)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise DataError(f"The file can't be read as a table. {_FORMATS}") from error
    table = without_marks(without_spreadsheet_errors(table), read_options.missing_values)
    return dataclasses.replace(table, warnings=(*warnings, *table.warnings))


def _read_binary(
    content: bytes,
    form: BinaryFormat,
    target: str | None,
    read_options: ReadOptions,
    limits: Limits | None,
    max_bytes: int | None,
) -> Table:
    read_options.allow_only(_OPTIONS_OF_READER[form.reader], form.description)
    if form.reader == "workbooks":
        grid, warnings = read_sheet(content, target, read_options, limits, max_bytes)
        return table_from_grid(grid, target, read_options, warnings)
    part = unpack_table(content, form, read_options, limits, max_bytes)
    return (
        columnar_table(part)
        if form.reader == "columnar"
        else labelled_table(part, form.name, target, read_options)
    )


def _read_text(
    content: bytes, target: str | None, read_options: ReadOptions, filename: str | None, limits: Limits | None
) -> Table:
    subject = f"The file {quoted(filename)}" if filename else "The file"
    if kind := unreadable_kind(content):
        raise DataError(f"{subject} is {kind}. {_FORMATS}")
    text, warnings = to_utf8(content, read_options.encoding, [target] if target else [])
    if (zero := text.find(b"\0")) >= 0:
        line = text.count(b"\n", 0, zero) + 1
        raise DataError(f"{subject} is not text, or is damaged: line {line} has a NUL byte. {_FORMATS}")
    if fence := _CODE_FENCE.match(text):
        text = text[fence.end() :].rstrip().removesuffix(b"```")
    if not text or text.isspace():
        raise DataError(f"{subject} is empty. Send a table with a header row and rows of data.")
    if _JSON_START.match(text):
        read_options.allow_only(("encoding", "missing_values"), "a JSON file")
        table = read_json(text, target, limits)
        return dataclasses.replace(table, warnings=tuple(warnings))
    read_options.allow_only(("delimiter", "encoding", *_GRID_OPTIONS), "a text file")
    grid, more_warnings = read_delimited(text, read_options.delimiter, limits)
    return table_from_grid(grid, target, read_options, warnings + more_warnings)
