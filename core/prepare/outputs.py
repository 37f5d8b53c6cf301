"""The options that add to a result: what can be refused at once, and the rows to predict for."""

import numpy as np

from core.data.coding import coding_of, columns_at
from core.data.design import Design, Place
from core.errors import DataError, OptionError
from core.options import Choices
from core.prepare.new_rows import NewRows, code_rows, strata_of
from core.prepare.sources import as_table


def check_outputs(design: Design, choices: Choices) -> None:
    options = design.options
    for name in ("predict", "resamples"):
        if getattr(options, name) is not None and choices.family.link is None:
            raise OptionError(
                f"{name} needs a model of rows, which this analysis lacks. Remove it.", option=name
            )
    if options.predict is not None:
        if choices.conditioning.needs_full_model:
            raise OptionError(
                "predict is about the selected model, which estimand full doesn't test. Remove estimand, "
                "and for bounded intervals use conditioning hybrid. Or remove predict: the result's own "
                "predict method needs neither.",
                option="predict",
            )
        offered_rows(
            design, [(term, place) for term, each in enumerate(design.terms) for place in range(each.width)]
        )
    if options.resamples and options.covariance is not None and options.covariance.ndim == 2:
        raise OptionError(
            "resamples draws rows as if they were unrelated, but covariance ties them together. Name the "
            "groups of related rows in cluster instead, or give one variance for each row.",
            option="resamples",
        )


def offered_rows(design: Design, places: list[Place]) -> NewRows:
    """The option `predict`, in these columns. One that is zero throughout the data needn't be given."""
    needed = np.asarray(columns_at(design, places).any(axis=0))
    coding = coding_of(design, [place for place, is_needed in zip(places, needed, strict=True) if is_needed])
    assert coding is not None
    try:
        rows = code_rows(coding, table := as_table(design.options.predict))
        strata_of(design.strata_labels, table)
    except DataError as error:
        error.faults = [fault.model_copy(update={"option": "predict"}) for fault in error.faults]
        raise
    matrix = np.zeros((len(rows.matrix), len(places)))
    matrix[:, needed] = rows.matrix
    return rows._replace(matrix=matrix)
