"""Dates and durations in sheets and in the files of SPSS, Stata and SAS, where only a format tells them."""

import datetime
import functools
import re
from collections.abc import Callable

import numpy as np
import polars as pl

from core.data.columns import number_label, text_from, with_seconds
from core.data.table import Column, Text

_DAY = 86_400
_SPSS_START, _START = datetime.datetime(1582, 10, 14), datetime.datetime(1960, 1, 1)
_LONGEST_STATA_DURATION = 3.2e10  # A year in milliseconds. A larger number is an instant, shown as its time.

Spelling = Callable[[float], str]


def _instant(start: datetime.datetime, unit: float, pattern: str, number: float) -> str:
    return (start + datetime.timedelta(seconds=number * unit)).strftime(pattern)


def _period(letter: str, in_a_year: int, number: float) -> str:
    years, place = divmod(int(number // 1), in_a_year)
    return f"{_START.year + years}{letter}{place + 1}"


def _clock(seconds: float) -> str:
    """Hours go on past 24."""
    minutes, rest = divmod(round(abs(seconds), 6), 60)
    fraction = f"{rest:09.6f}".rstrip("0").rstrip(".") if rest % 1 else f"{rest:02.0f}"
    return f"{'-' * (seconds < 0)}{minutes // 60:02.0f}:{minutes % 60:02.0f}:{fraction}"


_DATE, _MOMENT = "%Y-%m-%d", "%Y-%m-%d %H:%M:%S.%f"
_SPSS: dict[str, Spelling] = {
    "[AEJS]?DATE|MOYR|QYR|WKYR": functools.partial(_instant, _SPSS_START, 1, _DATE),
    "DATETIME|YMDHMS": functools.partial(_instant, _SPSS_START, 1, _MOMENT),
    "[DM]?TIME": _clock,
}
_SAS: dict[str, Spelling] = {
    "DATETIME|DATEAMPM|MDYAMPM|(?:E|B|IS)8601(?:D[NTXZ]|LX)|DT(?:DATE|MONYY|WKDATX|YEAR|YYQC)|NLDATM[A-Z]*"
    "|EURDFDT": functools.partial(_instant, _START, 1, _MOMENT),
    "TOD|TIMEAMPM|(?:E|B|IS)8601(?:T[MXZ]|LZ)|NLTIM[A-Z]*": functools.partial(
        _instant, _START, 1, "%H:%M:%S"
    ),
    "DATE|DAY|DOWNAME|(?:DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|MONYY|YYMON|MONTH|MONNAME|QTRR?|YEAR"
    "|JULIAN|JULDAY|PDJUL[GI]|WEEK(?:DATE|DATX|DAY|[UVW])|YYWEEK[UVW]|WORDDAT[EX]|(?:E|B|IS)8601DA|NLDATE[A-Z]*"
    "|EURDF[A-Z]+|MINGUO|NENGO|HE?B?DATE": functools.partial(_instant, _START, _DAY, _DATE),
    "TIME|HHMM|MMSS|HOUR": _clock,
}
# A year under %ty is stored as itself, and so stays a number.
_STATA: dict[str, Spelling] = {
    "%-?t?d.*": functools.partial(_instant, _START, _DAY, _DATE),
    "%-?t[cC].*": functools.partial(_instant, _START, 0.001, _MOMENT),
    "%-?tw.*": functools.partial(_period, "w", 52),
    "%-?tm.*": functools.partial(_period, "m", 12),
    "%-?tq.*": functools.partial(_period, "q", 4),
    "%-?th.*": functools.partial(_period, "h", 2),
    "%-?tb.*": "business day {:.0f}".format,
}
_SPELLINGS = {"sav": _SPSS, "por": _SPSS, "sas7bdat": _SAS, "xport": _SAS, "dta": _STATA}
_ISO_DURATION = re.compile(r"(-)?P(?:(\d+)D)?T(?=\d)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?")
_STATA_CLOCK = re.compile(r"%-?t[cC](?:HH|Hh|MM|mm|SS|ss|\.s+|[:_])+")


def time_column(series: pl.Series, file_format: str, shown_as: str | None) -> Text | None:
    """The column as dates or as a duration, if its format is one of theirs."""
    if not shown_as or not series.dtype.is_numeric():
        return None
    name = shown_as if file_format == "dta" else shown_as.upper().rstrip("0123456789.")
    spell = next(
        (each for pattern, each in _SPELLINGS[file_format].items() if re.fullmatch(pattern, name)), None
    )
    if spell is None:
        return None
    values = series.cast(pl.Float64).to_numpy()
    present, codes = ~np.isnan(values), np.full(len(values), -1)
    distinct, places = np.unique(values[present], return_inverse=True)
    if _STATA_CLOCK.fullmatch(shown_as) and (np.abs(distinct) < _LONGEST_STATA_DURATION).all():
        spell, distinct = _clock, distinct / 1000
    written = text_from([_spelt(spell, number) for number in distinct.tolist()])
    codes[present] = written.codes[places]
    if spell is not _clock:
        return Text(written.labels, codes, "date")
    return Text(written.labels, codes, "duration", with_seconds(written, distinct).numbers)


def with_durations_read(column: Column) -> Column:
    """A sheet's column. Beside other text, its durations are only written as a clock shows them."""
    if not isinstance(column, Text):
        return column
    lengths = [_seconds_in(label) for label in column.labels]
    if all(length is None for length in lengths):
        return column
    pairs = zip(column.labels, lengths, strict=True)
    written = text_from([label if length is None else _clock(length) for label, length in pairs])
    codes = np.append(written.codes, -1)[column.codes]
    if None in lengths:
        return Text(written.labels, codes, "date")
    return Text(written.labels, codes, "duration", with_seconds(written, np.array(lengths)).numbers)


def _seconds_in(label: str) -> float | None:
    if not (match := _ISO_DURATION.fullmatch(label)):
        return None
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    return (-1 if match[1] else 1) * (_DAY * days + 3600 * hours + 60 * minutes + seconds)


def _spelt(spell: Spelling, number: float) -> str:
    """A date beyond the calendar is no reason to refuse the file."""
    try:
        return spell(number)
    except (OverflowError, ValueError):
        return f"{number_label(number)} (no date)"
