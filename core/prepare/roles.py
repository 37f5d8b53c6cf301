"""Settle which column does what, from the names in the options."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from core.data.table import Column, Table, Text, missing_in
from core.errors import OptionError
from core.phrases import listed, quoted
from core.prepare.header import Header
from core.records import Notice
from core.schema import OptionSet

_SINGLE = ("target", "weights", "fold_column", "cluster", "offset", "event", "entry", "imputation")
_PLURAL = ("features", "exclude", "force", "categorical", "strata")
_CONFLICTS = [
    # Clusters may serve as folds, and be offered as a factor too. So may the time of entry.
    *(pair for pair in itertools.combinations(_SINGLE, 2) if pair != ("fold_column", "cluster")),
    *(
        pair
        for pair in itertools.product(_SINGLE, ("features", "force"))
        if pair[0] not in ("cluster", "entry")
    ),
    *(("strata", other) for other in ("target", "event", "imputation", "force")),
    ("target", "exclude"),
    ("target", "categorical"),
    ("weights", "categorical"),
    ("features", "exclude"),
    ("force", "exclude"),
]
# What pandas, readr and Arrow call a column of row names when they read one back.
_ROW_NAME_HEADER = re.compile(r"|Unnamed: 0(?:\.\d+)?|\.\.\.[12]|__index_level_0__")

Given = dict[str, list[int]]
"""By option: the positions of the columns that it names."""


@dataclass(frozen=True)
class Roles:
    """Columns, by position in the table."""

    names: Sequence[str]
    """The table's names, with one such as column_3 in place of a blank."""
    features: Sequence[int]
    """Forced ones included, in the table's order."""
    forced: frozenset[int]
    categorical: frozenset[int]
    single: dict[str, int]
    """By option, such as target or weights: the one column that it names."""
    spelt: dict[str, Any]
    """The options that name columns, spelt as in the table."""
    warnings: list[Notice]
    variable_labels: dict[str, str]
    """What the file says each column in use is, by name."""
    strata: Sequence[int] = ()


def assign_roles(table: Table, options: OptionSet) -> Roles:
    header = Header(table.names)
    given = find_named(header, options)
    features: Sequence[int]
    if given["features"] or options.features == []:
        features, warnings = sorted({*given["features"], *given["force"]}), list[Notice]()
    else:
        features, warnings = other_columns(table, header, given)
    header.check_used(features, set(itertools.chain(*given.values())))
    if not features:
        raise OptionError(
            "No column is left to select from. Give at least one besides the response, and check features "
            "and exclude.",
            option="features",
        )
    return roles_from(table, header, given, features, warnings)


def find_named(header: Header, options: OptionSet) -> Given:
    given = {option: header.find_one(option, getattr(options, option)) for option in _SINGLE}
    given |= {option: header.find_many(option, getattr(options, option)) for option in _PLURAL}
    if any(given.values()):
        _check_conflicts(given, header.names)
    return given


def other_columns(table: Table, header: Header, given: Given) -> tuple[Sequence[int], list[Notice]]:
    """Those that are offered by default: all but row names, empty columns, and those with another role."""
    named = set(itertools.chain(*given.values()))
    row_names = [index for index in row_name_columns(table) if index not in named]
    warnings = [
        Notice(code="row_names", message=f"Column {index + 1} holds row names, and was left out.")
        for index in row_names
    ]
    others: Sequence[int] = range(len(header.names))
    if taken := set(
        itertools.chain(row_names, *(given[option] for option in (*_SINGLE, "exclude", "strata")))
    ):
        others = [index for index in others if index not in taken or index in given["force"]]
    if given["target"] and (empty := _empty_columns(table, others, named)):
        others = [index for index in others if index not in empty]
        names = [header.names[index] for index in sorted(empty)]
        warnings.append(
            Notice(code="empty_column", message=f"Left out for having no values: {listed(names)}.")
        )
    return others, warnings


def roles_from(
    table: Table, header: Header, given: Given, features: Sequence[int], warnings: list[Notice]
) -> Roles:
    spelt: dict[str, Any] = {}
    for option, indices in given.items():
        if indices:
            names = list(dict.fromkeys(header.names[index] for index in indices))
            spelt[option] = names[0] if option in _SINGLE else names
    single = {option: given[option][0] for option in _SINGLE if given[option]}
    forced, categorical = frozenset(given["force"]), frozenset(given["categorical"])
    if table.column_warnings:
        used = {*map(single.get, ("target", "weights", "offset", "event", "entry")), *features} - categorical
        warnings = (
            warnings + [notice for index, notice in table.column_warnings.items() if index in used][:10]
        )
    in_use = sorted({*features, *single.values(), *given["strata"]}) if table.variable_labels else ()
    names = [header.names[index] for index in in_use]
    labels = {name: table.variable_labels[name] for name in names if name in table.variable_labels}
    return Roles(
        header.names,
        features,
        forced,
        categorical,
        single,
        spelt,
        warnings,
        labels,
        list(dict.fromkeys(given["strata"])),
    )


def _check_conflicts(given: Given, names: Sequence[str]) -> None:
    for first, second in _CONFLICTS:
        if given[first] and (shared := set(given[first]).intersection(given[second])):
            name = names[min(shared)]
            raise OptionError(
                f"Column {quoted(name)} is named in both {first} and {second}. Remove it from one of them.",
                option=second,
                column=name,
            )


def _empty_columns(table: Table, features: Sequence[int], named: set[int]) -> set[int]:
    """Offered, each would drop every row. One that was asked for by name is refused later instead."""
    columns = ((index, table.columns[index]) for index in features if index not in named)
    return {
        index
        for index, column in columns
        if (isinstance(column, Text) or math.isnan(column[0])) and missing_in(column).all()
    }


def row_name_columns(table: Table) -> list[int]:
    """R and pandas save row names as a first column with no name, and add one at each saving."""
    found: list[int] = []
    for index, name in enumerate(table.names):
        if not (
            _ROW_NAME_HEADER.fullmatch(name) and (name or not found) and _labels_rows(table.columns[index])
        ):
            break
        found.append(index)
    # Parquet files keep them last.
    last = len(table.names) - 1
    return [*found, last] if last not in found and table.names[last] == "__index_level_0__" else found


def _labels_rows(column: Column) -> bool:
    """Each row has a label of its own, or the count starts anew where tables were joined."""
    if isinstance(column, Text):
        return len(column.labels) == len(column.codes)
    if not (np.isfinite(column) & (column == np.round(column))).all():
        return False
    return len(np.unique(column)) == len(column) or bool(np.mean(np.diff(column) == 1) > 0.75)
