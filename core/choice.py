"""What every family, method, noise model and conditioning declares about itself.

Declarations are light: they load Numba and SciPy only inside the functions that compute, so that a process
which only validates requests or renders results starts quickly.
"""

from collections.abc import Mapping
from itertools import chain
from operator import attrgetter
from typing import Any, ClassVar, NamedTuple

from pydantic import BaseModel

from core.data.design import Design, Term
from core.errors import OptionError
from core.phrases import quoted
from core.schema import OptionSet


class Room(NamedTuple):
    """How much a selection has to work with."""

    rows: int
    where: str  # which rows those are, to follow their count in a message; empty for all
    columns: int  # of the full model, with any intercept
    fixed_columns: int  # those in every model
    free_terms: int
    can_saturate: bool = False  # whether a model that fits every row still has a likelihood to go by


class Source(NamedTuple):
    """A paper to cite."""

    authors: str
    year: int
    work: str

    def __str__(self) -> str:
        return f"{self.authors} ({self.year}). {self.work}."


class Choice:
    """One value of one of the four choices of an analysis, bound to a request's options."""

    name: ClassVar[str]
    accepts: ClassVar[tuple[str, ...]] = ()
    """Its own options. One is refused unless the value chosen lists it."""
    counterparts: ClassVar[Mapping[str, str]] = {}
    """For an option that it refuses, its own that does that job."""
    sources: ClassVar[tuple[Source, ...]] = ()
    """What the tests rest on with this choice, besides the homotopy."""

    def __init__(self, options: OptionSet) -> None:
        self.options = options

    def defaults(self) -> dict[str, Any]:
        """Values for options that were not given. Raises `OptionError` if one is needed, or two clash."""
        return {}

    def check_design(self, design: Design, room: Room) -> None:
        """Raise an `InputError` for what the counts of rows and terms rule out, before anything is queued."""

    def refuse_together(self, *names: str) -> None:
        clash = [name for name in names if getattr(self.options, name) is not None]
        if len(clash) > 1:
            raise OptionError(f"{' and '.join(clash)} can't be used together: give one.", option=clash[-1])


def refuse_foreign_options(
    options: BaseModel, kind: str, chosen: Choice, kin: Mapping[str, type[Choice]]
) -> None:
    """Raise `OptionError` for an option that belongs to another choice of this `kind`."""
    of_any = chain.from_iterable(map(attrgetter("accepts"), kin.values()))
    for name in sorted(options.model_fields_set.intersection(of_any).difference(chosen.accepts)):
        if getattr(options, name) is not None:
            owners = [owner for owner, choice in kin.items() if name in choice.accepts]
            instead = chosen.counterparts.get(name)
            fix = f"Give {instead} instead" if instead else f"Remove {name}"
            raise OptionError(
                f"{name} applies to {kind} {' or '.join(owners)}, but the {kind} here is {chosen.name}. "
                f"{fix}, or change the {kind}.",
                option=name,
            )


def require_single_columns(design: Design, option: str, value: str, instead: str) -> None:
    """Refuse `option`=`value` if a term that is open to selection has several columns."""
    for term in (design.terms[index] for index in (design.widths > 1).nonzero()[0]):
        if not term.forced:
            raise OptionError(
                f"{option} {value} needs terms of one column, but {_size_of(term)}. Use {instead}, or force "
                "or exclude it.",
                option=option,
                column=term.name,
            )


def _size_of(term: Term) -> str:
    if term.levels:
        return f"factor {quoted(term.name)} has {len(term.levels)} levels"
    return f"{quoted(term.name)} has {term.width}"
