"""Warn of a response that another family would suit better."""

import numpy as np

from core.phrases import quoted
from core.records import Notice, Remedy
from core.runtime.arrays import Floats

_FEWEST_COUNTS = 10
_SMALL_COUNT = 10
_LONGEST_SCALE = 7  # answers from 1 to 5, or 1 to 7, count nothing


def discreteness_warnings(response: Floats, name: str) -> list[Notice]:
    head = set(response[:_FEWEST_COUNTS].tolist())
    if len(head) > 2 and not all(map(float.is_integer, head)):  # a few rows clear nearly every measurement
        return []
    low, high = response.min(), response.max()
    if len(response) >= 4 and ((response == low) | (response == high)).all():
        message = (
            f"The response {quoted(name)} takes only the values {low:g} and {high:g}. The model is linear "
            "with Gaussian noise, not logistic, so its p-values and intervals are only approximate here. "
            "For a logistic model, use family=binomial."
        )
        return [Notice(code="binary_response", message=message, remedies=[_use("binomial", "logistic")])]
    if len(response) >= _FEWEST_COUNTS and low >= 0 and _looks_like_counts(response, low):
        message = (
            f"The response {quoted(name)} looks like counts: whole numbers from {low:g} to {high:g}. The "
            "model is linear with Gaussian noise of one variance, so its p-values and intervals are only "
            "approximate here. For counts, use family=poisson; for a rating or a score, robust=true."
        )
        return [Notice(code="count_response", message=message, remedies=[_use("poisson", "Poisson")])]
    return []


def _looks_like_counts(response: Floats, low: float) -> bool:
    """Whole numbers that are small, or pile up against zero. A rounded measurement does neither."""
    is_rating = low >= 1 and response.max() <= _LONGEST_SCALE
    if is_rating or not (response == response.round()).all():
        return False
    median = np.median(response)
    return bool(median <= _SMALL_COUNT or (low <= 1 and response.mean() > median))


def _use(family: str, model: str) -> Remedy:
    return Remedy(label=f"Fit a {model} model", options={"family": family, "sigma": None})
