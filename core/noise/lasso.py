"""One variance for all rows, from the residuals of the cross-validated lasso. It is for wide data."""

from typing import TYPE_CHECKING

from core.data.design import Design
from core.linear.noise_level import NoiseLevel
from core.noise.model import freedom
from core.noise.plug_in import PlugIn
from core.records import Noise
from core.selection.effort import Sizes
from core.selection.lasso import NOISE_FOLDS, walk_seconds
from core.selection.lasso.selectors import DEFAULT_GRID

if TYPE_CHECKING:
    from core.selection.problem import Problem


class LassoSigma(PlugIn):
    name = "lasso"

    def level(self, problem: "Problem") -> NoiseLevel:
        from core.selection.lasso.residual_noise import lasso_level

        return self.plugged_in(lasso_level(problem), "the cross-validated lasso's residuals")

    def seconds(self, design: Design, sizes: Sizes) -> float:
        gram = 4.3e-11 * min(sizes.columns, 2 * sizes.rows) * sizes.rows * sizes.columns
        return (self.options.folds or NOISE_FOLDS) * (gram + 5.5 * len(DEFAULT_GRID) * walk_seconds(sizes))

    def origin(self, noise: Noise) -> str:
        return f"estimated from the cross-validated lasso{freedom(noise)} and treated as known"
