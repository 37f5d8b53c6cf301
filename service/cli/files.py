"""What the commands read and write: a table, a covariance, a result and its warnings."""

import codecs
import json
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from core.errors import InputError, OptionError, PoststepError
from core.records import Notice
from core.report.formatting import printable
from service.reports import BINARY_FORMATS, Format, encoded, format_of
from service.tables.files import Upload, new_rows_of

STANDARD_STREAM = Path("-")

_INLINE_NUMBERS = re.compile(r"\s*(\[.*|[-+\d\s.,eE]*)", re.DOTALL)


def read_upload(file: Path) -> Upload:
    if file != STANDARD_STREAM:
        return Upload(_read(file), file.name)
    if sys.stdin.isatty():
        raise InputError("FILE is -, but nothing is piped in. Name a file, or pipe a table to the command.")
    return Upload(sys.stdin.buffer.read(), None)


def new_rows(value: str, given: dict[str, Any]) -> Any:
    """--predict as the API takes it: the JSON itself, or the rows of the file that it names."""
    return value if value.lstrip().startswith(("[", "{")) else new_rows_of(read_upload(Path(value)), given)


def covariance_text(value: str) -> str:
    """--covariance as the API takes it: the numbers themselves, or those of the file that it names."""
    if _INLINE_NUMBERS.fullmatch(value):
        return value
    file = Path(value)
    content = _read(file)
    try:
        if file.suffix == ".npy":
            return json.dumps(np.load(file, allow_pickle=False).astype(float, casting="safe").tolist())
        is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = content.decode("utf-16" if is_utf16 else "utf-8-sig").strip()
        return text if text.startswith("[") else json.dumps(_grid(text))
    except (ValueError, TypeError, EOFError):
        raise OptionError(
            f"Can't read a covariance from {file}. It must hold only numbers, with no header or row names: "
            "n variances, or n rows of n, as CSV with decimal points, JSON or .npy.",
            option="covariance",
        ) from None


def _grid(text: str) -> list[float] | list[list[float]]:
    lines = text.splitlines()
    if not lines:
        raise ValueError("no numbers")
    delimiter = next((mark for mark in ";\t," if mark in text), None)
    return np.loadtxt(lines, delimiter=delimiter, ndmin=1, quotechar='"').tolist()


def check_destination(output: Path, *, table: Path | None) -> None:
    """Refuse before the work, rather than after it, a place that the result can't or mustn't go."""
    if output == STANDARD_STREAM:
        return
    if output.is_dir():
        raise InputError(f"--output {output} is a folder. Name a file.")
    if not output.parent.is_dir():
        raise InputError(f"Can't write {output}: there is no folder {output.parent}.")
    if output.is_file() and table and table.is_file() and output.samefile(table):
        raise InputError(f"--output {output} would overwrite the data. Name another file.")


def format_for(output: Path, asked: Format | None) -> Format:
    format = asked or format_of(output)
    if format in BINARY_FORMATS and output == STANDARD_STREAM and sys.stdout.isatty():
        raise InputError(f"A terminal can't show {format}. Name a file, as in --output table.{format}.")
    return format


def write_document(document: str | bytes, output: Path) -> None:
    """Text is UTF-8 whatever the locale, and has the same line ends everywhere."""
    content = encoded(document)
    try:
        if output == STANDARD_STREAM:
            sys.stdout.buffer.write(content)
            sys.stdout.buffer.flush()
        else:
            output.write_bytes(content)
    except BrokenPipeError:
        raise  # The reader, such as head, has seen enough: Typer ends quietly.
    except OSError as error:
        raise PoststepError(f"Can't write {output}: {error.strerror}.") from None


def print_warnings(warnings: Iterable[Notice]) -> None:
    for notice in warnings:
        print(f"poststep: warning: {printable(notice.message)}", file=sys.stderr)


def _read(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError as error:
        raise InputError(f"Can't read {file}: {error.strerror}.") from None
