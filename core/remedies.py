"""A warning offers its remedies without knowing the other options. Any that would fail is withheld."""

from core.data.design import Design
from core.errors import InputError
from core.options import Options, parse_options
from core.prepare.revision import check_revision
from core.records import Notice, Remedy


def with_workable_remedies(warnings: list[Notice], design: Design) -> list[Notice]:
    return [
        notice.model_copy(update={"remedies": [each for each in notice.remedies if _works(each, design)]})
        if notice.remedies
        else notice
        for notice in warnings
    ]


def _works(remedy: Remedy, design: Design) -> bool:
    """As far as can be told without the table."""
    if not remedy.options.keys() <= Options.model_fields.keys():  # it says how to read the data
        return True
    current = vars(design.options)
    lists = {
        name: [*(current[name] or ()), *new] for name, new in remedy.options.items() if isinstance(new, list)
    }
    try:
        options = parse_options(current | remedy.options | lists)
        check_revision(design, options)
    except InputError:
        return False
    return True
