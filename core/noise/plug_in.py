"""One variance for all rows, estimated and then treated as known."""

from dataclasses import replace
from typing import TYPE_CHECKING

from core.linear.noise_level import NoiseLevel
from core.noise.model import NoiseModel, freedom
from core.noise.residual import fallback_level, residual_level
from core.records import Noise, Notice

if TYPE_CHECKING:
    from core.selection.problem import Problem


class PlugIn(NoiseModel):
    caveat = "an estimate of sigma is treated as known"

    def plugged_in(self, level: NoiseLevel, source: str) -> NoiseLevel:
        """The level, with the warning that it was estimated from `source`."""
        message = (
            f"Sigma was estimated from {source} and then treated as known, so the tests are approximate."
        )
        return replace(level, warnings=(*level.warnings, Notice(code="sigma_plugged_in", message=message)))


class FullModelSigma(PlugIn):
    name = "full_model"
    needs_full_model = True

    def level(self, problem: "Problem") -> NoiseLevel:
        level = residual_level(problem, "full_model")
        if level is None:
            return fallback_level(problem)
        return self.plugged_in(replace(level, is_rough=True), "the full model")

    def origin(self, noise: Noise) -> str:
        return f"estimated from the full model{freedom(noise)} and treated as known"


class ResponseSigma(PlugIn):
    name = "response_sd"

    def level(self, problem: "Problem") -> NoiseLevel:
        return self.plugged_in(problem.noise, "the response")

    def origin(self, noise: Noise) -> str:
        return "the response's standard deviation, treated as known"
