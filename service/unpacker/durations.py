"""A sheet's durations and times of day, which Excel stores as dates in the first days of its calendar."""

import polars as pl

_DAY = 86_400
_LONGEST_DAYS = 366


def with_durations(text: pl.Series, seconds: pl.Series) -> pl.Series:
    """Write them as OpenDocument does, such as PT3900S. `seconds` is null but for cells in a date's format.

    Whole days alone may well be the dates of the year 1900, so they stay dates.
    """
    dated = seconds.drop_nulls().abs()
    if not (dated < _LONGEST_DAYS * _DAY).all() or ((dated % _DAY == 0) & (dated > 0)).all():
        return text
    spelt = [each if each is None else f"{'-' * (each < 0)}PT{abs(each):.3f}S" for each in seconds.to_list()]
    return text.zip_with(seconds.is_null(), pl.Series(spelt, dtype=pl.String))
