"""Find an offered column that the response is made of, such as the failures beside a share of successes."""

from collections.abc import Mapping, Sequence

import numpy as np

from core.data.design import Term
from core.data.table import Numbers
from core.families.family import KeptRows
from core.notices import MOST_REMEDIES, leave_out, notice_about
from core.prepare.formula.scope import Scope
from core.records import Notice

_EXACT = 1e-9
_SPARE_ROWS = 3  # with fewer, a column could fit by chance


def giveaway_warnings(
    values: Numbers,
    terms: Sequence[Term],
    response: Numbers,
    inputs: Mapping[str, Numbers],
    rows: KeptRows,
    scope: Scope | None,
) -> list[Notice]:
    """About the columns that are a weighted sum of what the response is made of: its successes, or the
    `inputs` that a formula calculates it from. `values` has a column for each term."""
    # An input that is offered too was meant to be, as in I(after - before) ~ before. So are the trials.
    offered = {term.name for term in terms} if inputs else set()
    harmless = [column[rows.kept] for name, column in inputs.items() if name in offered]
    harmless += [] if rows.weights is None else [rows.weights]
    ingredients = [column[rows.kept] for name, column in inputs.items() if name not in offered]
    ingredients += _successes(response, rows.weights)
    if not ingredients or len(values) < len(ingredients) + len(harmless) + 1 + _SPARE_ROWS:
        return []
    found = np.flatnonzero(_are_spanned(values, [*ingredients, *harmless]))
    found = found[~_are_spanned(values[:, found], harmless)]
    names = [terms[place].name for place in found if not terms[place].levels]
    # `exclude` takes a column out of a dot, and is refused for one that the formula names.
    written = {each.name for each in scope.variables if not each.source.place.is_dot} if scope else ()
    return notice_about(
        "response_in_terms",
        names,
        "The response can be worked out with the help of {}, as a share of successes can from the failures "
        "and the trials. Its effect is arithmetic and no finding, and it distorts the others. Leave it out.",
        *map(leave_out, [name for name in names if name not in written][:MOST_REMEDIES]),
    )


def _successes(shares: Numbers, trials: Numbers | None) -> list[Numbers]:
    """The ingredient of a response that is a share of whole trials, or none."""
    if trials is None or (trials != trials.round()).any() or shares.min() < 0 or shares.max() > 1:
        return []
    return [(shares * trials).round()] if ((shares > 0) & (shares < 1)).any() else []


def _are_spanned(values: Numbers, columns: Sequence[Numbers]) -> np.ndarray:
    with np.errstate(all="ignore"):
        basis = np.column_stack([np.ones(len(values)), *columns])
        basis = np.nan_to_num(basis / np.abs(basis).max(axis=0))
        misses = values - basis @ (np.linalg.pinv(basis) @ values)
        return np.abs(misses).max(axis=0) <= _EXACT * np.abs(values).max(axis=0)
