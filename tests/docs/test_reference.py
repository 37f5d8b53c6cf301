"""The manual names all that a user can meet and nothing else, and its links lead somewhere."""

import ast
import json
import re

import pytest

from core import Options
from core.options import parse_options
from core.schema import OptionSet
from service.intake.delivery import Delivery
from service.tables import ReadOptions
from tests.support.manual import PAGES, ROOT, first_column, prose

SCHEMA = json.loads((ROOT / "openapi/openapi.json").read_text("utf-8"))
SETTING = r"`([a-z][a-z_0-9]*)=([^`]+)`"


def section(page, heading):
    return PAGES[page].partition(f"# {heading}\n")[2].partition("\n#")[0]


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_files_and_headings(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page)):
        target = ((ROOT / page).parent / file).resolve() if file else ROOT / page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(str(target.relative_to(ROOT))), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def test_the_readme_leads_to_every_page():
    assert [page for page in PAGES if page != "README.md" and f"]({page})" not in PAGES["README.md"]] == []


def test_every_option_has_a_row():
    assert set(Options.model_fields) <= first_column(PAGES["docs/options.md"])
    assert set(ReadOptions.model_fields) == first_column(section("docs/data.md", "Reading options"))
    assert set(Delivery.model_fields) == first_column(section("docs/api.md", "Sending data"))


@pytest.mark.parametrize("page", PAGES)
def test_options_in_the_text_have_valid_values(page):
    for name, value in re.findall(SETTING, prose(page)):
        if not value.isupper():  # a placeholder
            (model,) = (each for each in (OptionSet, ReadOptions, Delivery) if name in each.model_fields)
            model.model_validate({name: value})


@pytest.mark.parametrize("page", PAGES)
def test_options_that_make_up_a_cell_go_together(page):
    for cell in re.findall(rf"(?<=\| )((?:{SETTING}, )+{SETTING})(?= \|)", prose(page)):
        parse_options(dict(re.findall(SETTING, cell[0])))


def test_every_route_has_a_row():
    routes = {f"{method.upper()} {path}" for path, methods in SCHEMA["paths"].items() for method in methods}
    outside_the_schema = {"GET /", "GET /docs", "GET /openapi.json"}
    assert first_column(section("docs/api.md", "Routes")) == routes | outside_the_schema


def test_every_field_is_named():
    manual = "".join(PAGES.values())
    fields = {
        name for model in SCHEMA["components"]["schemas"].values() for name in model.get("properties", ())
    }
    assert {name for name in fields if not re.search(rf'[`".]{name}[`".]', manual)} == set()


def test_every_warning_has_a_row_and_every_row_a_warning():
    files = [file for package in ("core", "service") for file in (ROOT / package).rglob("*.py")]
    nodes = [node for file in files for node in ast.walk(ast.parse(file.read_text("utf-8")))]
    calls = [node for node in nodes if isinstance(node, ast.Call)]
    codes = [call.args[0] for call in calls if ast.unparse(call.func) == "notice_about"] + [
        keyword.value
        for call in calls
        for keyword in call.keywords
        if ast.unparse(call.func) == "Notice" and keyword.arg == "code"
    ]
    # Where a code is a variable, it leads a row in a table of warnings.
    tuples = [node.elts[0] for node in nodes if isinstance(node, ast.Tuple) and len(node.elts) > 2]
    tabled = {each for each in strings(tuples) if re.fullmatch(r"\w+_(level|levels|column)", each)}
    documented = first_column(PAGES["docs/warnings.md"])
    assert (strings(codes) | tabled) - documented - set(Options.model_fields) == set()
    assert documented - strings(nodes) == set()


def strings(nodes):
    return {node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)}
