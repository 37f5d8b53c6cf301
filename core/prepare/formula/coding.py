"""Record how a formula's columns were made, so that new rows can be given the same ones."""

import itertools
from collections.abc import Sequence

from core.data.design import Term
from core.data.table import Numbers
from core.prepare.formula import model
from core.prepare.formula.polynomials import recurrence_of
from core.prepare.formula.scope import Scope
from core.prepare.formula.splines import spline_knots
from core.prepare.formula.tree import Name, spell
from core.records.model import CodedColumn, Coding, Variable, VariableColumn


def formula_coding(
    scope: Scope, values: Numbers, main_effects: Sequence[Term], terms: Sequence[Term]
) -> Coding:
    """`values` has a column for each main effect, and `terms` are what `build_terms` made of those."""
    variables = [
        _variable(each, term.levels, values[:, place])
        for place, (each, term) in enumerate(zip(scope.variables, main_effects, strict=True))
    ]
    columns = []
    for term, planned in zip(terms, scope.terms, strict=True):
        # A main effect's term has its variable's place, and the first variable varies fastest.
        choices = [
            [VariableColumn(variable=member, place=place) for place in range(terms[member].width)]
            for member in reversed(planned.members)
        ]
        columns += [
            CodedColumn(name=term.column_name(place), term=term.name, product=list(reversed(choice)))
            for place, choice in enumerate(itertools.product(*choices))
        ]
    return Coding(variables=variables, columns=columns, offsets=list(map(_source, scope.offsets)))


def _variable(variable: model.Variable, levels: Sequence[str] | None, values: Numbers) -> Variable:
    if variable.degree and variable.is_spline:
        return _source(variable).model_copy(
            update={"knots": spline_knots(values, variable.degree, variable.name)}
        )
    polynomial = recurrence_of(values, variable.degree) if variable.degree else None
    return _source(variable).model_copy(update={"levels": levels and list(levels), "polynomial": polynomial})


def _source(variable: model.Variable) -> Variable:
    if isinstance(variable.source, Name):
        return Variable(name=variable.name, column=variable.source.text)
    return Variable(name=variable.name, expression=spell(variable.source))
