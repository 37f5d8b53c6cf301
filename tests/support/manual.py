"""The manual's pages, taken apart."""

import re
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
_FILES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted(ROOT.glob("docs/*.md"))]
PAGES = {str(file.relative_to(ROOT)): file.read_text("utf-8") for file in _FILES}

_BODY = r"((?:(?!```).*\n)*)```\n"
_BLOCK = re.compile(rf"^```(.*)\n{_BODY}(?:\n```(text|json)\n{_BODY})?", re.M)


class Block(NamedTuple):
    """Fenced code, with the output that is shown right after it."""

    language: str
    code: str
    output_language: str
    output: str


def blocks(page, language=None):
    found = [Block(*parts) for parts in _BLOCK.findall(PAGES[page])]
    return [block for block in found if language in (None, block.language)]


def prose(page):
    return _BLOCK.sub("", PAGES[page])


def first_column(text):
    """The names that lead the rows of its tables."""
    cells = re.findall(r"^\| (`.*?) \|", text, re.M)
    return {name for cell in cells for name in re.findall(r"`([^`]+)`", cell)}
