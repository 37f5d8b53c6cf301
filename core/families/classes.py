"""Read a column of two classes: the event, and its absence."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, NoReturn

import numpy as np

from core.data.columns import declared_order, label_numbers, level_label, number_label, same_name
from core.data.numbers import refuse_nested
from core.data.table import Text, Used
from core.errors import DataError
from core.families.family import KeptRows
from core.phrases import listed, quoted
from core.runtime.arrays import Floats, Integers


class Classes(NamedTuple):
    """The distinct values of the kept rows, in the order that `level_order` asks for."""

    name: str
    labels: list[str]
    codes: Integers
    numbers: Floats | None
    """What the labels stand for, if all are numbers."""
    declared: Sequence[str] = ()
    """The labels in the order that the column's type gives them, if it does."""

    @property
    def keys(self) -> list[str]:
        """The labels in one spelling: their numbers, or else in lower case."""
        if self.numbers is None:
            return list(map(same_name, self.labels))
        return list(map(number_label, self.numbers.tolist()))

    def indicator(self, labels: Sequence[str]) -> Floats:
        return np.isin(self.codes, list(map(self.labels.index, labels))).astype(float)

    def other_than(self, reference: str) -> str:
        """Of two labels, the one that `reference` doesn't name."""
        return self.labels[1 - self.labels.index(reference)]

    def refuse_third(self, rows: KeptRows, advice: str) -> NoReturn:
        """Point at the rarest value, which is the likeliest slip."""
        rarest = int(np.bincount(self.codes).argmin())
        row = rows.table_row(int((self.codes == rarest).argmax()))
        raise DataError(
            f"Column {quoted(self.name)} must have two values, but it has {len(self.labels):,}: "
            f"{listed(self.labels)}. The rarest, {quoted(self.labels[rarest])}, is in "
            f"{rows.locate(row)}. {advice}",
            column=self.name,
            row=row + 1,
        )


def labels_in(column: Used, locate: Callable[[int], str]) -> Used:
    """The column as it is, unless it holds lists or objects."""
    if isinstance(column.values, Text):
        refuse_nested(column.values, column.name, locate)
    return column


def classes_of(column: Used, rows: KeptRows, level_order: str | None = None) -> Classes:
    """Numbers sort as numbers, also where they are written as text or carry a file's value labels."""
    name, values = column
    if not isinstance(values, Text):
        numbers, codes = np.unique(values[rows.kept], return_inverse=True)
        return Classes(name, list(map(level_label, numbers.tolist())), codes, numbers)
    present, codes = np.unique(values.codes[rows.kept], return_inverse=True)
    labels, numbers = [values.labels[code] for code in present.tolist()], label_numbers(values)[present]
    numeric = bool(np.isfinite(numbers).all())
    keys = numbers.tolist() if numeric else [(label.casefold(), label) for label in labels]
    order, declared = sorted(range(len(labels)), key=keys.__getitem__), declared_order(values, labels)
    if declared and level_order == "declared":
        place_of = {label: place for place, label in enumerate(labels)}
        order = [place_of[label] for label in declared]
    return Classes(
        name,
        [labels[place] for place in order],
        np.argsort(order)[codes],
        numbers[order] if numeric else None,
        declared,
    )
