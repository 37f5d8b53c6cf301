"""The public entry points. Numba and SciPy are slow to load, so they wait until an analysis needs them."""

from collections.abc import Sequence
from typing import Any

from core.data.design import Design
from core.errors import OptionError
from core.options import Options, parse_options
from core.pipeline import run
from core.prepare import prepare
from core.result import Result
from core.runtime.control import Control


def analyze(
    X: Any = None,
    y: Any = None,
    options: Options | None = None,
    *,
    feature_names: Sequence[str] | None = None,
    missing_values: Any = None,
    control: Control | None = None,
    **keywords: Any,
) -> Result:
    """Select a regression model, and test its coefficients in a way that accounts for the selection.

    Each estimate ηᵀy is tested against its law given that the procedure selected what it did: a normal or
    Student's t, truncated to the values at which the selection stays the same.

    Args:
        X: An n×p array, with `y`. Or a table, with the option `target`: a mapping of columns, a list of rows
            as mappings, or a pandas or Polars frame. Or nothing, with the option `fit`.
        y: The n responses, when `X` is an array.
        options: An `Options`, which may also stand in place of `y`. Keywords override it.
        feature_names: Names for the columns of an array. Default: x1, x2, ...
        missing_values: What marks a missing value, such as -999: one mark, or a list.
        control: To cap threads, follow progress or stop the work.
        **keywords: The fields of `Options`. With none, the selection is that of R's `step()`.

    Returns:
        The selected terms, and each coefficient's selective and naive figures. Read its `warnings` too.

    Raises:
        InputError: The data or options can't be analysed. The message says what to change.
        NumericalError: A self-check failed.

    References:
        Sugiyama, Duy and Takeuchi (2021). More Powerful and General Selective Inference for Stepwise Feature
        Selection using the Homotopy Method. arXiv:2012.13545.

    Example:
        >>> from numpy.random import default_rng
        >>> X = (rng := default_rng(1)).standard_normal((50, 8))
        >>> result = analyze(X, 2 * X[:, 2] + rng.standard_normal(50), steps=2)
        >>> [(c.name, c.p_value < 0.05) for c in result.coefficients]
        [('x3', True), ('x8', False)]
    """
    y, values = merge_options(y, options, keywords)
    options = parse_options(values)
    design = prepare(X, y, options=options, feature_names=feature_names, missing_values=missing_values)
    return solve(design, control)


def merge_options(y: Any, options: Any, keywords: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """Sort out the arguments of `analyze`: the true `y`, and every option as a keyword."""
    if isinstance(y, Options) and options is None:
        y, options = None, y
    if not isinstance(options, Options | None):
        raise OptionError("options takes an Options. Give other options as keywords.", option="options")
    return y, {**(options.given() if options else {}), **keywords}


def solve(design: Design, control: Control | None = None) -> Result:
    """`analyze`, for a design that is already validated."""
    return run(design, control or Control())
