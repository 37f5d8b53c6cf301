"""Files as Python programs hand them over: by path, as bytes, or open."""

import codecs
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from core.data.limits import Limits
from core.data.table import Table
from core.errors import DataError
from core.prepare.new_rows import plain_columns
from core.prepare.sources import is_file
from service.tables import read_table, split_options
from service.tables.options import IdleOptionError

_OF_CELLS = ("decimal", "missing_values", "value_labels")


class Upload(NamedTuple):
    content: bytes
    filename: str | None


@dataclass(frozen=True, repr=False, kw_only=True)
class FileTable(Table):
    """A table that keeps its file, so that a service can be sent the original and read it the same way."""

    upload: Upload
    read_with: Mapping[str, Any] = field(default_factory=dict)


def load(file: Any) -> Upload:
    """An open file is read from where it stands, and left open."""
    if isinstance(file, Upload):
        return file
    if not is_file(file):
        raise DataError(
            f"Give a path, bytes or an open file, not a {type(file).__name__}. A frame or an array goes "
            "straight to analyze."
        )
    if isinstance(file, bytes | bytearray | memoryview):
        return Upload(bytes(file), None)
    if isinstance(file, str) and "\n" in file:
        raise DataError("A string is taken for a path. Give the text of a table as io.StringIO(text).")
    if isinstance(file, str | os.PathLike):
        path = Path(os.fsdecode(file)).expanduser()
        return Upload(path.read_bytes(), path.name)
    try:
        content = file.read()
    except UnicodeDecodeError:
        raise DataError(
            'The file was opened as text that it is not. Open it with "rb", or give its path.'
        ) from None
    if isinstance(content, str):  # Decoded already. The mark keeps it from being decoded in another way.
        content = codecs.BOM_UTF8 + content.removeprefix("\ufeff").encode(errors="replace")
    name = getattr(file, "name", None)
    return Upload(content, Path(name).name if isinstance(name, str) else None)


def table_of(
    upload: Upload, values: Mapping[str, Any], limits: Limits | None = None, max_bytes: int | None = None
) -> FileTable:
    """`values` are reading options, and any of the analysis: the target helps to find the header."""
    options, read_options = split_options(values)
    table = read_table(
        upload.content,
        options=options,
        read_options=read_options,
        filename=upload.filename,
        limits=limits,
        max_bytes=max_bytes,
    )
    return FileTable(**vars(table), upload=upload, read_with=read_options.model_dump(exclude_none=True))


def new_rows_of(
    source: Any, values: Mapping[str, Any], limits: Limits | None = None, max_bytes: int | None = None
) -> Any:
    """The option `predict`, from a file or a `Table` too. `values` are the analysis's options, of which
    those that say what a cell means hold for the new rows as well, if their format has a use for them."""
    if isinstance(source, str) and source.lstrip().startswith(("[", "{")):
        return source
    if isinstance(source, Upload) or is_file(source):
        shared = {name: values[name] for name in _OF_CELLS if name in values}
        source = _new_table(load(source), shared, limits, max_bytes)
    return plain_columns(source) if isinstance(source, Table) else source


def _new_table(upload: Upload, shared: dict[str, Any], limits: Limits | None, max_bytes: int | None) -> Table:
    try:
        return table_of(upload, shared, limits, max_bytes)
    except IdleOptionError as error:
        rest = {name: value for name, value in shared.items() if name != error.faults[0].option}
        return _new_table(upload, rest, limits, max_bytes)
    except DataError as error:  # It would be taken for a fault of the data's own file.
        raise DataError(f"The new rows can't be read. {error}", option="predict") from None
