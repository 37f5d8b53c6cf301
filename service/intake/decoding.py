"""Each shape that a request can take, validated into a design. Nothing here knows the event loop."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from core.data.design import Design
from core.data.table import Table
from core.errors import DataError, OptionError
from core.options import Options
from core.prepare import prepare
from service.intake.delivery import Delivery, parse_delivery
from service.intake.form import Form, read_form
from service.settings import Settings
from service.tables import ReadOptions, decompress, load_json, read_table, split_options
from service.tables.files import Upload, new_rows_of

TABLE_OPTIONS = ("target", *ReadOptions.model_fields)
"""The options that bear on reading a file: the target helps to find its header and its sheet."""

_DATA_FIELDS = ("data", "X", "y", "feature_names")
_FIT_FIELDS = frozenset(("names", "estimates"))
_OPTION_NAMES = [*Options.model_fields, *ReadOptions.model_fields, *Delivery.model_fields]
_OPENS_AN_OBJECT = re.compile(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*\{")
_OPENS_JSON = re.compile(rb"\s*[\[{]")
_SHAPES = (
    'Send JSON such as {"data": {"x": [...], "y": [...]}, "target": "y"} or {"X": [[...]], "y": [...]}, '
    "or a file: curl --data-binary @data.csv 'URL?target=y'"
)

Values = dict[str, Any]


@dataclass(frozen=True)
class Envelope:
    """What came with a body."""

    content_type: str
    query: list[tuple[str, str]]
    is_compressed: bool

    @property
    def media_type(self) -> str:
        return self.content_type.partition(";")[0].strip().lower()


def decode(body: bytes, envelope: Envelope, settings: Settings) -> tuple[Design, Delivery]:
    """Go by the content rather than by its type, which clients such as curl leave at a default."""
    query = _gather(envelope.query)
    if envelope.media_type == "multipart/form-data":
        form = _form(body, envelope, settings)
        values = _merge(query, _gather(form.fields))
        if form.new_rows and "predict" in values:
            raise OptionError("predict is given both as a file and as text. Give it once.", option="predict")
        if form.new_rows:
            values["predict"] = _new_rows(form.new_rows, values, settings)
        if "fit" in values:
            return _from_document(values | {"data": form.content or None}, settings)
        return _from_file(form.content, values, settings, form.filename)
    body = decompress(body, settings.max_body_bytes)
    if "fit" in query and not _OPENS_AN_OBJECT.match(body):
        return _from_document(query | {"data": body.strip() or None}, settings)
    if not body or body.isspace():
        raise DataError(f"The request has no body. {_SHAPES}")
    if _OPENS_AN_OBJECT.match(body):
        if (document := _request_document(body, query, settings)) is not None:
            return _from_document(_merge(query, document), settings)
    elif envelope.media_type == "application/x-www-form-urlencoded" and _is_one_line_of_text(body):
        raise DataError(
            "The body is a single line, which can't be a table. With curl, use --data-binary @FILE: -d "
            "removes the line ends. Options go in the query."
        )
    elif envelope.media_type == "application/json" and not _names_response(query):
        raise DataError(f"The body is not a JSON object. {_SHAPES}")
    return _from_file(body, query, settings)


def decode_table(body: bytes, envelope: Envelope, settings: Settings) -> Table:
    """A file, by itself or in a form, with only the options that bear on reading it."""
    is_form = envelope.media_type == "multipart/form-data"
    form = _form(body, envelope, settings) if is_form else Form(body, None, [])
    values = _merge(_gather(envelope.query), _gather(form.fields))
    for name in [*values, "predict"] if form.new_rows else values:
        if name not in TABLE_OPTIONS:
            raise OptionError(
                f"Unknown parameter {name[:50]!r}. This route takes {', '.join(TABLE_OPTIONS)}.",
                option=name[:50],
            )
    return _read(form.content, *split_options(values), settings, form.filename)


def _form(body: bytes, envelope: Envelope, settings: Settings) -> Form:
    body = decompress(body, settings.max_body_bytes) if envelope.is_compressed else body
    return read_form(body, envelope.content_type, _OPTION_NAMES)


def _new_rows(upload: Upload, values: Values, settings: Settings) -> Any:
    """A file of JSON is the option's own value, which may be a single row."""
    if _OPENS_JSON.match(upload.content):
        with suppress(DataError):  # Such as one row on each line.
            return load_json(upload.content, max_depth=settings.max_json_depth, limits=settings.limits)
    return new_rows_of(upload, values, settings.limits, settings.max_body_bytes)


