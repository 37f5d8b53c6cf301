"""Which choices go together. Each is asked what it can do and what it needs, never for its name."""

from typing import Any

from core.choice import refuse_foreign_options
from core.conditionings import CONDITIONINGS
from core.errors import OptionError
from core.families import FAMILIES
from core.noise import default_sigma
from core.options.choices import Choices, choices_of
from core.schema import OptionSet
from core.selection import METHODS, named_method

_OF_SOME_FAMILIES = {name for family in FAMILIES.values() for name in family.accepts}


def settle(options: OptionSet) -> dict[str, Any]:
    """The defaults that apply to these options. Raises `OptionError` if they don't go together."""
    choices = choices_of(options)
    refuse_foreign_options(options, "family", choices.family, FAMILIES)
    refuse_foreign_options(options, "method", named_method(options, choices.family.fitting), METHODS)
    refuse_foreign_options(options, "conditioning", choices.conditioning, CONDITIONINGS)
    defaults = {"method": choices.method.name, **_default_sigma(options, choices)}
    for choice in choices:
        defaults |= choice.defaults()
    _check_needs(choices)
    # A method may set a default for an option that only some families have.
    foreign = _OF_SOME_FAMILIES.difference(choices.family.accepts)
    return {name: value for name, value in defaults.items() if value is not None and name not in foreign}


def _default_sigma(options: OptionSet, choices: Choices) -> dict[str, Any]:
    if "sigma" not in choices.family.accepts or choices.noise.is_chosen(options):
        return {}
    return {"sigma": default_sigma(can_be_exact=_allows_unknown_sigma(choices))}


def _allows_unknown_sigma(choices: Choices) -> bool:
    return not (choices.method.needs_rows and choices.conditioning.traces)


def _check_needs(choices: Choices) -> None:
    family, method, noise, conditioning = choices
    family.check_method(method)
    held, can_hold = conditioning.held, method.can_hold
    if (held.order and not can_hold.order) or (held.signs and not can_hold.signs):
        others = [name for name, other in CONDITIONINGS.items() if can_hold.covers(other.held)]
        need = "each term to enter once" if held.signs and not can_hold.signs else "a sequence of moves"
        raise OptionError(
            f"conditioning {conditioning.name} needs {need}, which {method.name} doesn't promise. "
            f"Use {', '.join(others[:-1])} or {others[-1]}.",
            option="conditioning",
        )
    if held.signs and method.caveat():
        raise OptionError(
            f"conditioning {conditioning.name} needs exact regions, which these options don't have. Use "
            "conditioning model.",
            option="conditioning",
        )
    if held.signs and not family.can_hold_signs:
        raise OptionError(
            f"conditioning {conditioning.name} holds the signs of least-squares residuals fixed, which "
            f"family {family.name} doesn't have. Use conditioning model or history.",
            option="conditioning",
        )
    if noise.is_exact_t and not _allows_unknown_sigma(choices):
        raise OptionError(
            "The exact pivot for an unknown sigma doesn't hold after cross-validation, or any other method "
            "that looks at the rows themselves. Give sigma as a number, "
            "use full_model (the default), or use conditioning split.",
            option="sigma",
        )
