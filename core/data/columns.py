"""Turn a list or array of values into a column."""

import datetime
import math
import numbers
import re
import string
import sys
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from core.data.table import Column, Kind, Numbers, Text

MISSING_MARKS = frozenset({"", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "null", "\\n", "?", "."})
"""In lower case. In a file, these mean "missing" in any column."""
MISSING_NUMBER_MARKS = MISSING_MARKS | {
    *("-", "--", "–", "—", "..", "n.a", "-nan", "nil", "none", "missing", "#null!"),
    *(f".{letter}" for letter in string.ascii_lowercase),
}
"""Among numbers these do too, as in SPSS and Stata. Among words, "none" or "-" may well be a level."""
_CURRENCY_CODE = r"(?:USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|BRL|kr\.?)"
UNIT = rf"(?:[%€£¥₹₽₩₺]|(?:US|[ACR])?\$|zł|Kč|{_CURRENCY_CODE} | {_CURRENCY_CODE})"
"""The pattern of a percent or currency sign. A code needs a space beside it, as in CHF 12."""

_NUMBER = re.compile(r"[-+]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]+)?|inf(?:inity)?)", re.I)
_UNSEEN = str.maketrans("\xa0\u202f", "  ", "\u200b\ufeff")
_PLAIN_TYPES = {float, int, bool, type(None)}
_NUMBER_TYPES = (numbers.Real, Decimal, np.bool_)
_DATE_TYPES = (datetime.date, datetime.time, datetime.timedelta, np.datetime64, np.timedelta64)


def column_from(values: Sequence[Any] | np.ndarray) -> Column:
    """None, NaN, masked values and blank text are missing. Booleans count as 0 and 1."""
    if isinstance(values, np.ndarray):
        if values.dtype.kind in "biuf":
            return as_floats(values)
        if values.dtype.kind in "mM":
            dates = np.where(np.isnat(values), "", values.astype(str))
            if values.dtype.kind == "m" and np.datetime_data(values.dtype)[0] not in ("Y", "M", "generic"):
                return with_seconds(text_from(dates.tolist()), values / np.timedelta64(1, "s"))
            return text_from(dates.tolist(), "date")
        values = values.tolist()
    types = set(map(type, values))
    if types <= _PLAIN_TYPES:
        try:
            return np.array(values, dtype=np.float64)
        except OverflowError:
            pass
    if types <= {str, type(None)}:
        return settle_missing(text_from(values))
    return _mixed_column(values)


def as_floats(array: np.ndarray) -> Numbers:
    """Not a copy, if the array is float64 already."""
    if isinstance(array, np.ma.MaskedArray):
        return np.ma.filled(array.astype(np.float64), np.nan)
    return np.asarray(array, dtype=np.float64)


def text_from(values: Sequence[str | None], kind: Kind = "text") -> Text:
    """Values that look the same are the same: padding, no-break spaces and Unicode form don't count."""
    labels: dict[str, int] = {}
    code_of: dict[str | None, int] = {}
    for value in dict.fromkeys(values):
        label = _tidy(value) if value else ""
        code_of[value] = labels.setdefault(label, len(labels)) if label else -1
    return Text(list(labels), np.fromiter(map(code_of.__getitem__, values), np.int64, len(values)), kind)


def category_from(values: Sequence[Any], order: Sequence[Any] = ()) -> Text:
    """A column that its type declares a factor. Levels that are numbers keep their value, to be sorted by.

    `order` has the levels as the type lists them.
    """
    numeric = all(isinstance(value, int | float | None) and not isinstance(value, bool) for value in values)

    def labelled(items: Sequence[Any]) -> Text:
        texts = [None if item is None or item != item else str(item) for item in items]
        return text_from([text and text.removesuffix(".0") for text in texts] if numeric else texts)

    column = labelled(values)
    numbers = np.array(column.labels, dtype=np.float64) if numeric else None
    return Text(column.labels, column.codes, "category", numbers, labelled(order).labels)


def with_seconds(written: Text, seconds: Numbers) -> Text:
    """A duration, from each row's text and its length. The text serves if it is asked for as a factor."""
    numbers, present = np.empty(len(written.labels)), written.codes >= 0
    numbers[written.codes[present]] = seconds[present]
    return Text(written.labels, written.codes, "duration", numbers)


def declared_order(column: Column, labels: Sequence[str]) -> list[str]:
    """These labels of a column in the order that its type declares, or none if it declares none for them."""
    if not isinstance(column, Text):
        return []
    wanted = set(labels)
    ordered = [label for label in column.declared if label in wanted]
    return ordered if len(ordered) == len(labels) else []


