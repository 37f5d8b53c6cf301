"""The page that a browser gets at `/`. Its scripts use the public API, as any other client does."""

import base64
import hashlib
from functools import cache
from importlib.resources import files
from pathlib import PurePath
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from core.conditionings import CONDITIONINGS
from core.families import FAMILIES
from core.version import VERSION
from service.reports import stylesheet

_MEDIA_TYPES = {
    ".css": "text/css; charset=utf-8",
    ".csv": "text/csv; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".svg": "image/svg+xml",
}


class Asset(NamedTuple):
    content: bytes
    media_type: str


@cache
def document(root_path: str) -> str:
    """The page's HTML, with its links under the prefix that a proxy serves it at."""
    environment = Environment(
        loader=PackageLoader("service.page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("index.html").render(
        root=root_path, version=VERSION, families=FAMILIES, conditionings=CONDITIONINGS
    )


@cache
def assets() -> dict[str, Asset]:
    """Every file that the page loads, by name."""
    service = files("service")
    sources = [
        *service.joinpath("page", "static").iterdir(),
        service.joinpath("reports", "templates", "palette.css"),
        service.joinpath("examples", "diabetes.csv"),
    ]
    return {
        source.name: Asset(source.read_bytes(), _MEDIA_TYPES[suffix])
        for source in sources
        if (suffix := PurePath(source.name).suffix) in _MEDIA_TYPES
    }


@cache
def security_policy() -> str:
    """Only the service's own files, and the one inline style sheet that a report brings with it."""
    report_style = base64.b64encode(hashlib.sha256(stylesheet().encode()).digest()).decode()
    return (
        f"default-src 'none'; script-src 'self'; style-src 'self' 'sha256-{report_style}'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'; trusted-types 'none'"
    )
