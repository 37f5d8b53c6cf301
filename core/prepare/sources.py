"""Bring every accepted shape of data to a `Table`."""

import dataclasses
import functools
import itertools
import os
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from core.data.columns import as_floats, column_from, name_from, same_name
from core.data.frames import (
    column_from_pandas,
    column_from_polars,
    is_a,
    table_from_pandas,
    table_from_polars,
)
from core.data.limits import Limits
from core.data.missing import without_marks
from core.data.spreadsheet_errors import without_spreadsheet_errors
from core.data.table import Column, Table
from core.data.table_schema import has_schema, table_from_schema
from core.errors import DataError, OptionError
from core.phrases import counted, quoted

_SHAPES = "Give a mapping of columns, a list of rows, a two-dimensional array, or a pandas or Polars frame."


def as_table(
    data: Any, feature_names: Any = None, limits: Limits | None = None, target: str | None = None
) -> Table:
    """The size is checked before any cell is converted. The target tells rows from columns where need be."""
    if is_a(data, "polars", "LazyFrame"):
        data = data.collect()
    elif is_a(data, "pandas", "Series") or is_a(data, "polars", "Series"):
        data = {data.name or "x1": data}
    elif isinstance(data, np.ndarray) and data.dtype.names:
        data = {name: data[name] for name in data.dtype.names}
    elif isinstance(data, Mapping) and has_schema(data):
        data = table_from_schema(data, limits)
    elif isinstance(data, Mapping) and _is_split(data):
        return named(as_table(data["data"], limits=limits), data["columns"])
    elif isinstance(data, Mapping) and target is not None and _is_keyed_by_row(data, target):
        data = list(data.values())
    table = _convert(data, limits)
    if not table.row_count or not table.names:
        raise DataError(f"The data have no {'columns' if table.row_count else 'rows'}.")
    return without_spreadsheet_errors(table if feature_names is None else _renamed(table, feature_names))


def as_response(y: Any, data: Any, table: Table, marks: Sequence[str] | None = None) -> Column:
    """y, checked against the rows of X. `marks` stand for a missing value."""
    return without_marks(without_spreadsheet_errors(_response_table(y, data, table)), marks).columns[0]


def _response_table(y: Any, data: Any, table: Table) -> Table:
    if isinstance(y, str):
        raise OptionError(f"y takes values. To name a column, give target={quoted(y)}.", option="y")
    if isinstance(y, Mapping) and has_schema(y):  # In JSON, only a schema can give a category's order.
        typed = table_from_schema(y, Limits(max_columns=1))
        if typed.row_count == table.row_count and typed.names:
            return typed
        y = y["data"]
    if is_a(y, "pandas", "DataFrame") and y.shape[1] == 1:
        y = y.iloc[:, 0]
    elif is_a(y, "polars", "DataFrame") and y.width == 1:
        y = y.to_series()
    elif isinstance(y, list) and y and all(isinstance(row, list) and len(row) == 1 for row in y):
        y = [row[0] for row in y]
    if _length(y, "y") != table.row_count:
        raise DataError(
            f"y has {counted(len(y), 'value')}, but X has {counted(table.row_count, 'row')}. "
            "Give one value of y for each row of X.",
            option="y",
        )
    _check_alignment([data, y])
    return Table(["y"], [_column(y, "y")], table.row_count)


def is_file(data: Any) -> bool:
    """Whether the data are a path, a file's bytes or an open file, which only a table reader can take."""
    # A frame with a column "read" has that attribute too, but it can't be called.
    is_open = callable(getattr(data, "read", None))
    return is_open or isinstance(data, str | os.PathLike | bytes | bytearray | memoryview)


def named(table: Table, names: Sequence[Any]) -> Table:
    """For data that list their columns' names apart from their rows."""
    if len(names) != len(table.names):
        raise DataError(
            f"The data name {counted(len(names), 'column')}, but their rows have "
            f"{counted(len(table.names), 'value')}. Give one name for each column."
        )
    return dataclasses.replace(table, names=[name_from(name) for name in names])


