"""Information criteria: −2 times the log-likelihood, plus a cost for a model's size."""

import math
from typing import Any, NamedTuple

import numpy as np

from core.data.outlook import Outlook
from core.fits import Fits
from core.runtime.arrays import Floats
from core.schema import OptionSet

_NAMES = {"aic": "AIC", "bic": "BIC", "aicc": "AICc"}
_BARRED = 1e200  # the cost of a model for which AICc is not defined


class Criterion(NamedTuple):
    name: str | None
    penalty: float | None = None  # R's k, in place of a name

    @classmethod
    def of(cls, options: OptionSet) -> "Criterion":
        return cls(options.criterion, options.penalty)

    @property
    def label(self) -> str:
        return _NAMES.get(self.name or "", "Criterion")

    @property
    def is_linear(self) -> bool:
        """Whether every degree of freedom costs the same."""
        return self.name != "aicc"

    def per_degree(self, size: int) -> float:
        return self.penalty or (math.log(size) if self.name == "bic" else 2.0)

    def likely_kept(self, outlook: Outlook) -> np.ndarray:
        """For the forecast: a mask of the terms that are worth their cost."""
        return outlook.adjusted > self.per_degree(max(int(outlook.rows), 2)) * outlook.widths

    def cost(self, fits: Fits, ranks: Any) -> Floats:
        """Of models with so many coefficients. AICc is Hurvich and Tsai's (1989)."""
        if self.is_linear:
            return self.per_degree(fits.size) * (np.asarray(ranks) + fits.further_intercepts)
        count = np.asarray(ranks) + fits.nuisance_count
        spare = fits.size - count - 1
        return np.where(spare > 0, 2 * count * fits.size / np.maximum(spare, 1), _BARRED * (count + 1))

    def value(self, fits: Fits, model: int, at: Floats) -> Floats:
        return fits.misfit(model, at) + self.cost(fits, fits.models.rank(model))
