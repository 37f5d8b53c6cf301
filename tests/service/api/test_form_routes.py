"""The routes that a form is built on: advice on options, a workbook's sheets, and a result to save."""

import csv
import io

import pandas as pd
import polars as pl
import pytest

from tests.support.jobs import problem_of
from tests.support.tables import as_csv, rows_of, sample, workbook


def advice(client, **draft):
    answer = client.post("/v1/options", json=draft)
    assert answer.status_code == 200, answer.text
    return answer.json()["options"]


def test_an_option_of_another_method_or_family_does_not_apply(client):
    found = advice(client, family="cox", method="forward", steps=None, direction="both", sigma=2, event=None)
    assert {name for name, each in found.items() if not each["applies"]} == {"direction", "sigma"}
    assert {name for name, each in found.items() if each["keep"]} == {"family", "method"}
    assert "stepwise" in found["direction"]["problem"]
    assert found["steps"]["default"] is None


def test_defaults_and_values_follow_the_options_before(client):
    found = advice(client, direction="backward", start="empty", estimand=None, cluster="ward", robust=None)
    assert (found["start"]["values"], found["start"]["default"]) == (["full"], "full")
    assert not found["start"]["keep"]
    assert (found["direction"]["default"], found["estimand"]["default"]) == ("both", "selected")
    assert found["robust"]["values"] == [True]
    assert advice(client, estimand="full", conditioning=None)["conditioning"]["values"] == ["model"]


@pytest.mark.parametrize(
    ("model", "applies"),
    [
        ({}, True),
        ({"family": "binomial"}, True),
        ({"family": "binomial", "strata": ["set"]}, False),
        ({"family": "cox", "imputation": "copy"}, False),
        ({"family": "ordinal"}, False),
    ],
)
def test_the_intercept_applies_only_to_a_model_that_fits_one(client, model, applies):
    found = advice(client, **model, intercept=False)["intercept"]
    assert (found["applies"], found["keep"]) == (applies, applies)


def test_a_wrong_value_is_kept_for_the_job_to_refuse_and_hides_nothing_after_it(client):
    found = advice(client, confidence="95", p_enter="0.3", p_remove="0.1", max_steps=None)
    assert all(found[name]["keep"] and found[name]["problem"] for name in ("confidence", "p_remove"))
    assert found["max_steps"]["applies"]


@pytest.mark.parametrize("body", ["", "[]", "{"])
def test_advice_needs_an_object(client, body):
    problem_of(client.post("/v1/options", content=body), 422, "invalid-option")


def test_advice_takes_no_data(client):
    problem_of(client.post("/v1/options", json={"features": ["x"] * 20_000}), 413, "too-large")


def test_a_workbook_lists_its_sheets_and_another_file_none(client):
    content = io.BytesIO()
    with pd.ExcelWriter(content) as book:
        for sheet in ("it's, one", "two"):
            pd.DataFrame({"a": [1, 2]}).to_excel(book, sheet_name=sheet, index=False)
    assert client.post("/v1/sheets", content=content.getvalue()).json() == {"sheets": ["it's, one", "two"]}
    assert client.post("/v1/sheets", content="a,b\n1,2\n").json() == {"sheets": []}


def test_an_export_carries_its_source_and_caution_as_text(client):
    data = {"x": [1, 2, 3, 4, 5, 6], "y": [1.1, 2.3, 2.9, 4.2, 4.8, 6.1]}
    job = client.post("/v1/jobs?wait=60", json={"data": data, "target": "y"}).json()

    def export(format):
        notes = {"source": "=a;=<b>.csv", "caution": "Chosen late."}
        return client.post(f"/v1/jobs/{job['id']}/export", json={"format": format, **notes})

    saved = export("json").json()
    assert (saved["source"], saved["warnings"][0]["message"]) == ("=a;=<b>.csv", "Chosen late.")
    assert saved["coefficients"] == job["result"]["coefficients"]
    (row,) = csv.DictReader(io.StringIO(export("csv").text))
    assert (row["source"], "Chosen late." in row["warnings"]) == ("Data: =a,=<b>.csv", True)
    assert "=a;=&lt;b&gt;.csv" in export("html").text
    problem_of(export("pdf"), 422, "invalid-option")
    problem_of(client.post("/v1/jobs/none/export", json={"source": ""}), 404, "not-found")


def with_new_rows(client, content, **fields):
    files = {"file": ("a.csv", as_csv(rows_of(sample()))), "predict": ("new", content)}
    fields = {"target": "y", "force": "dose", "features": ["dose", "site"], **fields}
    return client.post("/v1/jobs?wait=60", files=files, data=fields)


@pytest.mark.parametrize(
    "content",
    [
        "dose;site\n1,5;east\n",
        workbook(a=[["dose", "site"], [1.5, "east"]]),
        '{"dose": 1.5, "site": "east"}',
        '[{"dose": 1.5, "site": "east"}]',
    ],
    ids=["text", "workbook", "one row", "rows"],
)
def test_new_rows_can_be_uploaded_in_any_format(client, content):
    result = with_new_rows(client, content).json()["result"]
    row = {"dose": 1.5, "site[east]": 1, "site[north]": 0}
    expected = result["intercept"] + sum(
        each["estimate"] * row[each["name"]] for each in result["coefficients"]
    )
    assert [each["estimate"] for each in result["predictions"]] == [pytest.approx(expected)]


def test_new_rows_that_cant_be_read_are_not_taken_for_the_data(client):
    (fault,) = problem_of(with_new_rows(client, b"%PDF-1.4"), 422, "invalid-data")["errors"]
    assert (fault["option"], fault["message"][:12]) == ("predict", "The new rows")


def test_a_reading_option_of_the_data_is_not_forced_on_new_rows_of_another_format(client):
    content = io.BytesIO()
    pl.DataFrame({"dose": [1.5], "site": ["east"]}).write_parquet(content)
    assert (
        len(with_new_rows(client, content.getvalue(), decimal="point").json()["result"]["predictions"]) == 1
    )
