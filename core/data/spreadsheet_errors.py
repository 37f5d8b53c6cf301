"""What a spreadsheet leaves where a formula failed, such as #REF!. It is a missing value, never a level."""

import dataclasses
import re
from collections.abc import Sequence

import numpy as np

from core.data.columns import settle_missing, without_labels
from core.data.table import Table, Text
from core.phrases import listed, quoted
from core.records import Notice

# Nearly all are # and a word in capitals, and end in ! or ?, in every language. These are the others.
_WITHOUT_ENDING = (
    "N/A|NA|NV|N/V|N/D|N/B|I/T|Н/Д|Δ/Υ|N/P|YOK|BRAK|HIÁNYZIK|SAKNAS|NENÍ_K_DISPOZICI|NEDOSTUPNÝ|NEDOSTUPNÉ"
    "|NIE_JE_K_DISPOZÍCII|GETTING_DATA|ERROR|FEHLER|ERREUR|ERRORE|DELETED"
)
_KNOWN = re.compile(
    rf"#(?:{_WITHOUT_ENDING})!?|#(?:div/0|num|name|value|ref|null|type|size|func)[!?]"
    r"|#{3,}"  # A number too wide for its column, copied as it was shown
    r"|(?:err|error|fehler|erreur|errore|erro|fout|błąd|chyba|ошибка) ?: ?5\d\d",  # LibreOffice's
    re.I,
)
_SHOUTED = re.compile(r"#[¡¿]?[^\W\d_][\w/. -]{0,30}[!?;？！]")


def is_spreadsheet_error(text: str) -> bool:
    text = text.strip()
    if not (text.startswith("#") or (":" in text and text[0].isalpha())):
        return False
    return bool(_KNOWN.fullmatch(text) or (_SHOUTED.fullmatch(text) and text == text.upper()))


def errors_notice(errors: Sequence[str], name: str) -> Notice:
    message = (
        f"Column {quoted(name)} has spreadsheet errors ({listed(sorted(errors))}), which were read as "
        "missing values. To keep their rows, mend the formulas."
    )
    return Notice(code="spreadsheet_errors", message=message)


def without_spreadsheet_errors(table: Table) -> Table:
    """With a warning for each column that had any."""
    if isinstance(table.columns, np.ndarray):
        return table
    columns, notes = list(table.columns), {}
    for index, column in enumerate(columns):
        if isinstance(column, Text) and (errors := list(filter(is_spreadsheet_error, column.labels))):
            rest = without_labels(column, np.isin(column.labels, errors))
            # The errors may be all that kept the column from being numbers.
            columns[index] = settle_missing(rest, has_numbers=True) if column.kind == "text" else rest
            notes[index] = errors_notice(errors, table.names[index])
    if not notes:
        return table
    return dataclasses.replace(table, columns=columns, column_warnings={**table.column_warnings, **notes})
