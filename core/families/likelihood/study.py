"""The `Study` of a response that is fitted by maximum likelihood."""

import math
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from core.data.models import model_of, terms_of
from core.errors import DataError, NumericalError, OptionError
from core.families.family import Task
from core.families.fitted import fit_of
from core.families.full_estimand import undefined_in_full
from core.families.likelihood.diagnostics import (
    few_events_warnings,
    overdispersion_warnings,
    split_warnings,
    thin_sandwich_warnings,
    untested_warnings,
)
from core.families.likelihood.wald import Wald
from core.families.naive import fit_and_tests
from core.families.residual_plot import plotted_rows, residual_plot
from core.families.statistics import selected_columns, statistics_of
from core.families.study import Estimates, ModelFit, NaiveTest, OrdinaryFit
from core.families.thin_rows import ThinRows
from core.fits.likelihood import Observations
from core.likelihood.maximum import Maximum
from core.likelihood.outcomes import Outcome
from core.likelihood.profiles import signed_root
from core.likelihood.rows import Rows, make_rows, standardised_columns
from core.likelihood.sandwich import cluster_scores
from core.linear.equations import rank_bound
from core.linear.full_model import independent_among, independent_columns
from core.linear.leverage import full_basis
from core.linear.refit import Refit, refit
from core.linear.sandwich import Sandwich
from core.linear.warnings import column_warnings, model_warnings
from core.records import Noise, Notice
from core.runtime.arrays import Floats, Integers
from core.selection.likelihood_search import scanned
from core.selection.procedure import Procedure, Selection

_LEAST_INFORMATIVE_SHARE = 0.8  # of the rows in the full model, for its noise to stand for the data's


def make_study(task: Task, kind: type[Outcome], rows: Integers | None) -> "LikelihoodStudy":
    design = task.design
    outcome = kind(design, np.arange(len(design.response)) if rows is None else rows)
    if outcome.scarcer_outcomes <= 0:
        raise DataError(
            f"One half of the split has no {outcome.scarcer_kind}, so no "
            "model can be fitted to it. These data are too few to split: use conditioning model or hybrid.",
            option="conditioning",
        )
    return LikelihoodStudy(task, make_rows(design, outcome, task.needs_full_model, task.control))


