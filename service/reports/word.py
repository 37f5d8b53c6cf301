"""A result as a Word document: a paper's table, forest plot and methods."""

import io
import re
from collections.abc import Sequence
from typing import Any

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor
from docx.table import Table, _Cell

from core.report.formatting import printable
from core.report.journal import JournalTable, Row, journal_table
from core.report.methods import methods_of
from core.result import Result
from service.reports import strips
from service.reports.forest import EffectPlot, effect_plot

_TEXT_WIDTH = 480  # in points, on A4 with margins of 20 mm
_NARROWEST_LABELS, _WIDEST_COLUMN = 90, 130
_CELL = "Table Text"
_ROWS_ON_A_PAGE = 35


def word_document(result: Result) -> bytes:
    document, table, methods = _blank(), journal_table(result), methods_of(result)
    document.core_properties.title = _text(table.caption)[:250]
    _caption(document, "Table.", table.caption).paragraph_format.keep_with_next = True
    _journal_table(document, table)
    notes = document.add_paragraph(_text(" ".join(table.notes)), _CELL).paragraph_format
    notes.space_before, notes.space_after = Pt(4), Pt(18)
    if plot := effect_plot(table):
        _forest(document, table, plot)
        _caption(document, "Figure.", plot.caption)
    document.add_heading("Methods", 1)
    document.add_paragraph(_text(methods.paragraph))
    for title, items in (
        ("Warnings", [each.message for each in result.warnings]),
        ("References", methods.references),
    ):
        if items:
            document.add_heading(title, 1)
        for item in items:
            document.add_paragraph(_text(item), "List Bullet")
    return _saved(document)


def with_paragraph(content: bytes, text: str) -> bytes:
    """The same document, with one more at its end."""
    document = docx.Document(io.BytesIO(content))
    document.add_paragraph(_text(text))
    return _saved(document)


def _blank() -> Document:
    document = docx.Document()
    document.core_properties.author = document.core_properties.comments = ""
    section = document.sections[0]
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Mm(20)
    normal, heading = document.styles["Normal"], document.styles["Heading 1"]
    normal.font.name, normal.font.size = "Arial", Pt(10)
    heading.font.size, heading.font.color.rgb = Pt(12), RGBColor(0, 0, 0)
    heading.paragraph_format.space_before, heading.paragraph_format.space_after = Pt(14), Pt(4)
    cell: Any = document.styles.add_style(_CELL, WD_STYLE_TYPE.PARAGRAPH)
    cell.base_style, cell.font.size = normal, Pt(9)
    cell.paragraph_format.space_after, cell.paragraph_format.line_spacing = Pt(0), 1.0
    return document


def _caption(document: Document, kind: str, text: str) -> Any:
    paragraph = document.add_paragraph()
    paragraph.paragraph_format.space_after = Pt(6)
    paragraph.add_run(f"{kind} ").bold = True
    paragraph.add_run(_text(text))
    return paragraph


def _journal_table(document: Document, table: JournalTable) -> None:
    """Ruled above and below the headings and at the foot, and nowhere else."""
    widths = [_width(table, column) for column in range(len(table.headings) - 1)]
    # A figure can break at its spaces, and a label such as dose:site[north] has none.
    longest = max((len(word) for row in table.rows for word in row.label.split()), default=0)
    labels = max(_NARROWEST_LABELS, min(24 + 5 * longest, _WIDEST_COLUMN))
    if (excess := sum(widths) / (_TEXT_WIDTH - labels)) > 1:
        widths = [round(width / excess) for width in widths]
    grid = _grid(document, [_TEXT_WIDTH - sum(widths), *widths])
    cells = _heading_row(grid, table.headings)
    for row in table.rows:
        cells = _add_row(grid, row, row.cells, height=14)
    _rule(cells, "bottom")


def _width(table: JournalTable, column: int) -> int:
    """In points: room for each figure on one line, and for each word of the heading."""
    longest = max(
        len(text)
        for text in (*table.headings[column + 1].split(), *(row.cells[column] for row in table.rows))
    )
    return min(18 + 5 * longest, _WIDEST_COLUMN)


def _forest(document: Document, table: JournalTable, plot: EffectPlot) -> None:
    widths = [strips.WIDTH + 12, _width(table, len(table.headings) - 3)]
    grid = _grid(document, [_TEXT_WIDTH - sum(widths), *widths])
    _heading_row(grid, [table.headings[0], "", table.headings[-2]])
    for mark in plot.marks:
        cells = _add_row(grid, mark.row, ["", mark.row.cells[-2]])
        _picture(cells[1], strips.row_picture(plot, mark), f"{mark.row.label}: {mark.row.cells[-2]}")
    ticks = ", ".join(tick.label for tick in plot.ticks)
    _picture(_add_row(grid, Row("", []), ["", ""])[1], strips.axis_picture(plot), f"Axis: {ticks}")
    if len(plot.marks) <= _ROWS_ON_A_PAGE:
        for row in grid.rows:
            for cell in row.cells:
                cell.paragraphs[0].paragraph_format.keep_with_next = True


def _grid(document: Document, widths: list[int]) -> Table:
    grid = document.add_table(0, len(widths))
    grid.autofit = False
    for column, width in zip(grid.columns, widths, strict=True):
        column.width = Pt(width)
    return grid


def _heading_row(grid: Table, headings: Sequence[str]) -> Sequence[_Cell]:
    cells = _add_row(grid, Row(headings[0], []), headings[1:], height=18)
    grid.rows[0]._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))  # repeated on each page
    for cell in cells:
        cell.paragraphs[0].runs[0].bold = True
    _rule(cells, "top", "bottom")
    return cells


def _add_row(grid: Table, row: Row, figures: Sequence[str], height: int = strips.HEIGHT) -> Sequence[_Cell]:
    added = grid.add_row()
    added._tr.get_or_add_trPr().append(OxmlElement("w:cantSplit"))
    added.height, cells = Pt(height), added.cells
    for cell, text in zip(cells, [row.label, *figures], strict=True):
        cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER
        paragraph = cell.paragraphs[0]
        paragraph._p.style = _CELL.replace(" ", "")  # by its name, each would be searched for
        paragraph.add_run(_text(text))
        if cell is not cells[0]:
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        elif row.is_level:
            paragraph.paragraph_format.left_indent = Pt(12)
    return cells


def _rule(cells: Sequence[_Cell], *sides: str) -> None:
    """python-docx has no call for a cell's borders."""
    for cell in cells:
        properties = cell._tc.get_or_add_tcPr()
        if (borders := properties.find(qn("w:tcBorders"))) is None:
            properties.insert_element_before(borders := OxmlElement("w:tcBorders"), "w:vAlign")
        for side in sides:
            if borders.find(qn(f"w:{side}")) is None:
                borders.append(OxmlElement(f"w:{side}", {qn("w:val"): "single", qn("w:sz"): "6"}))


def _picture(cell: _Cell, file: io.BytesIO, description: str) -> None:
    paragraph = cell.paragraphs[0]
    paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
    paragraph.runs[0].font.size = Pt(1)  # or the text's descent would part one strip from the next
    shape = paragraph.runs[0].add_picture(file, width=Pt(strips.WIDTH))
    shape._inline.docPr.set("descr", _text(description))


def _text(words: str) -> str:
    """XML can't hold the last two code points of the first plane either."""
    return re.sub("[\ufffe\uffff]", "\ufffd", printable(words))


def _saved(document: Document) -> bytes:
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()
