"""The noise models, a module each: how the statistics vary. `model.py` says what one must declare."""

from core.noise.covariance import Covariance
from core.noise.estimates import OfFit, OfImputations
from core.noise.known import Known
from core.noise.lasso import LassoSigma
from core.noise.likelihood import Likelihood
from core.noise.model import NoiseModel
from core.noise.plug_in import FullModelSigma, ResponseSigma
from core.noise.robust import Clustered, Robust
from core.noise.unknown import Unknown
from core.schema import OptionSet

__all__ = ["NOISE_MODELS", "NoiseModel", "default_sigma", "noise_model_of"]

NOISE_MODELS: dict[str, type[NoiseModel]] = {
    each.name: each
    for each in (
        OfFit,
        OfImputations,
        Clustered,
        Robust,
        Covariance,
        Known,
        Unknown,
        FullModelSigma,
        ResponseSigma,
        LassoSigma,
        Likelihood,
    )
}


def default_sigma(*, can_be_exact: bool) -> str:
    """`can_be_exact`: whether the selection leaves the exact t pivot valid."""
    return (Unknown if can_be_exact else FullModelSigma).name


def noise_model_of(options: OptionSet) -> NoiseModel:
    """The first that the options ask for. Without one, the family's likelihood sets the variances."""
    return next((each for each in NOISE_MODELS.values() if each.is_chosen(options)), Likelihood)(options)
