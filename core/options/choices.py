"""From options to the four choices that they name."""

from typing import NamedTuple

from core.conditionings import Conditioning, conditioning_of
from core.families import Family, family_of
from core.noise import NoiseModel, noise_model_of
from core.schema import OptionSet
from core.selection import Method, method_of


class Choices(NamedTuple):
    family: Family
    method: Method
    noise: NoiseModel
    conditioning: Conditioning


def choices_of(options: OptionSet) -> Choices:
    family = family_of(options)
    return Choices(
        family, method_of(options, family.fitting), noise_model_of(options), conditioning_of(options)
    )
