"""A validated request: numbers, terms and options, ready to be stored or solved."""

from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from core.records import Notice
from core.records.model import Coding
from core.schema import OptionSet

_LARGEST_SETS = 10  # rows, on average
_ARRAYS = (
    "values",
    "response",
    "weights",
    "fold_labels",
    "clusters",
    "offset",
    "events",
    "strata",
    "entry",
    "imputations",
)


Place = tuple[int, int]
"""A term's place in the design, and a column's place in that term."""

REFERENCE = -1
"""The place of a factor's reference level, whose coefficient is zero."""


class Term(NamedTuple):
    """What enters and leaves a model as a whole: a numeric column, a factor, or a term of a formula."""

    name: str
    forced: bool = False
    levels: tuple[str, ...] | None = None
    """A factor's levels, two or more. The first is the reference."""
    parts: tuple[str, ...] | None = None
    """The names of its columns, for a term that comes with them ready-made, such as an interaction."""
    margins: tuple[int, ...] = ()
    """The terms that must be in a model before this one, by their places in the same list of terms."""

    @property
    def width(self) -> int:
        """Its number of coefficients."""
        if self.parts:
            return len(self.parts)
        return len(self.levels) - 1 if self.levels else 1

    def columns_from(self, stored: NDArray[np.float64]) -> NDArray[np.float64]:
        """For a term without `parts`: its one stored column, in treatment coding."""
        if not self.levels:
            return stored[:, None]
        return (stored[:, None] == np.arange(1, len(self.levels))).astype(np.float64)

    def column_name(self, place: int) -> str:
        if self.parts:
            return self.parts[place]
        return f"{self.name}[{self.levels[place + 1]}]" if self.levels else self.name


