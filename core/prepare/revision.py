"""Whether a request would still be accepted with other options, as far as its design tells."""

from collections.abc import Collection
from dataclasses import replace

from core.data.columns import same_name
from core.data.design import Design, Term
from core.errors import OptionError
from core.prepare.feasibility import check_feasible
from core.prepare.formula.syntax import parse_formula
from core.prepare.formula.tree import names_in
from core.schema import OptionSet


def check_revision(design: Design, options: OptionSet) -> None:
    """Raise an `InputError` if it would not. Lists of columns may have grown, but not shrunk."""
    if options.imputation != design.options.imputation:  # the rows would be read in another way
        return
    excluded, forced = (
        set(getattr(options, name) or ()).difference(getattr(design.options, name) or ())
        for name in ("exclude", "force")
    )
    if not (excluded or forced):
        check_feasible(design.with_options(options), None)
        return
    _check_can_leave(design, excluded)
    if not (terms := _revised(design.terms, excluded, forced)):
        raise OptionError("No term would be left.", option="exclude")
    # The terms no longer match the values, which only new rows are checked against.
    check_feasible(replace(design, terms=terms, options=options.model_copy(update={"predict": None})), None)


def _check_can_leave(design: Design, excluded: Collection[str]) -> None:
    """`exclude` takes out a column that is offered by default or by a dot, and none that was asked for."""
    options = design.options
    asked_for = [*(options.features or ()), *(options.force or ())]
    asked_for += [name for group in options.groups or () if ":" in group for name in group.split(":")]
    if options.formula is not None:
        asked_for += [name.text for name in names_in(parse_formula(options.formula).right)]
        asked_for += (
            [each.name for each in design.coding.variables if each.column != each.name]
            if design.coding
            else []
        )
    columns = [*excluded, *(member for name in excluded for member in (options.groups or {}).get(name, ()))]
    if not set(map(same_name, asked_for)).isdisjoint(map(same_name, columns)):
        raise OptionError("A column that was asked for can't be excluded.", option="exclude")


def _revised(terms: tuple[Term, ...], excluded: Collection[str], forced: Collection[str]) -> tuple[Term, ...]:
    """An interaction leaves with its margin."""
    gone = {place for place, term in enumerate(terms) if term.name in excluded}
    while more := {place for place, term in enumerate(terms) if gone.intersection(term.margins)} - gone:
        gone |= more
    places = {old: new for new, old in enumerate(sorted(set(range(len(terms))) - gone))}
    return tuple(
        term._replace(
            forced=term.forced or term.name in forced, margins=tuple(map(places.__getitem__, term.margins))
        )
        for term in map(terms.__getitem__, places)
    )
