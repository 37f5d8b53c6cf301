"""Cells in a format such as [h]:mm or mm:ss, which a workbook stores as fractions of a day."""

import datetime
import io
import zipfile

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from tests.support.tables import ROWS, SAMPLES, column, read, refusal, rows_of, sample, warnings, workbook

# From none to over the 60 days at which Excel's calendar has a day too many.
SECONDS = [0, 5, 3_900.5, *(86_400 * 3.3 * row for row in range(3, ROWS))]


def excel(shown_as, epoch=CALENDAR_WINDOWS_1900):
    book = openpyxl.load_workbook(io.BytesIO(workbook(a=rows_of(sample(wait=[s / 86_400 for s in SECONDS])))))
    book.epoch = epoch
    for cell in book.active["E"][1:]:
        cell.number_format = shown_as
    book.save(content := io.BytesIO())
    return content.getvalue()


def open_document():
    def cell(kind, field, value):
        return f'<table:table-cell office:value-type="{kind}" office:{field}="{value}"/>'

    rows = [cell("string", "string-value", "wait") + cell("string", "string-value", "y")]
    for seconds, y in zip(SECONDS, sample()["y"], strict=True):
        minutes, rest = divmod(round(seconds, 3), 60)
        span = f"PT{minutes // 60:02.0f}H{minutes % 60:02.0f}M{rest:04.1f}S"
        rows.append(cell("time", "time-value", span) + cell("float", "value", y))
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    content = io.BytesIO()
    with zipfile.ZipFile(SAMPLES / "hidden.ods") as source, zipfile.ZipFile(content, "w") as copy:
        for name in source.namelist():
            part = source.read(name)
            if name == "content.xml":
                before, after = part.split(b"<table:table ")[0], part.split(b"</table:table>")[-1]
                part = before + f'<table:table table:name="a">{table}</table:table>'.encode() + after
            copy.writestr(name, part)
    return content.getvalue()


@pytest.mark.parametrize(
    "write",
    [
        lambda: excel("[h]:mm:ss"),
        lambda: excel("mm:ss", CALENDAR_MAC_1904),
        open_document,
        (SAMPLES / "durations.xls").read_bytes,
    ],
    ids=["hours", "minutes from 1904", "OpenDocument", "Excel 97"],
)
def test_a_duration_is_its_seconds(write):
    design = read(write())
    assert column(design, "wait") == pytest.approx(SECONDS, abs=1e-3)
    assert "'wait'" in warnings(design)["duration_as_seconds"]


@pytest.mark.parametrize(
    "cells",
    [
        [datetime.datetime(1900, 3, 1 + row) for row in range(ROWS)],
        [datetime.datetime(1900 + row, 3, 1, 12) for row in range(ROWS)],
        [*(datetime.time(1 + row % 2) for row in range(ROWS - 1)), "late"],
    ],
    ids=["the days of 1900", "instants from 1900 on", "beside a word"],
)
def test_what_may_be_no_duration_is_still_refused(cells):
    assert "holds dates or times" in refusal(read, workbook(a=rows_of(sample(wait=cells)))).message