@dataclass(frozen=True)
class Design:
    """Complete, finite rows only. `core.prepare` builds one, and `core.solve` analyses it."""

    values: NDArray[np.float64]
    """In either memory order: a column for each term, or for each of its `parts`. A factor's column holds
    indices into its levels."""
    response: NDArray[np.float64]
    terms: tuple[Term, ...]
    """In the table's column order."""
    options: OptionSet
    """Column names are spelt as in the table, and a covariance covers the rows kept."""
    weights: NDArray[np.float64] | None = None
    fold_labels: NDArray[np.int64] | None = None
    """From `fold_column`, numbered from 0."""
    rows_dropped: int = 0
    warnings: tuple[Notice, ...] = ()
    clusters: NDArray[np.int64] | None = None
    """From `cluster`, numbered from 0."""
    offset: NDArray[np.float64] | None = None
    """None too where the family has already taken it from the response."""
    events: NDArray[np.float64] | None = None
    """From `event`: 1 or 0."""
    event_level: str | None = None
    response_name: str | None = None
    strata: NDArray[np.int64] | None = None
    """From `strata`, numbered from 0: the groups of rows that have a baseline each."""
    imputations: NDArray[np.int64] | None = None
    """From `imputation`, numbered from 0: each row's completed table."""
    entry: NDArray[np.float64] | None = None
    """From `entry`: a row is at risk after this time."""
    coding: Coding | None = None
    """How a table becomes the terms' columns, where their names and levels don't tell."""
    variable_labels: dict[str, str] = field(default_factory=dict)
    """What the file says each column in use is, by name."""
    strata_labels: dict[str, list[str]] = field(default_factory=dict)
    """Where baselines are asked for, by column of `strata`: its value in each stratum."""

    @property
    def matched_sets(self) -> NDArray[np.int64] | None:
        """The strata, if they are sets of a case and its controls, or as small. Nothing may divide those."""
        if self.strata is None or (
            self.events is not None and len(self.strata) > _LARGEST_SETS * (self.strata.max() + 1)
        ):
            return None
        return self.strata

    @property
    def fold_count(self) -> int:
        """1 for a holdout, or where nothing is cross-validated."""
        return self.options.folds or (1 if self.fold_labels is None else int(self.fold_labels.max()) + 1)

    @cached_property
    def widths(self) -> NDArray[np.int64]:
        """By term: its number of coefficients."""
        return np.array([term.width if term.levels or term.parts else 1 for term in self.terms], np.int64)

    @cached_property
    def forced_places(self) -> list[int]:
        return [place for place, term in enumerate(self.terms) if term.forced]

    @cached_property
    def value_starts(self) -> NDArray[np.int64]:
        """By term: its first column in `values`."""
        stored = np.array([len(term.parts) if term.parts else 1 for term in self.terms], np.int64)
        return stored.cumsum() - stored

    def with_options(self, options: OptionSet) -> Self:
        """Unlike `replace`, this keeps what has been worked out about the terms."""
        changed = copy(self)
        vars(changed)["options"] = options
        return changed

    def levels_of(self, term: Term) -> dict[str, int]:
        """A factor's levels, or those that a set of dummies stands for, each with the place of its column.
        The reference comes first, at `REFERENCE`. Empty for any other term."""
        if not (levels := (self.options.dummy_levels or {}).get(term.name)):
            return {level: place for place, level in enumerate(term.levels or (), REFERENCE)}
        members = (self.options.groups or (self.options.fit or {})["terms"])[term.name]
        places = {term.column_name(place): place for place in range(term.width)}
        return dict(zip(levels, [REFERENCE, *map(places.__getitem__, members)], strict=True))

    def at_rows(self, rows: NDArray[np.int64]) -> Self:
        """Each array at these rows. Labels keep their numbers, and the options stay as they are."""
        arrays = {name: array[rows] for name in _ARRAYS if (array := getattr(self, name)) is not None}
        return replace(self, **arrays)

    def to_parts(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        """A JSON-ready description and plain numeric arrays. Stored jobs hold these: only add to them.

        An addition is left out while it has its default. An Idempotency-Key is tied to these bytes, so a
        request must give the same ones after an upgrade.
        """
        description = {
            "terms": list(map(_fields_of, self.terms)),
            "options": self.options.in_force(),
            "rows_dropped": self.rows_dropped,
            "warnings": [notice.model_dump(exclude_defaults=True) for notice in self.warnings],
        }
        if self.event_level is not None:
            description["event_level"] = self.event_level
        if self.response_name != _plain_response_name(self.options):
            description["response_name"] = self.response_name
        if self.coding:  # it only describes, so `worker.store.repeats` can leave it out
            description["coding"] = self.coding.model_dump(exclude_defaults=True)
        if self.variable_labels:
            description["variable_labels"] = self.variable_labels
        if self.strata_labels:
            description["strata_labels"] = self.strata_labels
        arrays = {name: getattr(self, name) for name in _ARRAYS} | {"covariance": self.options.covariance}
        return description, {name: array for name, array in arrays.items() if array is not None}

    @classmethod
    def from_parts(cls, description: dict[str, Any], arrays: dict[str, np.ndarray]) -> Self:
        """The inverse of `to_parts`, also for parts that an earlier release stored."""
        stored: dict[str, Any] = {name: arrays.get(name) for name in _ARRAYS}
        options = OptionSet(**description["options"], covariance=arrays.get("covariance"))
        return cls(
            terms=tuple(map(_term_from, description["terms"])),
            options=options,
            rows_dropped=description["rows_dropped"],
            warnings=tuple(Notice(**notice) for notice in description["warnings"]),
            event_level=description.get("event_level"),
            response_name=description.get("response_name", _plain_response_name(options)),
            coding=Coding(**description["coding"]) if "coding" in description else None,
            variable_labels=description.get("variable_labels", {}),
            strata_labels=description.get("strata_labels", {}),
            **stored,
        )


def _plain_response_name(options: OptionSet) -> str:
    return options.target or "y"


def _fields_of(term: Term) -> dict[str, Any]:
    return {
        name: value for name, value in term._asdict().items() if value or name not in ("parts", "margins")
    }


def _term_from(fields: dict[str, Any]) -> Term:
    """JSON has turned its tuples into lists."""
    restored: dict[str, Any] = {
        name: tuple(value) for name, value in fields.items() if isinstance(value, list)
    }
    return Term(**fields | restored)