def _is_one_line_of_text(body: bytes) -> bool:
    return not any(mark in body for mark in (b"\n", b"\r", b"\0")) and not body.lstrip().startswith(b"[")


def _request_document(body: bytes, query: Values, settings: Settings) -> Values | None:
    """The JSON request, or None for a JSON file that is only a table, with its target in the query."""
    may_be_a_file = _names_response(query)
    try:
        document = load_json(body, max_depth=settings.max_json_depth, limits=settings.limits)
    except DataError:
        if may_be_a_file:  # Such as one row on each line. If not, the table's reader will say so.
            return None
        raise
    if _FIT_FIELDS.issubset(document) and not may_be_a_file:  # The command's file, posted as it is.
        return {"fit": document}
    holds_a_table = any(_is_nested(document.get(name)) for name in ("data", "X"))
    is_from_pandas = "columns" in document or "schema" in document  # Its "split" and "table" layouts.
    return None if may_be_a_file and (not holds_a_table or is_from_pandas) else document


def _names_response(query: Values) -> bool:
    return "target" in query or "formula" in query


def _is_nested(value: Any) -> bool:
    cells = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return isinstance(next(iter(cells), None), list | dict)


def _from_document(values: Values, settings: Settings) -> tuple[Design, Delivery]:
    table, x, y, feature_names = (values.pop(name, None) for name in _DATA_FIELDS)
    is_fit = values.get("fit") is not None
    if table is None and x is None and not is_fit:
        raise DataError(f"The JSON has neither data nor X, nor a fit. {_SHAPES}", option="data")
    options, read_options, delivery = _split(values, _DATA_FIELDS)
    for name in sorted(read_options.model_fields_set - {"missing_values"}):
        raise OptionError(f"{name} applies to files, not to data in JSON. Remove it.", option=name)
    if table is not None and (x, y, feature_names) != (None, None, None):
        raise DataError(
            "Give either data with a target, or X with y and feature_names; not both.", option="data"
        )
    if table is None and y is None and not is_fit:
        raise DataError("X needs y, the response, with one number for each row.", option="y")
    data = x if table is None else table
    marks, limits = read_options.missing_values, settings.limits
    design = prepare(
        data, y, options=options, feature_names=feature_names, missing_values=marks, limits=limits
    )
    return design, delivery


def _from_file(
    content: bytes, values: Values, settings: Settings, filename: str | None = None
) -> tuple[Design, Delivery]:
    options, read_options, delivery = _split(values)
    table = _read(content, options, read_options, settings, filename)
    return prepare(table, options=options, limits=settings.limits), delivery


def _read(
    content: bytes, options: Options, read_options: ReadOptions, settings: Settings, filename: str | None
) -> Table:
    return read_table(
        content,
        options=options,
        read_options=read_options,
        filename=filename,
        limits=settings.limits,
        max_bytes=settings.max_body_bytes,
    )


def _split(values: Values, other_names: Iterable[str] = ()) -> tuple[Options, ReadOptions, Delivery]:
    rest = {name: value for name, value in values.items() if name not in Delivery.model_fields}
    options, read_options = split_options(rest, other_names=[*Delivery.model_fields, *other_names])
    return options, read_options, parse_delivery(values)


def _gather(fields: list[tuple[str, str]]) -> Values:
    """A repeated name gives a list. An option left blank, as in a browser's form, is not given."""
    lists: dict[str, list[str]] = {}
    for name, value in fields:
        if value or name not in _OPTION_NAMES:
            lists.setdefault(name, []).append(value)
    return {name: values if len(values) > 1 else values[0] for name, values in lists.items()}


def _merge(query: Values, body: Values) -> Values:
    for name in query.keys() & body.keys() & set(_OPTION_NAMES):
        if body[name] is not None and str(body[name]).lower() != str(query[name]).lower():
            raise OptionError(f"{name} is in both the query and the body. Give it once.", option=name)
    return {**body, **query}
