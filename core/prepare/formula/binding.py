"""Settle which column does what, from a formula and the other options."""

import dataclasses
import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

from core.data.limits import Limits
from core.data.table import Table
from core.errors import OptionError
from core.options import choices_of
from core.phrases import quoted
from core.prepare.formula.model import RightSide, Variable, left_side
from core.prepare.formula.scope import Scope, scope_of
from core.prepare.formula.syntax import parse_formula
from core.prepare.formula.tree import Name, Number, names_in
from core.prepare.header import Header
from core.prepare.roles import Given, Roles, find_named, other_columns, roles_from
from core.records import Notice
from core.schema import OptionSet


class Binding(NamedTuple):
    scope: Scope
    left: dict[str, Variable]
    """By role: the target, and any event and entry."""
    offsets: list[Variable]
    roles: Roles
    """As the other options give them. Its features are all the columns that the formula reads."""
    position_of: Callable[[Name], int]


def bind(table: Table, options: OptionSet, limits: Limits | None) -> Binding:
    """No cell is calculated with here, so an expansion that is too large costs nothing."""
    assert options.formula is not None
    formula, header = parse_formula(options.formula), Header(table.names)
    given = find_named(header, options.model_copy(update={"force": None}))
    position_of = functools.partial(_position, header)

    def column_name(name: Name) -> str:
        return header.names[position_of(name)]

    left = left_side(formula, column_name)
    _check_left_side(left, options)
    on_left = [position_of(name) for variable in left.values() for name in names_in(variable.source)]
    warnings: list[Notice] = []

    def dot() -> list[str]:
        others, notices = other_columns(table, header, given | {"target": given["target"] + on_left})
        warnings.extend(notices)
        return [header.names[index] for index in others]

    most_columns = limits.max_columns if limits else max(Limits().max_columns, len(table.names))
    model = RightSide(column_name, dot, most_columns).read(formula.right)
    if not model.terms:
        raise formula.right.place.error("this leaves no term to select from. Give at least one.")
    scope = scope_of(model, options.force or (), most_columns)
    _check_one_role_each(left, scope, given, position_of)
    on_right = [name for variable in (*scope.variables, *model.offsets) for name in names_in(variable.source)]
    features = sorted({*on_left, *map(position_of, on_right)})
    header.check_used(features, set(on_left).union(*given.values(), _written(on_right, position_of)))
    roles = roles_from(table, header, given, features, warnings)
    settled = roles.spelt | _intercept(model.intercept, options)
    if forced := [term.name for term in scope.terms if term.forced]:
        settled["force"] = forced
    return Binding(scope, left, model.offsets, dataclasses.replace(roles, spelt=settled), position_of)


def _position(header: Header, name: Name) -> int:
    try:
        return header.find_one("it", name.text)[0]
    except OptionError as error:
        raise name.place.error(str(error), column=name.text[:100]) from None


def _written(names: Sequence[Name], position_of: Callable[[Name], int]) -> set[int]:
    """The columns that the text names, unlike those that a dot stands for."""
    return {position_of(name) for name in names if not name.place.is_dot}


def _check_one_role_each(
    left: dict[str, Variable], scope: Scope, given: Given, position_of: Callable[[Name], int]
) -> None:
    barred = dict.fromkeys(given["exclude"], "named in exclude")
    barred |= dict.fromkeys([*given["target"], *given["event"]], "the response")
    for variable in (left[role] for role in left if role != "entry"):  # an age at entry may be a term too
        first, *others = names_in(variable.source)
        # Of several columns, as in I(after - before) or I(deaths / trials), one may have another role.
        if {position_of(first)}.issuperset(map(position_of, others)):
            barred[position_of(first)] = "the response"
            for option in ("weights", "fold_column", "cluster", "offset", "strata"):
                if position_of(first) in given[option]:
                    message = f"column {quoted(first.text)} is the response, so {option} can't name it too."
                    raise first.place.error(message, column=first.text)
    for name in (name for variable in scope.variables for name in names_in(variable.source)):
        if role := barred.get(position_of(name)):
            message = f"column {quoted(name.text)} is {role}, so it can't be a term too."
            raise name.place.error(message, column=name.text)


def _check_left_side(left: dict[str, Variable], options: OptionSet) -> None:
    if options.features is not None:
        raise OptionError("formula and features both give the terms. Remove one of them.", option="features")
    for role in left:
        if role != "entry" and getattr(options, role) is not None:
            raise OptionError(f"The formula's left side gives the {role} too. Remove {role}.", option=role)
    family = choices_of(options).family
    if "event" in left and "event" not in family.accepts:
        raise OptionError(f"Surv() doesn't go with family {family.name}. Give family=cox.", option="family")
    if "event" in family.accepts and "event" not in left and options.event is None:
        raise OptionError(
            f"Family {family.name} needs events. Write Surv(time, event) on the formula's left.",
            option="formula",
        )


def _intercept(written: Number | None, options: OptionSet) -> dict[str, bool]:
    if written is None:
        return {}
    if "intercept" in options.model_fields_set and options.intercept != bool(written.value):
        raise written.place.error(
            f"this {'asks for an' if written.value else 'removes the'} intercept, but the option "
            f"intercept is {str(options.intercept).lower()}. Remove the option, or make the two agree."
        )
    return {"intercept": bool(written.value)}
