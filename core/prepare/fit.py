"""From the option `fit` to a design, whose rows stand for the estimates."""

from collections import Counter
from typing import Any, NoReturn

import numpy as np

from core.data.design import Design
from core.data.estimates import deficiency_of, wald_rows
from core.data.limits import Limits
from core.errors import DataError, OptionError
from core.notices import notice_about
from core.phrases import counted, listed, quoted
from core.prepare.dummies import with_dummy_levels
from core.prepare.feasibility import check_feasible
from core.prepare.fit_terms import terms_of
from core.records import Remedy
from core.runtime.arrays import Floats
from core.schema import OptionSet

_INTERCEPTS = ("(intercept)", "intercept", "const", "_cons", "(constant)")
_ASYMMETRY = 1e-6  # of a correlation
_LARGEST_Z = 1e9
_ERRORS = (1e-100, 1e100)  # their squares and reciprocals must leave room to compute


def design_of_fit(data: Any, y: Any, options: OptionSet, limits: Limits | None) -> Design:
    require_no_data(data, y)
    fit = options.fit or {}
    _check_sizes(fit, limits)
    layout = terms_of(fit, options)
    names = [fit["names"][place] for place in layout.entries]
    estimates = np.array(fit["estimates"])[layout.entries]
    covariance = np.array(fit["covariance"])[np.ix_(layout.entries, layout.entries)]
    _check_numbers(estimates, covariance, names)
    rows = wald_rows(estimates, _checked_covariance(covariance, names))
    intercepts = [term.name for term in layout.terms if term.name.lower() in _INTERCEPTS and not term.forced]
    without_covariance = {name: field for name, field in fit.items() if name != "covariance"}
    warnings = notice_about(
        "intercept_offered",
        intercepts,
        "{} looks like an intercept, but was offered for selection like any term. To keep it in every "
        "model, name it in fit.nuisance, or in force.",
        Remedy(label="Keep the intercept in every model", options={"force": intercepts}),
    )
    design = Design(
        # Without its column, an entry is held at zero in every model.
        values=rows.values[:, : sum(term.width for term in layout.terms)],
        response=rows.response,
        weights=rows.weights,
        terms=layout.terms,
        options=options.model_copy(update={"fit": without_covariance}),
        warnings=tuple(warnings),
        response_name="a fitted model",
    )
    design = with_dummy_levels(design, fit.get("terms", {}), limits)
    check_feasible(design, limits)
    return design


def require_no_data(data: Any, y: Any) -> None:
    if data is not None or y is not None:
        raise OptionError("fit takes the place of data. Give one of the two.", option="fit")


def _refuse(message: str, name: str | None = None) -> NoReturn:
    raise DataError(message, option="fit", column=name and name[:100])


def _check_sizes(fit: dict[str, Any], limits: Limits | None) -> None:
    names, count = fit["names"], len(fit["names"])
    if len(fit["estimates"]) != count:
        _refuse(
            f"fit has {counted(count, 'name')} and {counted(len(fit['estimates']), 'estimate')}. Give one "
            "name for each estimate."
        )
    if limits:
        limits.check_shape(count, count, "The fit's covariance")
        limits.check_names([*names, *fit.get("terms", ())], "A name in the fit")
    for name, times in Counter(names).items():
        if times > 1 or not name.strip():
            fault = f"names {quoted(name)} {times} times" if name.strip() else "has a blank name"
            _refuse(f"fit {fault}. Give each estimate a name of its own.", name)
    whole = f"Give the whole {count} × {count} matrix, in the order of names, as R's vcov() does."
    if (covariance := fit.get("covariance")) is None:
        _refuse(f"fit needs covariance. {whole}")
    if len(covariance) != count:
        _refuse(
            f"fit has {counted(count, 'estimate')}, but its covariance has "
            f"{counted(len(covariance), 'row')}. {whole} If that has rows for further parameters, list those "
            "too, and name them in nuisance."
        )
    for name, row in zip(names, covariance, strict=True):
        if len(row) != count:
            _refuse(
                f"In fit's covariance, the row of {quoted(name)} has {counted(len(row), 'number')}, and not "
                f"{count}. {whole} Standard errors or variances alone are not enough.",
                name,
            )


