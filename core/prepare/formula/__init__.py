"""The option `formula`: R's notation, read as data and never run.

`syntax` parses the text, `expansion` multiplies it out, and `binding` finds its columns. `table` then makes a
column for each variable, and those are screened and coded like any table's. Last, `columns` crosses them.
"""

import dataclasses
from typing import NamedTuple

from core.data.columns import as_numbers
from core.data.limits import Limits
from core.data.table import Column, Numbers, Table, Text
from core.errors import OptionError
from core.prepare.formula.binding import bind
from core.prepare.formula.columns import build_terms
from core.prepare.formula.lifting import with_formula_options
from core.prepare.formula.model import left_side
from core.prepare.formula.scope import Scope
from core.prepare.formula.syntax import parse_formula
from core.prepare.formula.table import variable_table
from core.prepare.formula.tree import names_in
from core.prepare.roles import Roles, assign_roles
from core.schema import OptionSet

__all__ = ["apply_formula", "build_terms", "response_column", "with_formula_options"]


class Applied(NamedTuple):
    table: Table
    """A column for each main effect, and for each role."""
    roles: Roles
    scope: Scope | None
    """What `build_terms` needs, once the main effects are coded."""
    response_source: Column | None
    """The column that the formula's left side reads first, as it was given."""
    response_inputs: dict[str, Numbers]
    """By name: the columns that the response is calculated from, if there are several."""


def apply_formula(table: Table, y: Column | None, options: OptionSet, limits: Limits | None) -> Applied:
    """A `y` that came apart from the table is known to the formula by that name. Raises `InputError`.

    Without a formula, the table stays as it is.
    """
    if options.formula is None:
        return Applied(table, assign_roles(table, options), None, None, {})
    if y is not None:
        table, options = _with_y(table, y, options)
    binding = bind(table, options, limits)
    derived, roles = variable_table(table, binding, limits)
    if y is not None:
        roles.spelt.pop("target", None)
    target = binding.left.get("target")
    positions = [] if target is None else list(map(binding.position_of, names_in(target.source)))
    inputs = {binding.roles.names[index]: table.columns[index] for index in positions}
    numbers = {
        name: as_numbers(each) if isinstance(each, Text) else each
        for name, each in inputs.items()
        if len(inputs) > 1
    }
    return Applied(derived, roles, binding.scope, next(iter(inputs.values()), None), numbers)


def response_column(options: OptionSet) -> str | None:
    """The column that the response is read from. It helps a reader to find a file's header and sheet."""
    left = (
        {} if options.formula is None else left_side(parse_formula(options.formula), lambda name: name.text)
    )
    return names_in(left["target"].source)[0].text if left else options.target


def _with_y(table: Table, y: Column, options: OptionSet) -> tuple[Table, OptionSet]:
    on_left = response_column(options)
    if on_left not in (None, "y") or "y" in table.names:
        raise OptionError(
            "With X and y, the formula's response must be y, as in y ~ x1 * x2, and no column of X can have "
            "that name. To use other names, give one table without y.",
            option="formula",
        )
    joined = dataclasses.replace(table, names=[*table.names, "y"], columns=[*table.columns, y])
    return joined, options if on_left else options.model_copy(update={"target": "y"})
