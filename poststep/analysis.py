"""`analyze`, for files as well as for data in memory."""

from collections.abc import Sequence
from typing import Any

import core
from core import Control, Options, Result
from core.analysis import merge_options
from core.data.table import Table
from core.prepare.sources import is_file
from poststep.installation import require_own


def analyze(
    X: Any = None,
    y: Any = None,
    options: Options | None = None,
    *,
    feature_names: Sequence[str] | None = None,
    control: Control | None = None,
    **settings: Any,
) -> Result:
    """Select a model, and test its coefficients in a way that accounts for the selection.

    Each estimate is tested against its law given that the procedure selected what it did. With no option but
    the response, the selection is that of R's `step()`.

    Args:
        X: A table, with the option `target`: a pandas or Polars frame, a mapping of columns, a list of rows,
            a `Table`, or a file as `read_table` takes it. Or an n×p array, with `y`. Or nothing, with the
            option `fit`: any model's estimates and covariance, or a fitted model of statsmodels or lifelines.
        y: The n responses, when `X` is an array.
        options: Options that were built beforehand; with a table, they may take the place of `y`. A
            keyword overrides the one of its name.
        feature_names: Names for the columns of an array. Default: x1, x2, ...
        control: To cap threads, follow progress or stop the work.
        **settings: The fields of `Options`, `missing_values`, and for a file any keyword of `read_table`.

    Returns:
        The selected model. Print it for a summary, and read its `warnings`.

    Raises:
        InputError: The data or options can't be analysed. The message says what to change.
        NumericalError: A self-check failed, so no number is given.
        Stopped: `control.stop` was called.

    Example:
        >>> result = analyze("examples/diabetes.csv", target="progression", steps=3)
        >>> [(c.name, round(c.p_value, 3)) for c in result.coefficients if c.p_value > 0.01]
        [('bp', 0.015)]
    """
    y, settings = merge_options(y, options, settings)
    if is_file(settings.get("predict")) or isinstance(settings.get("predict"), Table):
        require_own("service")
        from service.tables.files import new_rows_of

        settings["predict"] = new_rows_of(settings["predict"], settings)
    if is_file(X):
        require_own("service")
        from service.tables import ReadOptions
        from service.tables.files import load, table_of

        X = table_of(load(X), settings)
        settings = {name: value for name, value in settings.items() if name not in ReadOptions.model_fields}
    return core.analyze(X, y, feature_names=feature_names, control=control, **settings)
