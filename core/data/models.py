"""The models that a search can reach.

A model is an integer, with a bit for each of its terms. If it holds only some of their columns, as the
lasso's does, a bit for each of those follows.
"""

from collections.abc import Iterable
from typing import NamedTuple, Protocol

import numpy as np

from core.data.layout import Layout
from core.runtime.arrays import Integers

_SAME_FINGERPRINT = 1e-4


def model_of(terms: Iterable[int]) -> int:
    return sum(1 << term for term in terms)


def terms_of(model: int) -> list[int]:
    octets = np.frombuffer(model.to_bytes((model.bit_length() + 7) // 8, "little"), np.uint8)
    return np.unpackbits(octets, bitorder="little").nonzero()[0].tolist()


class Goal(NamedTuple):
    """The outcomes that are sought along a line. A search may give up wherever it can't reach one."""

    model: int = 0
    is_whole: bool = False  # or else any model that holds this one will do
    path: tuple[int, ...] | None = None  # the terms moved, where their order is held fixed too
    is_final: bool = True  # or else a later stage takes the outcome further

    def is_met(self, model: int) -> bool:
        return model == self.model if self.is_whole else not self.model & ~model


class Spans(Protocol):
    """What least squares knows of a design in which some columns may be aliased."""

    def independent(self, terms: list[int]) -> Integers:
        """The columns of these terms that add rank to the earlier ones."""

    def fingerprint(self, columns: Integers) -> float:
        """Between 0 and 1, and the same for any columns with the same span."""


class Models:
    """What a model spans and which terms may move. Neither depends on the response or on the line.

    Args:
        spans: None if every column always adds rank.
        fits_intercept: False where the intercept's column counts towards aliasing but has no coefficient.
    """

    def __init__(self, layout: Layout, spans: Spans | None, fits_intercept: bool) -> None:
        self.starts, self.forced_count, self._layout = layout.starts, layout.forced_count, layout
        self.widths = np.diff(layout.starts)
        self.term_count = len(self.widths)
        self.all_terms, self.forced = (1 << self.term_count) - 1, (1 << self.forced_count) - 1
        self.empty = int(layout.has_intercept)
        self.has_aliases = spans is not None
        self._margins = [model_of(term.margins) for term in layout.terms]
        self._has_margins = any(self._margins)
        self._spans, self._first_fitted = spans, int(not fits_intercept)
        self._columns: dict[int, Integers] = {}
        self._fingerprints: dict[int, float] = {}

    def names(self, model: int) -> list[str]:
        return [self._layout.terms[term].name for term in terms_of(model & self.all_terms & ~self.empty)]

    def columns(self, model: int) -> Integers:
        """The columns that get a coefficient, in order."""
        if model not in self._columns:
            terms, columns = terms_of(model & self.all_terms), self.single_columns(model)
            if not columns:
                columns = list(self._spans.independent(terms) if self._spans else self._all_columns(terms))
            self._columns[model] = np.array(columns[self._first_fitted :], np.int64)
        return self._columns[model]

    def of_columns(self, columns: list[int]) -> int:
        """The model of the forced terms and just these columns, which must be independent."""
        return self.forced | model_of(self._layout.terms_of(columns)) | model_of(columns) << self.term_count

    def single_columns(self, model: int) -> list[int]:
        return terms_of(model >> self.term_count)

    def with_margins(self, model: int) -> int:
        """Its whole terms, and all that must be in a model before them."""
        model &= self.all_terms
        return model_of(self._layout.with_margins(terms_of(model))) if self._has_margins else model

    def _all_columns(self, terms: list[int]) -> list[int]:
        if self.starts[-1] == self.term_count:
            return terms
        return [column for term in terms for column in range(self.starts[term], self.starts[term + 1])]

    def rank(self, model: int) -> int:
        return len(self.columns(model))

    def rank_gained(self, model: int, term: int) -> int:
        """By moving the term: negative for a drop."""
        return self.rank(model ^ 1 << term) - self.rank(model)

    def has_aliased_columns(self, model: int) -> bool:
        return self.has_aliases and self.rank(model) + self._first_fitted < self.widths[terms_of(model)].sum()

    def span_the_same(self, one: int, other: int) -> bool:
        """Under separation a great many pairs are asked about, so the cheap tests come first."""
        return (
            self.rank(one) == self.rank(other)
            and abs(self._fingerprint(one) - self._fingerprint(other)) < _SAME_FINGERPRINT
            and self.rank(one) == self.rank(one | other)
        )

    def _fingerprint(self, model: int) -> float:
        if model not in self._fingerprints:
            self._fingerprints[model] = self._spans.fingerprint(self.columns(model)) if self._spans else 0.0
        return self._fingerprints[model]

    def additions(self, model: int, offered: int) -> list[int]:
        terms = terms_of(offered & ~model)
        return [term for term in terms if not self._margins[term] & ~model] if self._has_margins else terms

    def drops(self, model: int) -> list[int]:
        terms, needed = terms_of(model), 0
        for term in terms if self._has_margins else ():
            needed |= self._margins[term]
        return [term for term in terms[self.forced_count :] if not needed >> term & 1]

    def redundant(self, model: int) -> int | None:
        """The latest term that may leave, and that adds no rank to the others."""
        if not self.has_aliased_columns(model):
            return None
        return next((term for term in self.drops(model)[::-1] if self.rank_gained(model, term) == 0), None)

    def without_redundant(self, model: int) -> int:
        while (term := self.redundant(model)) is not None:
            model ^= 1 << term
        return model
