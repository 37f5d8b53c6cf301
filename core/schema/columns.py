"""The options that say what the model is of: the response, its family and the columns' roles."""

from collections.abc import Mapping
from functools import partial
from numbers import Real
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field
from pydantic_core import from_json

from core.schema.values import Name, Names, OptionGroup, as_list, lower_case

FamilyName = Literal["gaussian", "binomial", "poisson", "cox", "negative_binomial", "ordinal"]


def _as_references(value: Any) -> Any:
    """In Python and JSON, a mapping from factors to levels may stand for the list."""
    if isinstance(value, Mapping):
        return [f"`{name}`:{level}" for name, level in value.items()]
    return as_list(value)


def _as_levels(value: Any) -> Any:
    """A level may be given as the number or the boolean that it is."""
    items = as_list([value] if isinstance(value, float) else value)
    if not isinstance(items, list | tuple):
        return items
    return [str(item) if isinstance(item, Real | np.bool_) else item for item in items]


def _as_sets(advice: str, value: Any) -> Any:
    """As text, each set is name=a,b, or all of them are a JSON object."""
    if isinstance(value, Mapping) or not isinstance(items := as_list(value), list | tuple):
        return value
    groups: dict[str, Any] = {}
    for item in items:
        if not isinstance(item, str) or not ("=" in item or item.lstrip().startswith("{")):
            raise ValueError(advice)
        name, _, columns = item.partition("=")
        sets = from_json(item) if item.lstrip().startswith("{") else {name.strip(): columns}
        if groups.keys() & sets.keys():
            raise ValueError("two sets have one name")
        groups |= sets
    return groups


def _sets(advice: str) -> BeforeValidator:
    return BeforeValidator(partial(_as_sets, advice), json_schema_input_type=dict[str, list[str]] | list[str])


def _split_levels(levels: list[str]) -> list[str]:
    """A factor has two or more, so a single one is a list with commas."""
    return [level.strip() for level in levels[0].split(",")] if len(levels) == 1 else levels


Groups = Annotated[
    dict[str, Names],
    _sets(
        "give each set as name=column,column, or map names to lists of columns. For groups of rows, there "
        "are cluster and fold_column"
    ),
]
DummyLevels = Annotated[
    dict[str, Annotated[list[str], BeforeValidator(_as_levels), AfterValidator(_split_levels)]],
    _sets("give each as set=reference,level,level, or map the sets' names to lists of levels"),
]
Levels = Annotated[list[str], Field(min_length=1, max_length=1_000), BeforeValidator(_as_levels)]
References = Annotated[list[str], BeforeValidator(_as_references)]


class ColumnOptions(OptionGroup):
    target: Name | None = Field(None, description="The response column. Needed for a table.")
    formula: str | None = Field(
        None,
        description="The widest model in R's notation, such as y ~ a * b, instead of target and features.",
    )
    family: FamilyName | None = Field(
        None,
        description="The kind of response: a measurement, yes or no, a count, a time to an event, an "
        "overdispersed count, or ordered levels. "
        "Default: gaussian.",
    )
    event: Name | None = Field(None, description="cox: the column that is 1 for an event, and 0 if censored.")
    event_levels: Levels | None = Field(
        None,
        description="binomial and cox: the values of the response, or of event, that count as the event, by "
        "label or by code. All others count as none.",
    )
    entry: Name | None = Field(
        None, description="cox: a column of times. A row is at risk only after its own."
    )
    strata: Names | None = Field(
        None,
        description="cox: columns whose combinations have a baseline each. binomial: those that name matched "
        "sets of one case, for conditional logistic regression.",
    )
    levels: Levels | None = Field(
        None,
        description="ordinal: the response's levels, from the lowest to the highest. Default: their declared "
        "or numeric order.",
    )
    ties: Annotated[Literal["efron", "breslow"], BeforeValidator(lower_case)] | None = Field(
        None, description="cox: how events at the same time are counted. Default: efron."
    )
    features: Names | None = Field(None, description="Columns to offer. Default: all without another role.")
    exclude: Names | None = Field(None, description="Columns to leave out.")
    force: Names | None = Field(None, description="Terms kept in every model, and not counted as steps.")
    categorical: Names | None = Field(None, description="Numeric columns to treat as factors.")
    groups: Groups | None = Field(
        None,
        description="Sets of columns that enter and leave as one term, each as name=a,b. A set named like "
        "a:b needs its margins in the model.",
    )
    dummy_levels: DummyLevels | None = Field(
        None,
        description="For a set in groups or fit.terms that holds a factor's dummies: the levels for the "
        "paper's table, as set=reference,a,b, in the order of its columns.",
    )
    reference: References | None = Field(
        None, description="Reference levels, each as factor:level. Default: the first in sorted order."
    )
    level_order: Literal["sorted", "declared"] | None = Field(
        None,
        description="The order of a category's levels, whose first is the reference and, of two, whose last "
        "is the event. Default: sorted.",
    )
    offset: Name | None = Field(None, description="A column that is added to the linear predictor.")
    weights: Name | None = Field(
        None,
        description="A column of weights: precisions in a linear model, and else counts of rows or trials. "
        "A zero drops its row.",
    )
    missing: Literal["drop", "error"] = Field("drop", description="What to do with incomplete rows.")
    intercept: bool = Field(True, description="Whether every model has an intercept.")
