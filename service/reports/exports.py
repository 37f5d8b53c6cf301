"""A downloaded result says where its data came from, and carries any caution that the page showed."""

import csv
import html
import io
import json
from collections.abc import Callable
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from core.records import Notice
from core.report.formatting import printable
from core.result import Result
from service.reports import Format, render
from service.reports.markdown import inert


class Export(BaseModel):
    model_config = ConfigDict(extra="forbid")

    format: Format = "json"
    source: str = Field(max_length=5000, description="The file's name, and how it was read.")
    caution: str | None = Field(
        None, max_length=5000, description="Becomes the first warning, with the code client_caution."
    )


def exported(result: Result, export: Export) -> str | bytes:
    if export.caution:
        caution = Notice(code="client_caution", message=printable(export.caution))
        result = result.model_copy(update={"warnings": [caution, *result.warnings]})
    return _WITH_SOURCE[export.format](render(result, export.format), printable(export.source))


def _in_json(document: str, source: str) -> str:
    return json.dumps(json.loads(document) | {"source": source}, indent=2, ensure_ascii=False) + "\n"


def _in_csv(document: str, source: str) -> str:
    # Some spreadsheets start a new cell, which could be a formula, at a semicolon.
    cell = f"Data: {source}".replace(";", ",")
    header, *rows = csv.reader(io.StringIO(document.removeprefix("\ufeff")))
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows([[*header, "source"], *([*row, cell] for row in rows)])
    return ("" if buffer.getvalue().isascii() else "\ufeff") + buffer.getvalue()


def _in_html(document: str, source: str) -> str:
    return document.replace(
        "</header>", f'<p class="muted">Data: <bdi>{html.escape(source)}</bdi></p></header>', 1
    )


def _in_word(document: bytes, source: str) -> bytes:
    from service.reports.word import with_paragraph

    return with_paragraph(document, f"Data: {source}")


_WITH_SOURCE: dict[Format, Callable[[Any, str], str | bytes]] = {
    "json": _in_json,
    "csv": _in_csv,
    "text": lambda document, source: f"{document}\nData: {source}\n",
    "html": _in_html,
    "markdown": lambda document, source: f"{document}\nData: {inert(source)}\n",
    "docx": _in_word,
}