def name_from(label: Any) -> str:
    """A column's name. The parts of a many-level label are joined."""
    if isinstance(label, tuple | list):
        return " ".join(map(name_from, label)).strip()
    return "" if label is None else _printable(str(label))


def same_name(name: str) -> str:
    """What is left of a name once case, padding and Unicode form are set aside."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def without_labels(column: Text, unwanted: np.ndarray) -> Text:
    """The rows that had those labels become missing."""
    renumbered = np.append(np.where(unwanted, -1, np.cumsum(~unwanted) - 1), -1)
    labels = [label for label, gone in zip(column.labels, unwanted, strict=True) if not gone]
    numbers = None if column.numbers is None else column.numbers[~unwanted]
    return Text(labels, renumbered[column.codes], column.kind, numbers, column.declared)


def label_numbers(column: Text) -> Numbers:
    """Each label as a number, or NaN."""
    if column.numbers is not None:
        return column.numbers
    return np.array([float(label) if _NUMBER.fullmatch(label) else math.nan for label in column.labels])


def as_numbers(column: Text) -> Numbers:
    """Each row as a number, or NaN."""
    return np.append(label_numbers(column), np.nan)[column.codes]


def number_label(number: float) -> str:
    """1 rather than 1.0."""
    return repr(float(number) + 0.0).removesuffix(".0")


def number_in(label: str) -> float | None:
    """What a level is as a number, where true and false count as 1 and 0."""
    try:
        return float({"false": "0", "true": "1"}.get(label.lower(), label))
    except ValueError:
        return None


def level_label(number: float) -> str:
    """0.2 rather than 0.20000000298023224, which is what 32 bits make of it."""
    label = number_label(number)
    if len(label) > 14 and abs(number) < 2**23 and float(np.float32(number)) == number:
        return number_label(float(str(np.float32(number))))
    return label


def settle_missing(column: Text, *, has_numbers: bool = False) -> Column:
    """Among numbers, a word such as "NA" is a missing value. Among other words it stays a word."""
    if not column.labels:
        return np.full(len(column.codes), np.nan)
    values = label_numbers(column)
    is_word = np.isnan(values)
    words = (label.lower() for label, word in zip(column.labels, is_word, strict=True) if word)
    if is_word.all() or not all(word in MISSING_NUMBER_MARKS for word in words):
        return Text(column.labels, column.codes, numbers=values)
    numerals = without_labels(Text(column.labels, column.codes, numbers=values), is_word)
    return as_numbers(numerals) if has_numbers else numerals


def _tidy(text: str) -> str:
    plain = text if text.isascii() else unicodedata.normalize("NFC", _printable(text)).translate(_UNSEEN)
    return plain.rstrip("\0").strip()


def _printable(text: str) -> str:
    """A lone surrogate could not be written as UTF-8 later."""
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def _mixed_column(values: Sequence[Any]) -> Column:
    cells = [_cell(value) for value in values]
    types = set(map(type, cells)) - {type(None)}
    if types <= {float}:
        return np.array(cells, dtype=np.float64)
    if types <= {float, str}:
        labels = [number_label(cell) if isinstance(cell, float) else cell for cell in cells]
        return settle_missing(text_from(labels), has_numbers=float in types)
    if any(issubclass(kind, _DATE_TYPES) for kind in types):
        dates = text_from([None if cell is None else str(cell) for cell in cells], "date")
        if all(issubclass(kind, datetime.timedelta) for kind in types):
            return with_seconds(
                dates, np.array([math.nan if cell is None else cell.total_seconds() for cell in cells])
            )
        return dates
    nested = [None if isinstance(cell, float | str | None) else type(cell).__name__ for cell in cells]
    return text_from(nested, "nested")


def _cell(value: Any) -> Any:
    """A float, a str, None if missing, or else the value itself."""
    if isinstance(value, str):
        return str.__str__(value)
    pandas = sys.modules.get("pandas")
    if value is np.ma.masked or (pandas and (value is pandas.NA or value is pandas.NaT)):
        return None
    if isinstance(value, _DATE_TYPES) or not isinstance(value, _NUMBER_TYPES):
        return value
    try:
        number = float(value)
    except OverflowError:
        return math.inf
    except ValueError:  # Decimal's signalling NaN
        return None
    return None if math.isnan(number) else number