@functools.lru_cache(maxsize=8)
def default_names(count: int) -> tuple[str, ...]:
    return tuple(f"x{number}" for number in range(1, count + 1))


def _is_split(data: Mapping[Any, Any]) -> bool:
    """{"columns": names, "data": rows}, which pandas gives with orient split."""
    rows = data.get("data")
    return _is_list(data.get("columns")) and isinstance(rows, list) and bool(rows) and _is_list(rows[0])


def _is_keyed_by_row(data: Mapping[Any, Any], target: str) -> bool:
    """{row label: {column: value}}, which pandas gives with orient index."""

    def names_target(keys: Mapping[Any, Any]) -> bool:
        return same_name(target) in (same_name(name_from(key)) for key in keys)

    first = next(iter(data.values()), None)
    return isinstance(first, Mapping) and not names_target(data) and names_target(first)


def _convert(data: Any, limits: Limits | None) -> Table:
    if isinstance(data, np.ndarray):
        return _from_array(data, limits)
    if isinstance(data, Table):
        _check_shape(limits, data.row_count, len(data.names))
        return data
    if is_a(data, "pandas", "DataFrame") or is_a(data, "polars", "DataFrame"):
        _check_shape(limits, *data.shape)
        return table_from_pandas(data) if is_a(data, "pandas", "DataFrame") else table_from_polars(data)
    if isinstance(data, Mapping):
        return _from_columns(data, limits)
    if _is_list(data):
        if not data:
            return Table((), (), 0)
        return _from_records(data, limits) if isinstance(data[0], Mapping) else _from_rows(data, limits)
    if hasattr(data, "toarray"):
        _check_shape(limits, data.shape[0], data.shape[-1])
        return _from_array(data.toarray(), limits)
    if hasattr(data, "__array__"):
        return _from_array(np.asarray(data), limits)
    if data is None or hasattr(data, "cov_params") or hasattr(data, "variance_matrix_"):
        raise DataError("There are no data. Give a table, or X and y, or else a fitted model as fit=model.")
    if is_file(data):
        raise DataError(
            "The data are a path, a file or text, not a table. Read the file first, with read_table."
        )
    raise DataError(f"The data are of type {type(data).__name__}, which is not a table. {_SHAPES}")


def _from_array(array: np.ndarray, limits: Limits | None) -> Table:
    if array.ndim == 1:
        array = array[:, None]
    if array.ndim != 2:
        raise DataError(f"X has {counted(array.ndim, 'dimension')}. Give rows × columns.", option="X")
    rows, width = array.shape
    _check_shape(limits, rows, width)
    if array.dtype.kind in "biuf":
        return Table(default_names(width), as_floats(array).T, rows)
    return Table(default_names(width), [_column(values, "X") for values in array.T], rows)


def _from_columns(data: Mapping[Any, Any], limits: Limits | None) -> Table:
    names = [name_from(key) for key in data]
    columns = list(data.values())
    if columns and all(isinstance(values, Mapping) for values in columns):
        return _from_indexed_columns(names, columns, limits)
    lengths = [_length(values, name) for name, values in zip(names, columns, strict=True)]
    for name, length in zip(names, lengths, strict=True):
        if length != lengths[0]:
            raise DataError(
                f"Column {quoted(name)} has {counted(length, 'value')}, but {quoted(names[0])} has "
                f"{lengths[0]:,}. Give every column one value for each row, with null for a missing one.",
                column=name,
            )
    rows = lengths[0] if lengths else 0
    _check_shape(limits, rows, len(names))
    _check_alignment(columns)
    return Table(names, list(map(_column, columns, names)), rows)


def _from_indexed_columns(names: list[str], columns: list[Mapping[Any, Any]], limits: Limits | None) -> Table:
    """{column: {row label: value}}, which pandas' to_dict and to_json give by default."""
    index = dict.fromkeys(itertools.chain.from_iterable(columns))
    _check_shape(limits, len(index), len(names))
    return Table(names, [column_from([cells.get(key) for key in index]) for cells in columns], len(index))


