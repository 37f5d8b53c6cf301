"""A variance of its own for each row, or any covariance within each cluster, estimated from the residuals."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from core.choice import Room
from core.data.design import Design
from core.errors import DataError, OptionError
from core.linear.noise_level import NoiseLevel
from core.noise.model import NoiseModel, freedom
from core.noise.residual import fallback_level, residual_level
from core.phrases import counted, quoted
from core.records import Noise, NoiseSource, Notice
from core.runtime.arrays import Floats
from core.schema import OptionSet
from core.selection.effort import Sizes

if TYPE_CHECKING:
    from core.linear.noise_covariance import NoiseCovariance
    from core.linear.refit import Refit
    from core.selection.problem import Problem

_ENOUGH_CLUSTERS = 12  # the fewest for which the validation shows the tests to hold


class Robust(NoiseModel):
    name: ClassVar[NoiseSource] = "robust"
    caveat = "the variances are estimated from the residuals, which holds in large samples"
    is_sandwich = needs_full_model = follows_split = True

    @classmethod
    def is_chosen(cls, options: OptionSet) -> bool:
        return bool(options.robust)

    def defaults(self) -> dict[str, Any]:
        for given in ("sigma", "covariance"):
            if getattr(self.options, given) is not None:
                raise OptionError(
                    f"{self.name} and {given} can't be used together, as {self.name} estimates the noise "
                    f"from the residuals. Remove {given}, or remove {self.name}.",
                    option=given,
                )
        return {}

    def check_design(self, design: Design, room: Room) -> None:
        if room.columns >= len(design.response):
            raise OptionError(
                f"{self.name} needs residuals, but the full model has {room.columns:,} columns (counting any "
                f"intercept) for {counted(len(design.response), 'row')}. Offer fewer features, or remove "
                f"{self.name}.",
                option=self.name,
            )

    def level(self, problem: "Problem") -> NoiseLevel:
        """The selection is that of an unknown sigma. Only half of a split can be too small to estimate it."""
        level = residual_level(problem, "robust")
        return replace(level, is_unknown=True) if level else fallback_level(problem)

    def noise_covariance(self, problem: "Problem", needs_rows: bool) -> "NoiseCovariance":
        from core.linear.leverage import full_basis
        from core.linear.sandwich import Sandwich, UnprojectedSandwich

        sample, full_model = problem.sample, problem.full_model
        assert full_model is not None
        kind = UnprojectedSandwich if needs_rows else Sandwich
        return kind(
            full_basis(sample.matrix, full_model), full_model.residuals, sample.clusters, problem.control
        )

    def simple_variances(self, problem: "Problem", columns: list[int], slopes: Floats) -> Floats:
        from core.linear.sandwich import simple_variances

        return simple_variances(problem.sample, columns, slopes, problem.control)

    def ordinary_covariance(self, problem: "Problem", fit: "Refit") -> "NoiseCovariance":
        from core.linear.leverage import Basis
        from core.linear.sandwich import Sandwich

        basis = Basis(fit.sample.matrix, fit.columns, fit.inverse_factor)
        return Sandwich(basis, fit.residuals(), fit.sample.clusters, problem.control)

    def record(self, problem: "Problem") -> Noise:
        return Noise(source="robust", value=None, df=problem.noise.df)

    def diagnose(self, problem: "Problem", fit: "Refit") -> list[Notice]:
        return []

    def seconds(self, design: Design, sizes: Sizes) -> float:
        """The full model's residuals and leverages, and then each coefficient's sandwich."""
        of_column = 8e-9 + 4e-11 * min(sizes.columns, sizes.rows)
        return sizes.over_rows(of_column * sizes.columns + 2.5e-7 * sizes.size)

    def origin(self, noise: Noise) -> str:
        return f"Standard errors: robust to unequal variances{freedom(noise)}."

    def assumption(self) -> str:
        return "The rows are assumed to be independent, but each may have a variance of its own."


class Clustered(Robust):
    name = "cluster"
    caveat = "the variances are estimated from the residuals, which holds with many clusters"

    @classmethod
    def is_chosen(cls, options: OptionSet) -> bool:
        return options.cluster is not None

    def defaults(self) -> dict[str, Any]:
        if self.options.robust is False:
            raise OptionError(
                "cluster implies robust. Remove robust=false, or remove cluster.", option="robust"
            )
        return {**super().defaults(), "robust": True}

    def check_design(self, design: Design, room: Room) -> None:
        super().check_design(design, room)
        if design.clusters is not None and design.clusters.max() == 0:
            raise DataError(
                f"The cluster column {quoted(str(self.options.cluster))} has one label in all the rows "
                "used. Clustered errors need two clusters or more: name another column, or use robust=true "
                "instead.",
                option="cluster",
                column=self.options.cluster,
            )

    def simple_variances(self, problem: "Problem", columns: list[int], slopes: Floats) -> Floats:
        return np.zeros(len(columns))

    def record(self, problem: "Problem") -> Noise:
        assert problem.sample.clusters is not None
        count = int(np.count_nonzero(np.bincount(problem.sample.clusters)))
        return Noise(source="cluster", value=None, df=count - 1, clusters=count)

    def review(self, noise: Noise) -> list[Notice]:
        if (noise.clusters or 0) >= _ENOUGH_CLUSTERS:
            return []
        message = (
            f"The tests rest on only {counted(noise.clusters or 0, 'cluster')}. With fewer than "
            f"{_ENOUGH_CLUSTERS}, the standard errors are themselves so uncertain that p-values and "
            "intervals can be well off. Treat them as rough, or collect more clusters."
        )
        return [Notice(code="few_clusters", message=message)]

    def seconds(self, design: Design, sizes: Sizes) -> float:
        """Each cluster is left out in turn, of each term's unadjusted fit too."""
        count = 1 if design.clusters is None else int(design.clusters.max()) + 1
        return super().seconds(design, sizes) + count * (2.5e-6 + 1.4e-6 * sizes.columns)

    def origin(self, noise: Noise) -> str:
        clusters = counted(noise.clusters or 0, "cluster")
        return f"Standard errors: robust, with {clusters} of {self.options.cluster}{freedom(noise)}."

    def assumption(self) -> str:
        return "The clusters are assumed to be independent. Within one, rows may vary together in any way."