class LikelihoodStudy:
    """A perturbed study has an `origin`, whose standard errors it shares but for the factor `inflation`."""

    selection_note = ""

    def __init__(
        self, task: Task, rows: Rows, origin: "LikelihoodStudy | None" = None, inflation: float = 1.0
    ) -> None:
        self._task, self._rows, self.layout = task, rows, rows.sample
        self._perturbed_from, self._inflation = origin, inflation
        self._maxima: dict[int, Maximum] = {}
        self._shapes: dict[int, Refit] = {}

    @property
    def size(self) -> int:
        return self._rows.outcome.size

    @property
    def full_rank(self) -> int:
        _, full_model, aliased = self._rows.equations
        return rank_bound(self.layout, full_model, aliased)

    @property
    def warnings(self) -> list[Notice]:
        rows, by_strata = self._rows, self._task.design.strata is not None
        return [
            *column_warnings(self.layout, rows.equations.aliased, by_strata=by_strata),
            *few_events_warnings(
                rows,
                in_full=self._task.in_full,
                is_sandwich=self._task.noise.is_sandwich,
            ),
        ]

    def select(self) -> Procedure:
        observations, held = Observations(self._task.design, self._rows, self._inflation**2), self._task.held
        selector = self._task.method.selector()
        return selector.on_likelihood(observations, held) or scanned(selector, observations, held)

    def estimate(self, selection: Selection, *, held_out: bool = False) -> Estimates:
        task, origin = self._task, self._perturbed_from or self
        columns, in_full = selected_columns(self.layout, selection), task.in_full and not held_out
        undefined, warnings = self._undefined_in_full(columns) if in_full else (set(), [])
        model = self._rows.models.all_terms if in_full else self._model(selection)
        fit, shape, thin = self._maximum(model), origin._shape(model), self._thin_rows(model)
        wald = origin._wald(model, own_residuals=held_out, perturbed=(fit.coefficients, self._inflation))
        statistics = statistics_of(wald, selection, task.contrasts, thin, undefined)
        coefficients = {c: each for c, each in statistics.coefficients.items() if c not in undefined}
        warnings += [
            *model_warnings(shape, [column for column in columns if column not in undefined]),
            *untested_warnings(task.design, self.layout, coefficients),
            *origin._cluster_warnings(model),
            *(thin.warnings(statistics, task.contrasts) if thin else ()),
            *(split_warnings(self._rows.outcome) if held_out else ()),
        ]
        if task.noise.is_sandwich and origin is self:
            plain = statistics_of(Wald(fit, shape, None, self._df, traced=False), selection, ())
            warnings += thin_sandwich_warnings(self._rows, coefficients, plain.coefficients)
        return Estimates(statistics, self._intercept(fit), self._noise, warnings)

    def testable_in_full(self, columns: list[int]) -> list[int]:
        try:
            undefined, _ = self._undefined_in_full(columns)
            fit = self._maximum(self._rows.models.all_terms)
        except (OptionError, NumericalError):
            return []
        finite = fit.columns[fit.information.directions.are_finite(np.eye(len(fit.columns)))]
        return [column for column in columns if column in finite and column not in undefined]

    def describe(self, selection: Selection) -> OrdinaryFit:
        model, outcome = self._model(selection), self._rows.outcome
        fit, wald = self._maximum(model), self._wald(model, own_residuals=True)
        empty = self._rows.curves().fit(int(self.layout.has_intercept), 0.0)
        explained = outcome.explained(fit.deviance, empty.deviance)
        shown, is_sandwich = plotted_rows(len(outcome.rows)), self._task.noise.is_sandwich
        details, doubts = outcome.describe(fit, is_sandwich)
        return OrdinaryFit(
            *fit_and_tests(wald, selection, self._task.contrasts, self._task.design.options.confidence),
            r_squared=None if explained is None else max(explained, 0.0),
            residuals=residual_plot(fit.work.predictor[shown], outcome.plotted_residuals(fit.work)[shown]),
            events=round(outcome.events, 6) if outcome.counts_events else None,
            warnings=doubts + ([] if is_sandwich else overdispersion_warnings(fit)),
            details=details,
        )

    def fit(self, selection: Selection, *, with_errors: bool = True) -> ModelFit:
        model = self._model(selection)
        # A maximum holds several arrays of the rows, and every term may be fitted alone: so keep no new one.
        study = self if model in self._maxima else LikelihoodStudy(self._task, self._rows)
        if with_errors:
            return fit_of(study._wald(model, own_residuals=True))
        return fit_of(Wald(study._maximum(model), study._shape(model), None, self._df, traced=False))

    def simple_tests(self, terms: list[int]) -> dict[int, NaiveTest]:
        """A likelihood has no closed form."""
        return {}

    def perturbed(self, multiple: float, random: np.random.Generator) -> "LikelihoodStudy":
        """The draw is the offset −X·δ, where δ varies as the full model's coefficients do."""
        full = self._full_for_noise()
        if self._task.noise.is_sandwich:
            scores = cluster_scores(full, full.columns)
            draw = full.information.solve(scores @ random.standard_normal(scores.shape[1]))
        else:
            draw = full.information.root @ random.standard_normal(full.information.root.shape[1])
        rows = self._rows.shifted(-multiple * self._rows.combine(full.columns, draw))
        return LikelihoodStudy(self._task, rows, self, math.hypot(1, multiple))

    def _model(self, selection: Selection) -> int:
        """Columns that were selected on other rows may not all add rank here."""
        rows = self._rows
        if selection.columns is None:
            return model_of(selection.terms)
        columns = independent_among(rows.sample.matrix, np.array(selection.columns, np.int64), rows.control)
        return rows.models.of_columns(columns.tolist())

    def _maximum(self, model: int) -> Maximum:
        if model not in self._maxima:
            self._maxima[model] = Maximum(self._rows, model)
        return self._maxima[model]

    def _shape(self, model: int) -> Refit:
        if model not in self._shapes:
            rows = self._rows
            terms, gram = terms_of(model & rows.models.all_terms), rows.equations.system.gram
            columns = np.array(rows.models.single_columns(model), np.int64)
            if len(columns) == 0:
                columns = independent_columns(gram, terms, rows.control)
            self._shapes[model] = refit(rows.sample, gram, terms, columns, rows.control)
        return self._shapes[model]

    def _wald(
        self, model: int, *, own_residuals: bool, perturbed: tuple[Floats, float] | None = None
    ) -> Wald:
        """Only the naive figures come without `perturbed`."""
        fit, residuals = self._maximum(model), None
        if self._task.noise.is_sandwich:
            # Where the full model is separated its residuals vanish, and would hide the noise.
            full = fit if own_residuals else self._maximum(self._rows.models.all_terms)
            residuals = fit if full.is_separated else full
        shape, naive = self._shape(model), perturbed is None
        return Wald(
            fit, shape, residuals, self._df, traced=not own_residuals, perturbed=perturbed, naive=naive
        )

    def _thin_rows(self, model: int) -> ThinRows | None:
        outcome, control, is_sandwich = self._rows.outcome, self._rows.control, self._task.noise.is_sandwich
        shape = (self._perturbed_from or self)._shape(model)
        if not outcome.is_skewed_by_few_events:
            return ThinRows(shape, control, is_sandwich) if is_sandwich else None
        if len(outcome.rows) < len(outcome.given_rows):
            sample = standardised_columns(self._task.design, outcome, outcome.given_rows)
            columns = independent_among(sample.matrix, shape.columns, control)
            shape = refit(sample, shape.gram, shape.terms, columns, control)
        share = outcome.size / len(outcome.given_rows)
        return ThinRows(shape, control, is_sandwich, share, partial(signed_root, self._maximum(model)))

    def _undefined_in_full(self, columns: list[int]) -> tuple[set[int], list[Notice]]:
        system, full_model, _ = self._rows.equations
        return undefined_in_full(self.layout, system, full_model, columns)

    def _full_for_noise(self) -> Maximum:
        least_squares = self._rows.equations.full_model
        if least_squares and least_squares.residual_df:
            full = self._maximum(self._rows.models.all_terms)
            if not full.is_separated or full.informative_share >= _LEAST_INFORMATIVE_SHARE:
                return full
        raise OptionError(
            "The selection can't be randomised: the model of all the terms predicts much of the response "
            "perfectly (separation), so it doesn't show how large the noise is. Offer fewer features, or use "
            "conditioning hybrid.",
            option="conditioning",
        )

    @cached_property
    def _noise(self) -> Noise:
        if (clusters := self.layout.clusters) is None:
            return Noise(
                source="robust" if self._task.noise.is_sandwich else "likelihood", value=None, df=None
            )
        count = int(np.count_nonzero(np.bincount(clusters)))
        if count < 2:
            raise DataError(
                "The rows that inform the tests all lie in one cluster. Clustered errors need two or more.",
                option="cluster",
            )
        return Noise(source="cluster", value=None, df=count - 1, clusters=count)

    @property
    def _df(self) -> float:
        return float(self._noise.df or math.inf)

    def _cluster_warnings(self, model: int) -> Sequence[Notice]:
        """Which columns single out a cluster is a matter of the design, so least squares can tell."""
        sample, full_model = self.layout, self._rows.equations.full_model
        if sample.clusters is None or full_model is None or full_model.residual_df == 0:
            return []
        basis = full_basis(sample.matrix, full_model)
        return (
            Sandwich(basis, full_model.residuals, sample.clusters, self._rows.control)
            .at(self._shape(model))
            .warnings
        )

    def _intercept(self, fit: Maximum) -> float | None:
        sample = self.layout
        if not (sample.has_intercept and self._rows.outcome.fits_intercept):
            return None
        weights = ((fit.columns == 0) - sample.centres[fit.columns]) / sample.scales[fit.columns]
        if not fit.information.directions.are_finite(weights[None])[0]:
            return None
        return self._rows.baseline + float(weights @ fit.coefficients)
