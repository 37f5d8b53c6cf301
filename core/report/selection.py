"""The fields of a result that tell how its model was selected."""

from typing import Any

from core.data.layout import Layout
from core.records import Move, ScreenedTerm, Stage, Subset
from core.selection import Method
from core.selection.procedure import Selection


def selection_fields(layout: Layout, selection: Selection, method: Method) -> dict[str, Any]:
    stages = [
        Stage(
            title=part.title(each.cross_validation),
            kept=_names(layout, each.terms),
            **_work(layout, each),
        )
        for part, each in zip(method.parts, selection.stages or (), strict=False)
    ]
    return {
        **_work(layout, selection),
        "stages": stages or None,
        "coefficient_path": selection.coefficient_path,
        "lasso_intercept": selection.intercept,
        "grid_step": selection.grid_step,
    }


def _work(layout: Layout, selection: Selection) -> dict[str, Any]:
    """What a result and each of its stages have alike."""
    screened = [
        ScreenedTerm(term=layout.terms[term].name, p_value=p_value, kept=term in selection.terms)
        for term, p_value in (selection.screened or {}).items()
    ]
    subsets = [
        Subset(terms=_names(layout, terms), score=score) for terms, score in selection.best_subsets or ()
    ]
    return {
        "path": _path(layout, selection),
        "cross_validation": selection.cross_validation,
        "screened": screened or None,
        "best_subsets": subsets or None,
    }


def _names(layout: Layout, terms: list[int]) -> list[str]:
    """In the table's order."""
    order = layout.table_order
    return [layout.terms[term].name for term in sorted(terms, key=order.__getitem__) if order[term] >= 0]


def _path(layout: Layout, selection: Selection) -> list[Move]:
    return [
        Move(
            action="add" if step.adds else "drop",
            term=layout.terms[step.term].name if step.column is None else layout.column_name(step.column),
            score=score,
            p_value=step.p_value,
        )
        for step, score in zip(selection.steps, selection.scores, strict=True)
    ]
