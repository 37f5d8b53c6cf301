"""A glance at the data, which tells the forecast about how many terms a selection will keep."""

import math
from statistics import NormalDist
from typing import NamedTuple, Self

import numpy as np

from core.data.design import Design
from core.runtime.arrays import Floats, Integers

# These keep it to some tens of milliseconds. Of a larger table, only every so many rows are looked at.
_MOST_CELLS, _MOST_PRODUCTS, _FEWEST_ROWS = 2e6, 5e8, 100
_MOST_IN_GRAM = 400  # columns. With more, each step is a pass over the cells
_MOST_IN_PASSES = 20_000_000
_LEAST_STATISTIC, _CERTAIN, _ROUNDING = 1.5, 1e100, 1e-9


class Outlook(NamedTuple):
    """The arrays go by the terms that are open to selection."""

    rows: float
    fixed_columns: int
    widths: Integers
    alone: Floats
    """About each term's χ² in a model of its own."""
    adjusted: Floats
    """The same beside the terms that are stronger."""
    noise: float
    """The standard deviation of a row about the model of the strong terms."""
    crowding: float
    """The columns over the rows, up to 1. Near that, models fit the noise, and there are far more of them."""

    def among(self, terms: np.ndarray) -> Self:
        """Of the terms in this mask."""
        return self._replace(
            widths=self.widths[terms], alone=self.alone[terms], adjusted=self.adjusted[terms]
        )

    def on_share(self, share: float) -> Self:
        """With that share of the rows."""
        alone, adjusted = (self.widths + share * (each - self.widths) for each in (self.alone, self.adjusted))
        return self._replace(rows=share * self.rows, alone=alone, adjusted=adjusted)

    def best(self, statistics: Floats, count: float) -> np.ndarray:
        """A mask of so many terms."""
        return (-statistics / self.widths).argsort().argsort() < count

    def significant(self, statistics: Floats, level: float) -> np.ndarray:
        """A mask of the terms with a p-value below it, by Wilson and Hilferty's approximation."""
        variances = 2 / (9 * self.widths)
        return np.cbrt(statistics / self.widths) > 1 - variances - NormalDist().inv_cdf(level) * np.sqrt(
            variances
        )


def look_at(
    design: Design, signal: Floats, sigma: float | None = None, *, sigma_is_spread: bool = False
) -> Outlook:
    """By least squares, whatever the family. `signal` rises with a row's linear predictor.

    The noise is judged by the residuals, unless it is `sigma`, or is taken to be the signal's whole spread.
    """
    terms, widths = design.terms, design.widths
    is_factor = np.array([bool(term.levels) and not term.parts for term in terms])
    owners = np.repeat(np.arange(len(terms)), np.where(is_factor, 1, widths))
    most_rows = min(
        _MOST_CELLS, _MOST_PRODUCTS / len(owners) if len(owners) <= _MOST_IN_GRAM else math.inf
    ) / len(owners)
    every = math.ceil(len(signal) / max(most_rows, _FEWEST_ROWS))
    values, numeric = design.values[::every], ~is_factor[owners]
    alone, adjusted = np.zeros((2, len(terms)))
    with np.errstate(all="ignore"):  # of extreme values, which then count as no effect
        unit = np.abs(signal).max()
        response = signal[::every] / unit
        fit = _GreedyFit(response, response.std() if sigma_is_spread else sigma and sigma / unit)
        for place in is_factor.nonzero()[0].tolist():
            codes = values[:, design.value_starts[place]].astype(np.int64)
            alone[place] = adjusted[place] = fit.add_factor(codes)
        by_column = fit.add_columns(values if numeric.all() else values[:, numeric])
        for totals, own in zip((alone, adjusted), by_column, strict=True):
            totals += np.bincount(owners[numeric], own, len(terms))
        noise = float(unit * np.sqrt(fit.variance))
    statistics = np.nan_to_num([alone, adjusted]).clip(max=_CERTAIN)
    # What stands out from the noise in those rows would grow with the rest of them.
    alone, adjusted = statistics + (every - 1) * np.maximum(statistics - widths - 3 * np.sqrt(widths), 0)
    for place, term in enumerate(terms):  # an interaction can enter only after its margins
        for margin in term.margins:
            if not terms[margin].forced:
                adjusted[place] = min(adjusted[place], adjusted[margin] / widths[margin] * widths[place])
    is_free = np.array([not term.forced for term in terms])
    fixed_columns = design.options.intercept + int(widths[~is_free].sum())
    rows = len(design.response)
    crowding = min(int(widths.sum()) / rows, 1.0)
    return Outlook(rows, fixed_columns, widths, alone, adjusted, noise, crowding).among(is_free)


class _GreedyFit:
    """Takes each factor in turn, and then the best columns one by one."""

    def __init__(self, response: Floats, sigma: float | None) -> None:
        self._residuals, self._sigma = response - response.mean(), sigma
        self._left, self._taken = self._residuals @ self._residuals, 0

    @property
    def variance(self) -> float:
        """Its degrees of freedom are halfway between an F test's and a likelihood ratio's."""
        rows = len(self._residuals)
        return self._sigma**2 if self._sigma else max(self._left, _ROUNDING) / max(rows - self._taken / 2, 1)

    def add_factor(self, codes: Integers) -> float:
        """Returns its χ²."""
        means = np.bincount(codes, self._residuals) / np.maximum(np.bincount(codes), 1)
        self._residuals = self._residuals - means[codes]
        before, self._left = self._left, self._residuals @ self._residuals
        self._taken += len(means) - 1
        return (before - self._left) / self.variance

    def add_columns(self, values: Floats) -> tuple[Floats, Floats]:
        """Returns their χ² at first, and then on entry or at the end. It is a pivoted Cholesky factoring."""
        (rows, count), columns = values.shape, values - values.mean(axis=0)
        scales = np.einsum("ij,ij->j", columns, columns) ** -0.5
        scales[~np.isfinite(scales)] = 0.0
        gram = columns.T @ columns if count <= _MOST_IN_GRAM else None
        most = min(count, rows // 2, count if gram is not None else _MOST_IN_PASSES // values.size)
        scores, lengths = self._residuals @ columns * scales, np.ones(count)
        falls, factor, on_entry = scores**2, np.empty((most, count)), np.zeros(count)
        alone = falls / self.variance
        for step in range(most):
            if not falls[best := falls.argmax()] > _LEAST_STATISTIC * self.variance:
                break
            self._left, self._taken = self._left - falls[best], self._taken + 1
            on_entry[best], root = falls[best] / self.variance, math.sqrt(lengths[best])
            products = columns[:, best] @ columns if gram is None else gram[best]
            factor[step] = (products * scales * scales[best] - factor[:step, best] @ factor[:step]) / root
            scores -= factor[step] * (scores[best] / root)
            lengths -= factor[step] ** 2
            falls = scores**2 / np.where(lengths > _ROUNDING, lengths, np.inf)
        return alone, on_entry + falls / self.variance
