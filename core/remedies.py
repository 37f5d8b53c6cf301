"""A warning offers its remedies without knowing the other options. Any that would fail is withheld."""

from dataclasses import replace

from core.data.design import Design
from core.errors import InputError
from core.options import Options, parse_options
from core.prepare.feasibility import check_feasible
from core.records import Notice, Remedy
from core.schema.inference import InferenceOptions


def with_workable_remedies(warnings: list[Notice], design: Design) -> list[Notice]:
    return [
        notice.model_copy(update={"remedies": [each for each in notice.remedies if _works(each, design)]})
        if notice.remedies
        else notice
        for notice in warnings
    ]


def _works(remedy: Remedy, design: Design) -> bool:
    """As far as can be told without the table, which only the options of the tests leave as it was read."""
    if not remedy.options.keys() <= Options.model_fields.keys():  # it says how to read the data
        return True
    current = vars(design.options)
    lists = {
        name: [*(current[name] or ()), *new] for name, new in remedy.options.items() if isinstance(new, list)
    }
    try:
        options = parse_options(current | remedy.options | lists)
        if remedy.options.keys() <= InferenceOptions.model_fields.keys():
            check_feasible(replace(design, options=options), None)
    except InputError:
        return False
    return True
