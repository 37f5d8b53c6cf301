"""Multipart forms: one file, and options as fields."""

import math
from dataclasses import dataclass

from python_multipart import FormParser
from python_multipart.multipart import Field, File, parse_options_header

from core.errors import DataError, LimitError
from service.tables.files import Upload

_MOST_PARTS = 100_000
_HOW = "Send it as in: curl -F file=@data.csv -F target=y URL"


@dataclass(frozen=True)
class Form:
    content: bytes
    filename: str | None
    fields: list[tuple[str, str]]
    new_rows: Upload | None = None
    """A table that was uploaded as the option `predict`."""


def read_form(body: bytes, content_type: str, option_names: list[str]) -> Form:
    """The table is the part named `file`, or else the one upload that isn't an option's value."""
    parts = _parts(body, content_type)
    tables = [
        part for part in parts if part.name == "file" or (part.filename and part.name not in option_names)
    ]
    if not tables and any(part.name == "fit" and part.content for part in parts):
        return Form(b"", None, [(part.name, _text(part.content)) for part in parts])
    if len(tables) != 1:
        found = f"{len(tables)} files, and a job takes one" if tables else "no file"
        raise DataError(f"The form has {found}. {_HOW}", option="file")
    (table,) = tables
    if table.filename is None and len(table.content) < 1000 and b"\n" not in table.content:
        raise DataError(
            f"The form's file field holds a name, not a file: the @ is missing. {_HOW}", option="file"
        )
    rows = next((part for part in parts if part.name == "predict" and part.filename), None)
    fields = [(part.name, _text(part.content)) for part in parts if part is not table and part is not rows]
    return Form(table.content, table.filename, fields, Upload(rows.content, rows.filename) if rows else None)


@dataclass(frozen=True)
class _Part:
    name: str
    filename: str | None
    content: bytes


def _parts(body: bytes, content_type: str) -> list[_Part]:
    parts: list[_Part] = []
    ended: list[bool] = []

    def add(name: bytes | None, filename: bytes | None, content: bytes) -> None:
        if len(parts) == _MOST_PARTS:
            raise LimitError(
                f"The form has over {_MOST_PARTS:,} fields. Send lists as one field, with commas."
            )
        parts.append(_Part(_text(name or b""), None if filename is None else _text(filename), content))

    def on_field(field: Field) -> None:
        add(field.field_name, None, field.value or b"")

    def on_file(file: File) -> None:
        file.file_object.seek(0)
        add(file.field_name, file.file_name or b"", file.file_object.read())
        file.file_object.truncate(0)

    try:
        parser = FormParser(
            "multipart/form-data",
            on_field,
            on_file,
            on_end=lambda: ended.append(True),
            boundary=parse_options_header(content_type)[1].get(b"boundary"),
            config={"MAX_MEMORY_FILE_SIZE": math.inf},
        )
        parser.write(body)
    except LimitError:
        raise
    except ValueError:
        ended.clear()
    if not ended:
        raise DataError(
            "The multipart form is malformed or cut short. Let the HTTP client set Content-Type, since that "
            "header carries the boundary."
        )
    return parts


def _text(raw: bytes) -> str:
    return raw.decode(errors="replace")
