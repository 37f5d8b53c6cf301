"""Which of a table's columns are behind each coefficient, and the coefficients' own columns."""

from collections.abc import Collection, Sequence

import numpy as np

from core.data.design import Design, Place, Term
from core.data.layout import Layout
from core.records.model import CodedColumn, Coding, Variable, VariableColumn
from core.runtime.arrays import Floats


def places_of(layout: Layout, columns: Sequence[int]) -> list[Place]:
    """`columns` are the layout's, and the intercept's is not among them."""
    terms = map(layout.term_of, columns)
    return [
        (layout.table_order[term], int(column - layout.starts[term]))
        for term, column in zip(terms, columns, strict=True)
    ]


def coding_of(design: Design, places: Sequence[Place]) -> Coding | None:
    """Of these columns alone. None if the design was stored without it."""
    options = design.options
    if design.coding:
        starts = (design.widths.cumsum() - design.widths).tolist()
        coding = _only(design.coding, [starts[term] + place for term, place in places])
    elif options.formula is None and not any(design.terms[term].parts for term, _ in places):
        coding = _plain(design, places)
    else:
        return None
    if options.offset is None:
        return coding
    offset = Variable(name=options.offset, column=options.offset)
    return coding.model_copy(update={"offsets": [*coding.offsets, offset]})


def columns_at(design: Design, places: Sequence[Place]) -> Floats:
    """The design's own rows of these columns, in treatment coding."""
    starts, matrix = design.value_starts, np.empty((len(design.response), len(places)), order="F")
    for column, (term, place) in zip(matrix.T, places, strict=True):
        if design.terms[term].levels and not design.terms[term].parts:
            column[:] = design.values[:, starts[term]] == place + 1
        else:
            column[:] = design.values[:, starts[term] + place]
    return matrix


def plain_variable(term: Term) -> Variable:
    """For a term that is one of the table's columns."""
    return Variable(name=term.name, column=term.name, levels=list(term.levels) if term.levels else None)


def _plain(design: Design, places: Sequence[Place]) -> Coding:
    numbers = _numbered([term for term, _ in places])
    variables = [plain_variable(design.terms[each]) for each in numbers]
    columns = [
        CodedColumn(
            name=design.terms[term].column_name(place),
            term=design.terms[term].name,
            product=[VariableColumn(variable=numbers[term], place=place)],
        )
        for term, place in places
    ]
    return Coding(variables=variables, columns=columns)


def _only(coding: Coding, kept: Sequence[int]) -> Coding:
    columns = [coding.columns[index] for index in kept]
    numbers = _numbered([part.variable for column in columns for part in column.product])

    def renumbered(column: CodedColumn) -> CodedColumn:
        product = [
            VariableColumn(variable=numbers[part.variable], place=part.place) for part in column.product
        ]
        return column.model_copy(update={"product": product})

    variables = [coding.variables[index] for index in numbers]
    return coding.model_copy(update={"variables": variables, "columns": list(map(renumbered, columns))})


def _numbered(keys: Collection[int]) -> dict[int, int]:
    return {key: number for number, key in enumerate(sorted(set(keys)))}
