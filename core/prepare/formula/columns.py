"""Build the columns of curves and interactions, from the main effects on the rows that are kept."""

import functools
import itertools
import math
from collections.abc import Sequence

import numpy as np

from core.data.design import Term
from core.data.limits import Limits
from core.data.table import Numbers
from core.errors import DataError, LimitError
from core.phrases import counted, quoted
from core.prepare.formula.model import Variable
from core.prepare.formula.polynomials import orthogonal_polynomials
from core.prepare.formula.scope import Scope
from core.prepare.formula.splines import natural_spline, spline_knots


def build_terms(
    scope: Scope, values: Numbers, main_effects: Sequence[Term], limits: Limits | None
) -> tuple[Numbers, tuple[Term, ...]]:
    """A design's values and terms. `values` has one column for each main effect, as a table's features do."""
    degrees = [variable.degree for variable in scope.variables]
    if len(scope.terms) == len(main_effects) and not any(degrees):
        return values, tuple(main_effects)
    labels = [_labels(term, degree) for term, degree in zip(main_effects, degrees, strict=True)]
    widths = [math.prod(len(labels[member]) for member in term.members) for term in scope.terms]
    _check_size(scope, len(values), widths, limits)

    @functools.cache
    def block(member: int) -> Numbers:
        return _columns(main_effects[member], scope.variables[member], values[:, member])

    terms, blocks = [], []
    for name, members, margins, forced in scope.terms:
        if len(members) == 1 and not degrees[members[0]]:
            terms.append(main_effects[members[0]])
            blocks.append(values[:, members])
            continue
        # The first variable's columns vary fastest, as in R.
        choices = itertools.product(*(labels[member] for member in reversed(members)))
        parts = tuple(":".join(reversed(choice)) for choice in choices)
        terms.append(Term(name, forced, parts=parts, margins=margins))
        blocks.append(_product([block(member) for member in members], name))
    return np.hstack(blocks), tuple(terms)


def _labels(term: Term, degree: int | None) -> Sequence[str]:
    if degree and degree > 1:
        return [f"{term.name}[{power}]" for power in range(1, degree + 1)]
    return [term.column_name(place) for place in range(term.width)]


def _columns(term: Term, variable: Variable, values: Numbers) -> Numbers:
    if not (degree := variable.degree):
        return term.columns_from(values)
    if (distinct := len(np.unique(values))) <= degree:
        raise DataError(
            f"{quoted(term.name)} needs more than {counted(degree, 'different value')}, but the rows used "
            f"have {distinct}. Lower {'df' if variable.is_spline else 'the degree'}, or use factor().",
            option="formula",
        )
    if variable.is_spline:
        return natural_spline(values, spline_knots(values, degree, term.name))
    return orthogonal_polynomials(values, degree)


def _product(blocks: list[Numbers], name: str) -> Numbers:
    product = blocks[0]
    with np.errstate(over="ignore", invalid="ignore"):
        for block in blocks[1:]:
            product = (block[:, :, None] * product[:, None, :]).reshape(len(block), -1)
    if not np.isfinite(product).all():
        raise DataError(
            f"The numbers in {quoted(name)} are too large to compute with. Rescale its columns.",
            option="formula",
        )
    return product


def _check_size(scope: Scope, rows: int, widths: list[int], limits: Limits | None) -> None:
    if sum(widths) > scope.most_columns:
        widest = widths.index(max(widths))
        raise LimitError(
            f"The formula expands to {sum(widths):,} columns, and the limit is {scope.most_columns:,}. Its "
            f"widest term is {quoted(scope.terms[widest].name)}, with {widths[widest]:,}. Cross fewer terms, "
            "merge rare levels, or raise max_columns.",
            option="formula",
        )
    if limits:
        limits.check_shape(rows, sum(widths), "The formula's widest model")
