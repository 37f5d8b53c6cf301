"""Judge each column of text that is used, so that none is misread in silence."""

import re

import numpy as np

from core.data.columns import UNIT, as_numbers, label_numbers
from core.data.numbers import refuse_nested
from core.data.table import Column, Numbers, Table, Text
from core.errors import DataError
from core.notices import MOST_REMEDIES, notice_about, read_as_factor
from core.phrases import counted, listed, quoted
from core.records import Notice

_MOST_CODES = 10
"""Up to this many whole numbers given as text are taken for a factor's codes."""

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_TIME = r"\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?(?: ?(?:z|utc|[-+]\d\d:?\d*))?"
_DAYS = (
    r"\d{4}([-/.])\d\d?\1\d\d?",
    r"\d\d?([-/.])\d\d?\2(?:\d\d){1,2}",
    r"(?:19|20)\d\d[-/](?:0[1-9]|1[0-2])",
    r"\d{4}年\d\d?月\d\d?日",
    rf"(?:\d\d?(?:st|nd|rd|th|\.)?[- ]?)?{_MONTH}[- ,]*(?:\d\d){{1,2}}",
    rf"{_MONTH} \d\d?(?:st|nd|rd|th)?,? \d{{4}}",
)
_DATE = re.compile(rf"(?:[a-z]{{3,9}}, )?(?:{'|'.join(_DAYS)})(?:[ t,]+{_TIME})?|{_TIME}", re.I)
_DRESSED_NUMBER = re.compile(rf"[-+−(<>~]? ?{UNIT}? ?-?\d[\d.,'’\s]{{0,30}}(?:[-)]|{UNIT})?")
_WITH_UNIT = re.compile(r"[-+]?\d[\d.,]* ?([^\d]{1,12})")


class TextJudge:
    """Decides whether each text feature is a factor, numbers, or a mistake."""

    def __init__(self, table: Table, *, all_text: bool) -> None:
        """`all_text`: the response came as text too, so text says nothing of what a column is."""
        self._locate = table.locate
        self._all_text = all_text
        self._read_as_numbers: list[str] = []
        self._kept_as_factors: list[str] = []
        self._read_as_seconds: list[str] = []

    def read(self, column: Text, name: str, *, categorical: bool) -> Column:
        refuse_nested(column, name, self._locate)
        if column.kind == "category":
            return column
        if column.kind == "duration":
            self._read_as_seconds += [name] * (not categorical)
            return column if categorical else as_numbers(column)
        numbers = label_numbers(column)
        is_number = ~np.isnan(numbers)
        if is_number.all() and (self._all_text or not (categorical or _are_codes(numbers))):
            if not self._all_text:
                self._read_as_numbers.append(name)
            return as_numbers(column)
        if categorical:
            return column
        if is_number.all():
            self._kept_as_factors.append(name)
            return column
        counts = np.bincount(column.codes[column.codes >= 0], minlength=len(column.labels))
        _refuse_dates(column, name)
        self._refuse_stray_words(column, name, is_number, counts)
        _refuse_units(column, name)
        _refuse_identifier(column, name, counts)
        return column

    def warnings(self) -> list[Notice]:
        found = []
        if self._read_as_numbers:
            message = (
                f"Numbers given as text were read as numbers in {listed(self._read_as_numbers)}. "
                "If they are codes, name the column in categorical."
            )
            remedies = [read_as_factor(name) for name in self._read_as_numbers[:MOST_REMEDIES]]
            found.append(Notice(code="text_as_numbers", message=message, remedies=remedies))
        if self._kept_as_factors:
            message = (
                f"Whole numbers given as text were read as a factor's levels in "
                f"{listed(self._kept_as_factors)}. If they are amounts, give them as numbers."
            )
            found.append(Notice(code="numbers_as_factor", message=message))
        seconds = "Durations were read as seconds in {}, so their coefficients are for one second."
        return found + notice_about("duration_as_seconds", self._read_as_seconds, seconds)

    def _refuse_stray_words(self, column: Text, name: str, is_number: np.ndarray, counts: np.ndarray) -> None:
        is_band = len(column.labels) <= _MOST_CODES and any(label[0] in "<>" for label in column.labels)
        if is_band and not is_number.any():  # Such as <5, 5-10 and >10
            return
        dressed = np.array([bool(_DRESSED_NUMBER.fullmatch(label)) for label in column.labels])
        numeric = is_number | dressed
        mostly = counts[numeric].sum() > counts[~numeric].sum()
        if not mostly and numeric.sum() <= max(_MOST_CODES, (~numeric).sum()):
            return
        strays = ~is_number if numeric.all() else ~numeric
        rows = np.flatnonzero(np.append(strays, False)[column.codes])
        row = int(rows[0])
        others = f", like {counted(len(rows) - 1, 'other value')} there" if len(rows) > 1 else ""
        raise DataError(
            f"Column {quoted(name)} looks numeric, but {quoted(column.labels[column.codes[row]])} in "
            f"{self._locate(row)} is not a plain number{others}. Correct it. If it marks a missing value, "
            "leave it empty, or list it in missing_values. If the column is a factor, name it in "
            "categorical.",
            column=name,
            row=row + 1,
        )


def _are_codes(numbers: Numbers) -> bool:
    return len(numbers) <= _MOST_CODES and all(number.is_integer() for number in numbers.tolist())


def _refuse_dates(column: Text, name: str) -> None:
    sample = column.labels[:200]
    dates = sum(len(label) < 50 and bool(_DATE.fullmatch(label)) for label in sample)
    if column.kind == "date" or 2 * dates > len(sample):
        raise DataError(
            f"Column {quoted(name)} holds dates or times, such as {listed(sample[:1])}. Name it in exclude "
            "to leave it out, turn it into a number such as days elapsed, or name it in categorical to make "
            "each value a level.",
            column=name,
        )


def _refuse_units(column: Text, name: str) -> None:
    """A few doses such as "5 mg" make a fair factor. Dozens of weights such as "71 kg" do not."""
    units = {match and match[1] for match in map(_WITH_UNIT.fullmatch, column.labels[:200])}
    if len(column.labels) > _MOST_CODES and len(units) == 1 and None not in units:
        raise DataError(
            f"Column {quoted(name)} holds numbers with a unit, such as {quoted(column.labels[0])}. Remove "
            "the unit from the values, or name the column in categorical or exclude.",
            column=name,
        )


def _refuse_identifier(column: Text, name: str, counts: np.ndarray) -> None:
    levels, rows = len(counts), int(counts.sum())
    if not ((levels > 20 and levels > rows / 2) or (levels > 2 and levels >= 0.9 * rows)):
        return
    if 2 * rows <= len(column.codes):
        raise DataError(
            f"Column {quoted(name)} has a value in only {rows:,} of {len(column.codes):,} rows, such as "
            f"{quoted(column.labels[0])}. If each stands for a group of rows, as a merged cell does, repeat "
            "it in every row. If they are notes, name the column in exclude.",
            column=name,
        )
    raise DataError(
        f"Column {quoted(name)} looks like an identifier: it has {levels:,} different values in "
        f"{rows:,} rows, such as {quoted(column.labels[0])}. Name it in exclude to leave it out, or in "
        "categorical if it really is a factor.",
        column=name,
    )
