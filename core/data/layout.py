"""Where each term's columns lie in the matrix that the engine fits."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from core.data.design import Design, Term
from core.runtime.arrays import Floats, Integers

INTERCEPT = Term("(intercept)", forced=True)


@dataclass(frozen=True)
class Layout:
    terms: list[Term]
    """The intercept if there is one, the forced terms, then the others, each group in column order.
    Their `margins` are places in this list."""
    table_order: list[int]
    """By term: its place in the design, with -1 for the intercept."""
    forced_count: int
    """With the intercept."""
    starts: Integers
    """Term k has the columns starts[k]:starts[k + 1]."""
    margin_pairs: Integers
    """Rows of a term and one margin of it."""

    @property
    def has_intercept(self) -> bool:
        return self.table_order[0] < 0

    @property
    def has_wide_terms(self) -> bool:
        return self.starts.item(-1) > len(self.terms)

    def columns_of(self, term: int) -> range:
        return range(self.starts.item(term), self.starts.item(term + 1))

    def columns_in(self, terms: Iterable[int]) -> list[int]:
        if not self.has_wide_terms:
            return list(terms)
        return [column for term in terms for column in self.columns_of(term)]

    def with_margins(self, terms: Iterable[int]) -> set[int]:
        """These terms, and all that must be in a model before them."""
        found = set(terms)
        while needed := {margin for term in found for margin in self.terms[term].margins} - found:
            found |= needed
        return found

    def term_of(self, column: int) -> int:
        return bisect_right(self.starts.data, column) - 1

    def terms_of(self, columns: Iterable[int]) -> list[int]:
        return sorted(set(map(self.term_of, columns)))

    def column_name(self, column: int) -> str:
        term = self.term_of(column)
        return self.terms[term].column_name(column - self.starts.item(term))


def lay_out(design: Design) -> Layout:
    forced, intercept = design.forced_places, design.options.intercept
    order = forced + sorted(set(range(len(design.terms))).difference(forced))
    terms, pairs = (
        [INTERCEPT] * intercept + list(map(design.terms.__getitem__, order)),
        np.empty((0, 2), np.int64),
    )
    if any(map(attrgetter("margins"), terms)):
        places = (np.argsort(order) + intercept).tolist()
        terms = [term._replace(margins=tuple(places[margin] for margin in term.margins)) for term in terms]
        pairs = np.array([(index, margin) for index, term in enumerate(terms) for margin in term.margins])
    starts = np.arange(len(terms) + 1)
    if design.widths.sum() > len(order):
        starts[intercept + 1 :] = intercept + design.widths[order].cumsum()
    return Layout(terms, [-1] * intercept + order, intercept + len(forced), starts, pairs)


def design_matrix(values: Floats, layout: Layout) -> Floats:
    """Some rows of a design's values in treatment coding, after a column of zeros for any intercept."""
    first = int(layout.has_intercept)
    order, terms = layout.table_order[first:], layout.terms[first:]
    matrix = np.zeros((len(values), layout.starts[-1]))
    # 0/1 codes are their own dummies.
    if order == sorted(order) and matrix.shape[1] - first == values.shape[1]:
        matrix[:, first:] = values
        return matrix
    stored_widths = np.zeros(len(order), np.int64)
    stored_widths[order] = [len(term.parts) if term.parts else 1 for term in terms]
    sources = (stored_widths.cumsum() - stored_widths)[order]
    for term, source, start in zip(terms, sources, layout.starts[first:], strict=False):
        if term.levels and not term.parts:
            codes = values[:, source].astype(np.int64)
            rows = codes.nonzero()[0]
            matrix[rows, start + codes[rows] - 1] = 1.0
        else:
            matrix[:, start : start + term.width] = values[:, source : source + term.width]
    return matrix