def _from_records(rows: Sequence[Any], limits: Limits | None) -> Table:
    """A name that a row lacks is a missing value there."""
    for number, row in enumerate(rows, 1):
        if not isinstance(row, Mapping):
            raise DataError(
                f"Row {number} doesn't map column names to values, as row 1 does. Give all rows one form.",
                row=number,
            )
    keys = dict.fromkeys(itertools.chain.from_iterable(rows))
    _check_shape(limits, len(rows), len(keys))
    columns = [column_from([row.get(key) for row in rows]) for key in keys]
    return Table([name_from(key) for key in keys], columns, len(rows))


def _from_rows(rows: Sequence[Any], limits: Limits | None) -> Table:
    widths = [len(row) if _is_list(row) or getattr(row, "ndim", 0) == 1 else None for row in rows]
    width = widths[0]
    if widths.count(width) != len(rows):
        index = next(index for index, other in enumerate(widths) if other != width)
        found, expected = (
            "is not a list" if size is None else f"has {counted(size, 'value')}"
            for size in (widths[index], width)
        )
        raise DataError(
            f"Row {index + 1} {found}, but row 1 {expected}. Give every row one value for each column.",
            row=index + 1,
        )
    _check_shape(limits, len(rows), width or 1)
    if width is None:
        return Table(default_names(1), [column_from(rows)], len(rows))
    if set(map(type, itertools.chain.from_iterable(rows))) <= {float, int}:
        try:
            return _from_array(np.array(rows, dtype=np.float64), limits)
        except OverflowError:
            pass
    names = getattr(rows[0], "_fields", default_names(width))
    return Table(names, [column_from(values) for values in zip(*rows, strict=True)], len(rows))


def _column(values: Any, name: str) -> Column:
    if is_a(values, "pandas", "Categorical"):
        values = sys.modules["pandas"].Series(values)
    if is_a(values, "pandas", "Series"):
        return column_from_pandas(values)
    if is_a(values, "polars", "Series"):
        return column_from_polars(values)
    if _is_list(values):
        return column_from(values)
    array = values if isinstance(values, np.ma.MaskedArray) else np.asarray(values)
    if array.shape not in ((len(array),), (len(array), 1)):
        raise DataError(f"{quoted(name)} has shape {array.shape}. Give one value for each row.", column=name)
    return column_from(array.reshape(-1))


def _length(values: Any, name: str) -> int:
    is_array = hasattr(values, "__array__") and len(getattr(values, "shape", ())) > 0
    if not _is_list(values) and not is_array:
        raise DataError(
            f"{quoted(name)} is not a list. Give a list with one value for each row.", column=name
        )
    return len(values)


def _is_list(value: Any) -> bool:
    return isinstance(value, list) or (isinstance(value, Sequence) and not isinstance(value, str | bytes))


def _check_shape(limits: Limits | None, rows: int, columns: int) -> None:
    if limits:
        limits.check_shape(rows, columns)


def _check_alignment(parts: list[Any]) -> None:
    """Rows are paired by position, which a pandas user would not expect where the indexes differ."""
    indexes = [
        part.index for part in parts if is_a(part, "pandas", "Series") or is_a(part, "pandas", "DataFrame")
    ]
    for index in indexes[1:]:
        if not index.equals(indexes[0]):
            raise DataError(
                "The pandas objects have different row labels, or different orders of them, so their rows "
                "may not pair up. Join them in one frame, or pass plain arrays to pair rows by position."
            )


def _renamed(table: Table, feature_names: Any) -> Table:
    if isinstance(feature_names, str):
        feature_names = [name.strip() for name in feature_names.split(",")]
    if not _is_list(feature_names) and not hasattr(feature_names, "tolist"):
        raise OptionError("feature_names must be a list of names.", option="feature_names")
    if len(feature_names) != len(table.names):
        raise OptionError(
            f"feature_names has {counted(len(feature_names), 'name')}, but X has "
            f"{counted(len(table.names), 'column')}. Give one name for each column.",
            option="feature_names",
        )
    return named(table, feature_names)
