"""The conditionings: how the tests allow for the selection. `conditioning.py` says what one must declare."""

from core.conditionings.carve import Carve
from core.conditionings.conditioning import Conditioning
from core.conditionings.full import Full
from core.conditionings.history import History, HistorySigns, Signs
from core.conditionings.hybrid import Hybrid
from core.conditionings.model import Model
from core.conditionings.split import Split
from core.schema import OptionSet

__all__ = ["CONDITIONINGS", "Conditioning", "conditioning_of"]

CONDITIONINGS: dict[str, type[Conditioning]] = {
    each.name: each for each in (Model, Hybrid, Carve, Split, History, Signs, HistorySigns)
}


def conditioning_of(options: OptionSet) -> Conditioning:
    """The first that the options ask for. An estimand of its own goes before a conditioning's name."""
    kinds: list[type[Conditioning]] = [Full, *CONDITIONINGS.values()]
    return next(each for each in kinds if each.is_chosen(options))(options)
