"""The selected model's ordinary fit, as a record that can predict without the data."""

from typing import Any

import numpy as np

from core.data.coding import Place, coding_of, columns_at, places_of
from core.data.design import Design
from core.data.layout import INTERCEPT, Layout
from core.families.links import Link
from core.families.links.link import typical_row
from core.families.study import ModelFit
from core.records.model import Model


def model_of(design: Design, link: Link, layout: Layout, fit: ModelFit) -> Model:
    """The coefficients come in the table's order, as a result's do."""
    columns = fit.columns.tolist()
    first = int(layout.has_intercept and columns[:1] == [0])
    found = places_of(layout, columns[first:])
    order = np.array(
        [*range(first), *(first + index for index in sorted(range(len(found)), key=found.__getitem__))],
        np.int64,
    )
    places, coefficients = sorted(found), fit.coefficients[order]
    return Model(
        link=link.name,
        predicts=link.predicts,
        names=[INTERCEPT.name] * first + [design.terms[term].column_name(place) for term, place in places],
        coefficients=coefficients.tolist(),
        covariance=None if fit.covariance is None else or_null(fit.covariance.take(order, 0).take(order, 1)),
        coding=coding_of(design, places),
        **(_baseline(design, link, places, coefficients) if link.is_relative else {}),
    )


def or_null(values: np.ndarray) -> Any:
    """As lists, with None for what is not finite."""
    is_finite = np.isfinite(values)
    return (values if is_finite.all() else np.where(is_finite, values, np.array(None))).tolist()


def _baseline(design: Design, link: Link, places: list[Place], coefficients: np.ndarray) -> dict[str, Any]:
    columns = columns_at(design, places)
    means, offset = typical_row(design, columns)
    predictor = (columns - means) @ coefficients + (0.0 if design.offset is None else design.offset - offset)
    return {"centre": float(means @ coefficients) + offset, **link.baseline(design, predictor)}
