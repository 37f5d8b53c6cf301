"""Building the warnings that name columns or terms, and the remedies that several share."""

from core.phrases import listed, quoted
from core.records import Notice, Remedy

MOST_REMEDIES = 5
"""Of one warning, where each column at fault could have its own."""
FOLLOW_DECLARED_ORDER = Remedy(label="Follow the declared order", options={"level_order": "declared"})


def notice_about(code: str, names: list[str], text: str, *remedies: Remedy) -> list[Notice]:
    """One warning with the names in place of the first {}, or none if there are no names."""
    if not names:
        return []
    return [Notice(code=code, message=text.replace("{}", listed(names, most=20), 1), remedies=list(remedies))]


def leave_out(column: str) -> Remedy:
    return Remedy(label=f"Leave out {quoted(column)}", options={"exclude": [column]})


def read_as_factor(column: str) -> Remedy:
    return Remedy(label=f"Read {quoted(column)} as a factor", options={"categorical": [column]})
