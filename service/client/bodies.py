"""The body of a submission, from any data that `analyze` or `read_table` takes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import orjson
from pydantic import BaseModel

from core.data.columns import number_label
from core.data.table import Column, Table, Text
from core.errors import OptionError
from core.prepare.fit import require_no_data
from core.prepare.formula import response_column
from core.prepare.sources import as_response, as_table, is_file
from service.tables import split_options
from service.tables.files import FileTable, Upload, load, new_rows_of


def submission(data: Any, y: Any, feature_names: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of an httpx request. The options are checked first, to spare an upload that would fail."""
    values = {name: value for name, value in values.items() if value is not None}
    if "predict" in values:
        values["predict"] = new_rows_of(values["predict"], values)
    options, _ = split_options(values)
    if options.predict is not None:  # as plain columns, whatever form it came in
        values["predict"] = options.predict
    if options.fit is not None:
        require_no_data(data, y)
        return {"content": _json({**values, "fit": options.fit})}
    is_alone = y is None and feature_names is None
    if is_file(data) or isinstance(data, Upload):
        if not is_alone:
            raise OptionError(
                "A file names its own columns. Give target, not y or feature_names.", option="y"
            )
        return _form(load(data), values)
    if isinstance(data, FileTable) and is_alone:
        return _form(data.upload, {**data.read_with, **values})
    table = as_table(data, feature_names, target=response_column(options))
    if y is None:
        return {"content": _json({"data": _typed_table(table), **values})}
    return {
        "content": _json({"X": _typed_table(table), "y": _response(as_response(y, data, table)), **values})
    }


def _response(column: Column) -> Any:
    """A plain list, unless that would lose the order of its levels."""
    if isinstance(column, Text) and list(column.declared) != sorted(column.declared):
        return _typed_table(Table(["y"], [column], len(column.codes)))
    return _cells(column)


def _form(upload: Upload, values: Mapping[str, Any]) -> dict[str, Any]:
    fields = {name: _field(name, value) for name, value in values.items()}
    return {"data": fields, "files": {"file": (upload.filename or "table", upload.content)}}


def _field(name: str, value: Any) -> str | list[str]:
    """A list is sent as a field for each item, so that a name may hold a comma."""
    if isinstance(value, str):
        return value
    plain = orjson.loads(_json(value))
    if (
        name in ("covariance", "predict")
        or _is_nested(plain)
        or (name in ("groups", "dummy_levels") and isinstance(plain, dict))
    ):
        return _json(plain).decode()
    if name == "features" and not plain:  # It would not arrive, and every column would be offered.
        raise OptionError("features is empty. To offer no other terms, name the forced ones.", option=name)
    if isinstance(plain, dict):
        return [f"{key}:{item}" for key, item in plain.items()]
    if name == "missing_values" and plain == []:  # A blank field counts as not given.
        return ","
    return list(map(str, plain)) if isinstance(plain, list) else str(plain)


def _is_nested(plain: Any) -> bool:
    return isinstance(plain, list) and any(isinstance(item, list | dict) for item in plain)


def _typed_table(table: Table) -> dict[str, Any]:
    """With a Table Schema, since plain JSON would lose which columns are categories and which are dates."""
    fields = [
        {"name": name, **_type(column)} for name, column in zip(table.names, table.columns, strict=True)
    ]
    return {"schema": {"fields": fields}, "data": list(zip(*map(_cells, table.columns), strict=True))}


def _type(column: Column) -> dict[str, Any]:
    if isinstance(column, Text) and column.kind == "category":
        return {"type": "any", "constraints": {"enum": list(column.declared)}}
    if isinstance(column, Text) and column.kind == "duration":
        return {"type": "duration"}
    return {"type": "datetime" if isinstance(column, Text) and column.kind == "date" else "any"}


def _cells(column: Column) -> list[Any]:
    if isinstance(column, Text):
        labels = [*_labels(column), None]
        return [labels[code] for code in column.codes.tolist()]
    cells = column.tolist()
    for row in np.flatnonzero(np.isinf(column)):  # As a number it would turn into null, and lose its row.
        cells[row] = str(cells[row])
    return cells


def _labels(column: Text) -> list[Any]:
    if column.kind == "nested":
        return [[] for _ in column.labels]
    numbers = [] if column.numbers is None else column.numbers.tolist()
    is_numeric_category = column.kind == "category" and list(map(number_label, numbers)) == list(
        column.labels
    )
    return numbers if is_numeric_category or column.kind == "duration" else list(column.labels)


def _json(value: Any) -> bytes:
    return orjson.dumps(value, default=_plain, option=orjson.OPT_NON_STR_KEYS)


def _plain(value: Any) -> Any:
    """A stage's options, arrays, NumPy's numbers, ranges and sets."""
    if isinstance(value, BaseModel):
        return {name: field for name, field in value if field is not None}
    return np.asarray(value).tolist() if hasattr(value, "__array__") else list(value)
