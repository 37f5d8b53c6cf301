"""A warning offers its remedies without knowing the other options. Any that would fail is withheld."""

from core.data.design import Design
from core.errors import InputError
from core.options import with_changes
from core.prepare.revision import check_revision
from core.records import Notice, Remedy


def with_workable_remedies(warnings: list[Notice], design: Design) -> list[Notice]:
    return [_with_workable(notice, design) for notice in warnings]


def _with_workable(notice: Notice, design: Design) -> Notice:
    workable = [each for each in notice.remedies if _works(each, design)]
    return (
        notice if len(workable) == len(notice.remedies) else notice.model_copy(update={"remedies": workable})
    )


def _works(remedy: Remedy, design: Design) -> bool:
    """As far as can be told without the table."""
    current = vars(design.options)
    if not remedy.options.keys() <= current.keys():  # it says how to read the data
        return True
    lists = {
        name: [*(current[name] or ()), *new] for name, new in remedy.options.items() if isinstance(new, list)
    }
    try:
        check_revision(design, with_changes(design.options, remedy.options | lists))
    except InputError:
        return False
    return True
