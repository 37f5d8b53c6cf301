"""Give the rows of another table the columns that a model was fitted on."""

import math
from typing import Any, NamedTuple

import numpy as np

from core.data.columns import level_label, number_in
from core.data.numbers import read_numbers, refuse_nested
from core.data.table import Column, Numbers, Table, Text, missing_in
from core.errors import DataError, OptionError
from core.phrases import listed, quoted
from core.prepare.formula.arithmetic import Calculator
from core.prepare.formula.polynomials import polynomials_by
from core.prepare.formula.splines import natural_spline
from core.prepare.formula.syntax import parse_formula
from core.prepare.formula.tree import Name, names_in
from core.prepare.header import Header
from core.records.model import Coding, Variable


class NewRows(NamedTuple):
    """NaN wherever a value is missing."""

    matrix: Numbers
    offset: Numbers


def code_rows(coding: Coding, table: Table) -> NewRows:
    """Raises `DataError` for a missing column, an unseen level, or text in place of a number."""
    reader = _Reader(table)
    blocks = [reader.columns(variable) for variable in coding.variables]
    matrix = np.ones((table.row_count, len(coding.columns)), order="F")
    for values, column in zip(matrix.T, coding.columns, strict=True):
        for part in column.product:
            values *= blocks[part.variable][:, part.place]
    return NewRows(matrix, sum(map(reader.numbers, coding.offsets), np.zeros(table.row_count)))


def strata_of(labels: dict[str, list[str]], table: Table) -> np.ndarray:
    """Each row's stratum, or −1 if a value is missing. `labels` gives each stratum's value, by column."""
    if not labels:
        return np.zeros(table.row_count, np.int64)
    reader, values = _Reader(table), []
    for name, own in labels.items():
        levels = list(dict.fromkeys(own))
        codes = reader.codes(Variable(name=name, column=name, levels=levels))
        values.append(np.array([*levels, None])[codes])
    known = {stratum: place for place, stratum in enumerate(zip(*labels.values(), strict=True))}
    rows = list(zip(*values, strict=True))
    for row, stratum in enumerate(rows):
        if None not in stratum and stratum not in known:
            raise DataError(
                f"No stratum of the data has {listed(stratum)} together, as {table.locate(row)} of the new "
                "rows does. So it has no baseline: use another combination, or leave a cell empty.",
                row=row + 1,
            )
    return np.array([known.get(stratum, -1) for stratum in rows], np.int64)


def plain_columns(table: Table) -> dict[str, list[Any]]:
    """A table as the option `predict` takes it."""
    return {
        name: _cells(column) for name, column in zip(Header(table.names).names, table.columns, strict=True)
    }


def _cells(column: Column) -> list[Any]:
    if not isinstance(column, Text):
        return [None if math.isnan(value) else value for value in column.tolist()]
    labels: list[Any] = list(column.labels)
    if column.kind != "category" and column.numbers is not None:  # the reader knew the decimal mark
        numbers = column.numbers.tolist()
        labels = [
            each if math.isnan(n) or number_in(each) == n else n
            for each, n in zip(labels, numbers, strict=True)
        ]
    return [None if code < 0 else labels[code] for code in column.codes.tolist()]


class _Reader:
    def __init__(self, table: Table) -> None:
        self._table, self._header = table, Header(table.names)

    def columns(self, variable: Variable) -> Numbers:
        if variable.levels:
            codes = self.codes(variable)[:, None]
            return np.where(codes < 0, np.nan, codes == np.arange(1, len(variable.levels)))
        values = self.numbers(variable)
        if variable.knots:
            return natural_spline(values, variable.knots)
        return polynomials_by(values, variable.polynomial) if variable.polynomial else values[:, None]

    def numbers(self, variable: Variable) -> Numbers:
        if variable.column is not None:
            return self._numbers_of(variable.column)
        node = parse_formula(f"~ I({variable.expression})").right
        inputs = {name.text: self._numbers_of(name.text) for name in names_in(node)}
        complete = np.isnan(list(inputs.values())).sum(axis=0) == 0

        def numbers_of(name: Name) -> Numbers:
            return inputs[name.text]

        try:
            return Calculator(numbers_of, complete, self._table.locate).column(node)
        except DataError as error:  # it would point into a formula that the user didn't write
            fault = error.faults[0]
            assert fault.row is not None
            raise DataError(
                f"{quoted(variable.name)} has no finite value in {self._table.locate(fault.row - 1)} of the "
                "new rows. Correct the value, or leave it empty.",
                column=fault.column,
                row=fault.row,
            ) from None

    def codes(self, variable: Variable) -> np.ndarray:
        """Each row's place among the levels, or −1 if it is missing."""
        name, levels = variable.column or variable.name, variable.levels or []
        column = self._as_text(name, levels)
        places = np.array([*(_place(label, levels) for label in column.labels), -1])[column.codes]
        if (unseen := (places < 0) & (column.codes >= 0)).any():
            row = int(unseen.argmax())
            raise DataError(
                f"Column {quoted(name)} has {quoted(column.labels[column.codes[row]])} in "
                f"{self._table.locate(row)} of the new rows, a level that the model was not fitted on. Its "
                f"levels are {listed(levels, 15)}. Use one of those, or leave the cell empty.",
                column=name,
                row=row + 1,
            )
        return places

    def _as_text(self, name: str, levels: list[str]) -> Text:
        position = self._position(name)
        column, as_written = self._table.columns[position], self._table.as_written
        if isinstance(column, Text):
            refuse_nested(column, name, self._table.locate)
            return column
        if as_written and len(set(map(number_in, levels))) < len(levels):  # such as 1.1 and 1.10
            written = as_written(position)
            return Text(written.labels, np.where(missing_in(column), -1, written.codes))
        distinct, codes = np.unique(column, return_inverse=True)
        return Text(list(map(level_label, distinct.tolist())), np.where(np.isnan(column), -1, codes))

    def _numbers_of(self, name: str) -> Numbers:
        table = self._table
        values = read_numbers(table.columns[self._position(name)], name, "model's input", table.locate)
        if np.isinf(values).any():
            row = int(np.isinf(values).argmax())
            raise DataError(
                f"Column {quoted(name)} is infinite in {table.locate(row)} of the new rows. Correct the "
                "value, or leave it empty.",
                column=name,
                row=row + 1,
            )
        return values

    def _position(self, name: str) -> int:
        try:
            return self._header.find_one("the model", name)[0]
        except OptionError:
            raise DataError(
                f"The new rows have no column {quoted(name)}, which the prediction needs. Add it, spelt as "
                f"in the analysis. Their columns are {listed(self._header.names, 15)}.",
                column=name,
            ) from None


def _place(label: str, levels: list[str]) -> int:
    """A level is itself, or the only one that is the same number or truth value. −1 if there is none."""
    if label in levels:
        return levels.index(label)
    number = number_in(label)
    alike = [place for place, level in enumerate(levels) if number is not None and number_in(level) == number]
    return alike[0] if len(alike) == 1 else -1
