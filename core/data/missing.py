"""Apply the option `missing_values` to columns that are typed already."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from core.data.columns import label_numbers, settle_missing, text_from, without_labels
from core.data.table import Column, Numbers, Table, Text


def marks_in(value: Any) -> list[str]:
    """The option as it was given: one mark, a list, or text with commas."""
    items = value.tolist() if isinstance(value, np.ndarray) else value
    items = items if isinstance(items, list | tuple | set) else [items]
    return [part.strip() for item in items for part in str(item).split(",")]


def without_marks(table: Table, marks: Sequence[str] | None) -> Table:
    """A number matches by its value, and a word by its spelling."""
    if not marks:
        return table
    codes = label_numbers(text_from(marks))

    def blank_out(column: Column) -> Column:
        if not isinstance(column, Text):
            return np.where(_are_among(column, codes), np.nan, column)
        marked = np.array([label in marks for label in column.labels], dtype=bool)
        if column.kind != "text" and column.numbers is not None:
            marked |= np.isin(column.numbers, codes)
        if column.kind != "text" or not marked.any():
            return without_labels(column, marked)
        # A word such as "refused" may be all that kept a column from being numbers.
        lost_a_word = bool(np.isnan(label_numbers(column)[marked]).any())
        return settle_missing(without_labels(column, marked), has_numbers=lost_a_word)

    return dataclasses.replace(table, columns=list(map(blank_out, table.columns)))


def _are_among(column: Numbers, codes: Numbers) -> np.ndarray:
    """A column of 32-bit numbers, such as Stata's floats, holds -9.9 as -9.899999618530273."""
    with np.errstate(over="ignore"):
        if np.array_equal(column.astype(np.float32), column, equal_nan=True):
            codes = np.append(codes, codes.astype(np.float32))
    return np.isin(column, codes)
