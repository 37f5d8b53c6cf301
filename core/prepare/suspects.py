"""Warn of numbers that are probably not measurements. They stay in, since only the user can be sure."""

import re
from collections.abc import Sequence

import numpy as np

from core.data.columns import label_numbers, number_label, text_from
from core.data.table import Numbers
from core.notices import leave_out
from core.phrases import counted, quoted
from core.records import Notice, Remedy

_FEWEST_ROWS = 10
_MOST_NAMED = 5

_ID_NAME = re.compile(r"(?:^|[\W_])(?i:id)$|[a-z]I[Dd]$|^(?i:id)[\W_]")
_KEY_NAME = re.compile(r"(?:^|[\W_])(?:key|index|no|nr)\.?$", re.I)
_DATE_NAME = re.compile(r"(?<![a-z])(?i:date|timestamp|day|dt)(?![a-z])|[a-z]Date")
_FIRST_DAY_NUMBER = 20_000
"""1954, as spreadsheets count days."""
_MILLISECONDS_A_DAY = 86_400_000
_MISSING_CODES = {9, 99, 999, 9_999, 99_999, 999_999, 9_999_999, 99.9, 999.9, 9_999.9, 99.99, 999.99}
_LEAST_CODE = min(_MISSING_CODES)


def label_warnings(values: Numbers, names: Sequence[str], numeric: np.ndarray) -> list[Notice]:
    """For identifiers and dates."""
    if len(values) < _FEWEST_ROWS:
        return []
    # A few rows rule out nearly every column, without a pass over the data.
    head = values[:_FEWEST_ROWS]
    whole = np.flatnonzero(numeric & (head == np.rint(head)).all(axis=0))
    if not len(whole):
        return []
    ordered = np.sort(head[:, whole], axis=0)
    varied, large = (ordered[1:] != ordered[:-1]).all(axis=0), ordered[0] >= _FIRST_DAY_NUMBER
    identifiers, dates = [], []
    for index, is_varied, is_large in zip(whole.tolist(), varied.tolist(), large.tolist(), strict=True):
        name = names[index]
        if is_large and _holds_dates(values[:, index], name):
            dates.append(name)
        elif _ID_NAME.search(name) or (is_varied and _numbers_rows(values[:, index], name)):
            identifiers.append(name)
    kinds = (
        ("identifier_column", "a row counter or identifier", identifiers),
        ("date_column", "a date", dates),
    )
    return [
        Notice(
            code=code,
            message=f"Column {quoted(name)} looks like {what}, and was offered as a numeric feature. "
            "To leave it out, name it in exclude.",
            remedies=[leave_out(name)],
        )
        for code, what, found in kinds
        for name in found[:_MOST_NAMED]
    ]


def missing_code_warnings(values: Numbers, names: Sequence[str], numeric: np.ndarray) -> list[Notice]:
    """For codes such as -999, by which surveys and instruments mark a missing value."""
    if len(values) < _FEWEST_ROWS:
        return []
    # The extremes of all the values are quicker to find than each column's, and clear standardised data.
    if max(map(abs, values[0].tolist())) < _LEAST_CODE and max(-values.min(), values.max()) < _LEAST_CODE:
        return []
    suspects = sorted(
        (index, sign * end)
        for sign, ends in ((-1, -values.min(axis=0)), (1, values.max(axis=0)))
        for index, end in enumerate(ends.tolist())
        if end in _MISSING_CODES and numeric[index]
    )
    found: list[Notice] = []
    for index, code in suspects:
        if _stands_apart(column := values[:, index], code):
            message = (
                f"Column {quoted(names[index])} has {number_label(code)} in "
                f"{counted(int((column == code).sum()), 'row')}, far from its other values, and it was "
                "used as a number. If it marks a missing value, leave those cells empty, or list it in "
                "missing_values."
            )
            remedy = _read_as_missing(number_label(code))
            found.append(Notice(code="missing_code", message=message, remedies=[remedy]))
            if len(found) == _MOST_NAMED:
                break
    return found


def coded_level_warnings(levels: Sequence[str], name: str) -> list[Notice]:
    """The same for a response of ordered levels, of which such a code would be the highest or the lowest."""
    numbers = label_numbers(text_from(levels))
    return [
        Notice(
            code="missing_as_level",
            message=f"The response {quoted(name)} has {level}, far from its other values, and it was ranked "
            "as a level. If it marks a missing value, leave those cells empty, or list it in missing_values.",
            remedies=[_read_as_missing(level)],
        )
        for level, number in zip(levels, numbers.tolist(), strict=True)
        if abs(number) in _MISSING_CODES and _stands_apart(numbers, number)
    ]


def _read_as_missing(mark: str) -> Remedy:
    return Remedy(label=f"Read {mark} as missing in every column", options={"missing_values": [mark]})


def _stands_apart(column: Numbers, code: float) -> bool:
    """Whether it is the only negative value, or as far from the rest as the rest are spread."""
    # 97 and 98 often go with 99, for other reasons to be missing.
    rest = column[column / code < 0.975]
    if not len(rest) or (spread := np.ptp(rest)) == 0:
        return False
    return bool(code < 0 <= rest.min() or np.abs(rest - code).min() >= spread)


def _holds_dates(column: Numbers, name: str) -> bool:
    """By its name, as in 20240131, or as the milliseconds since 1970 that pandas writes to JSON."""
    low, high = column.min(), column.max()
    if _DATE_NAME.search(name):
        return bool(low >= _FIRST_DAY_NUMBER)
    if low >= 1900_01_01 and high <= 2100_12_31:
        months, days = column // 100 % 100, column % 100
        return bool(((months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)).all())
    return bool(low > 0 and not (column % _MILLISECONDS_A_DAY).any())


def _numbers_rows(column: Numbers, name: str) -> bool:
    """Distinct, and named as a key or else consecutive, but for gaps where rows were dropped."""
    named = _KEY_NAME.search(name)
    if not named and not len(column) - 1 <= np.ptp(column) < 10 * len(column):
        return False
    steps = np.diff(np.sort(column))
    return bool(steps.min() >= 1 and (named or np.quantile(steps, 0.75) == 1))
