"""How each column of a table would be read, for someone who has yet to choose what to analyse."""

import itertools
from collections import Counter
from collections.abc import Sequence

import numpy as np
from pydantic import BaseModel, Field

from core.data.columns import declared_order, level_label
from core.data.table import Column, Numbers, Table, Text, missing_in
from core.errors import DataError
from core.phrases import quoted
from core.prepare.factors import code_factor, level_warnings
from core.prepare.roles import row_name_columns
from core.prepare.suspects import label_warnings, missing_code_warnings
from core.prepare.text_columns import TextJudge
from core.records import Notice
from service.intake.column_overview import BINS, MOST_LEVELS, ColumnOverview, Level
from service.intake.suggestions import (
    MOST_STATES,
    family_of_levels,
    family_of_numbers,
    imply_events,
    likely_events,
    suggest_survival,
)

_MOST_CODES = 20


class Overview(BaseModel):
    """A file as it was read."""

    rows: int
    complete_rows: int = Field(description="The rows with a value in every column that can be offered.")
    columns: list[ColumnOverview]
    warnings: list[Notice] = Field(description="On the file as a whole.")
    event_columns: list[str] = Field(
        [],
        description=f"Those with at most {MOST_STATES} values, for event, the likeliest first.",
    )


def overview_of(table: Table) -> Overview:
    names = [name or f"column_{index + 1}" for index, name in enumerate(table.names)]
    problems = _naming_problems(table, names)
    all_text = all(isinstance(column, Text) for column in table.columns)
    columns = [
        _describe(table, index, name, problems.get(index), all_text) for index, name in enumerate(names)
    ]
    for column in columns:
        labels = table.value_labels.get(column.name, {})
        column.label = table.variable_labels.get(column.name)
        column.value_labels = dict(itertools.islice(labels.items(), MOST_LEVELS))
        imply_events(column, labels)
    event_columns = likely_events(columns)
    suggest_survival(columns, event_columns)
    incomplete = np.zeros(table.row_count, dtype=bool)
    for column, values in zip(columns, table.columns, strict=True):
        if column.missing and not column.problem:
            incomplete |= missing_in(values)
    return Overview(
        rows=table.row_count,
        complete_rows=table.row_count - int(incomplete.sum()),
        columns=columns,
        warnings=list(table.warnings),
        event_columns=[column.name for column in event_columns],
    )


def _naming_problems(table: Table, names: Sequence[str]) -> dict[int, str]:
    counts = Counter(names)
    repeated = {
        index: f"Another column is also named {quoted(name)}. Give each a name of its own."
        for index, name in enumerate(names)
        if counts[name] > 1
    }
    unnamed = [index for index, name in enumerate(table.names) if not name]
    return (
        dict.fromkeys(unnamed, "It has no name in the header.")
        | repeated
        | dict.fromkeys(row_name_columns(table), "It holds row names.")
    )


def _describe(table: Table, index: int, name: str, problem: str | None, all_text: bool) -> ColumnOverview:
    values: Column = table.columns[index]
    judge = TextJudge(table, all_text=all_text)
    try:
        if isinstance(values, Text):
            values = judge.read(values, name, categorical=False)
    except DataError as error:
        problem = problem or str(error)
    present = np.flatnonzero(~missing_in(values))
    column = ColumnOverview(
        name=name,
        kind="factor" if isinstance(values, Text) else "number",
        problem=problem,
        missing=table.row_count - len(present),
        distinct=0,
        levels=[],
        range=None,
        histogram=[],
        warnings=[*filter(None, [table.column_warnings.get(index)]), *judge.warnings()],
        suggested_family=None,
        suggested_event=None,
    )
    if not len(present):
        return column.model_copy(update={"kind": "empty", "problem": "It has no values.", "warnings": []})
    if isinstance(values, Text):
        _add_levels(column, values, present)
    else:
        _add_numbers(column, values[present])
    if column.problem:
        return column.model_copy(update={"kind": "unusable", "warnings": [], "suggested_family": None})
    return column


def _add_levels(column: ColumnOverview, values: Text, present: np.ndarray) -> None:
    codes, levels = code_factor(values, present, column.name, None)
    counts = np.bincount(codes)[:MOST_LEVELS].tolist()
    column.distinct = len(levels)
    column.declared_levels = declared_order(values, levels)[:MOST_LEVELS] or None
    column.levels = [Level(name=name, count=count) for name, count in zip(levels, counts, strict=False)]
    if not column.problem:
        column.warnings += level_warnings(codes, levels, column.name)
    column.suggested_family = family_of_levels(column)


def _add_numbers(column: ColumnOverview, numbers: Numbers) -> None:
    distinct, counts = np.unique(numbers, return_counts=True)
    column.distinct = len(distinct)
    if np.isinf(distinct).any():
        column.problem = column.problem or "It has an infinite value. Correct it, or remove the row."
        return
    low, high = column.range = float(distinct[0]), float(distinct[-1])
    is_whole = bool((distinct == np.round(distinct)).all())
    if len(distinct) <= (MOST_LEVELS if is_whole else min(_MOST_CODES, max(len(numbers) // 2, 2))):
        pairs = zip(distinct.tolist(), counts.tolist(), strict=True)
        column.levels = [Level(name=level_label(value), count=count) for value, count in pairs]
    bins = int(min(high - low + 1, BINS)) if is_whole else BINS
    places = (distinct / 2 - low / 2) / ((high / 2 - low / 2) or 1)  # Halves, so that no span overflows.
    in_bin = np.minimum(places * bins, bins - 1).astype(int)
    column.histogram = np.bincount(in_bin, counts, bins).astype(int).tolist()
    with np.errstate(over="ignore", invalid="ignore"):
        for suspect in (label_warnings, missing_code_warnings) if is_whole else (missing_code_warnings,):
            column.warnings += suspect(numbers[:, None], [column.name], np.ones(1, dtype=bool))
    column.suggested_family = family_of_numbers(column, is_whole, np.average(places, weights=counts))