def _check_numbers(estimates: Floats, covariance: Floats, names: list[str]) -> None:
    variances = covariance.diagonal()
    for name, estimate, variance in zip(names, estimates.tolist(), variances.tolist(), strict=True):
        if not np.isfinite([estimate, variance]).all():
            _refuse(
                f"In fit, the estimate or the variance of {quoted(name)} is missing or infinite, as for an "
                "aliased column. Name it in nuisance, or fit the model without it.",
                name,
            )
        if variance <= 0:
            _refuse(
                f"fit's covariance is not positive definite: the variance of {quoted(name)} is {variance:g}. "
                "If it was rounded, send every digit (digits = NA in jsonlite). If it is a reference level "
                "or was held fixed, name it in nuisance.",
                name,
            )
        if not _ERRORS[0] < variance**0.5 < _ERRORS[1] or abs(estimate) > _LARGEST_Z * variance**0.5:
            _refuse(
                f"In fit, {quoted(name)} has an estimate of {estimate:g} with a variance of {variance:g}, "
                "which is too extreme to compute with. Check both, or rescale its column.",
                name,
            )
    if not np.isfinite(covariance).all():
        first, second = (names[place] for place in np.argwhere(~np.isfinite(covariance))[0])
        _refuse(
            f"In fit, the covariance of {quoted(first)} and {quoted(second)} is missing or infinite. Give "
            "the whole matrix, with both of its triangles.",
            first,
        )
    if (np.abs(estimates) < np.sqrt(variances) / _LARGEST_Z).all():
        _refuse("Every estimate in fit is zero, so there is nothing to select. Check that they are right.")


def _checked_covariance(covariance: Floats, names: list[str]) -> Floats:
    errors = np.sqrt(covariance.diagonal())
    with np.errstate(over="ignore"):
        correlations = np.clip(covariance / errors / errors[:, None], -1e9, 1e9)
    row, column = divmod(int(np.abs(correlations - correlations.T).argmax()), len(names))
    if abs(correlations[row, column] - correlations[column, row]) > _ASYMMETRY:
        is_triangle = not (np.triu(covariance, 1).any() and np.tril(covariance, -1).any())
        cause = "Only one triangle is filled in" if is_triangle else "Its rows may be in another order"
        _refuse(
            f"fit's covariance is not symmetric: for {quoted(names[row])} and {quoted(names[column])} it has "
            f"both {covariance[row, column]:.8g} and {covariance[column, row]:.8g}. {cause}: give the whole "
            "matrix, with its rows and columns in the order of names.",
            names[row],
        )
    row, column = divmod(int(np.abs(correlations).argmax()), len(names))
    if abs(correlations[row, column]) > 1 + _ASYMMETRY:
        _refuse(
            f"fit's covariance is not positive definite: it gives {quoted(names[row])} and "
            f"{quoted(names[column])} a correlation of {correlations[row, column]:.4g}. Check that its "
            "diagonal holds variances, and that no digit was rounded away.",
            names[row],
        )
    covariance = (covariance + covariance.T) / 2
    if deficiency := deficiency_of(covariance, names):
        cause = (
            "has no variance. Those columns are collinear, or a sandwich has fewer clusters than estimates: "
            "fit a smaller model"
            if deficiency.is_singular
            else "has a negative variance. If the numbers were rounded, send every digit (digits = NA in "
            "jsonlite); otherwise the model may not have converged"
        )
        _refuse(
            f"fit's covariance is not positive definite: a combination of {listed(deficiency.names)} "
            f"{cause}.",
            deficiency.names[0],
        )
    return covariance
