"""Every shape of request means the same, and every bad one gets a problem that says what to change."""

import csv
import gzip
import io
import json
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

import core
from service.api.examples import JSON_REQUESTS
from tests.support import jobs
from tests.support.jobs import problem_of

CSV = Path("examples/diabetes.csv").read_bytes()
ROWS = [
    {name: float(cell) for name, cell in row.items()} for row in csv.DictReader(io.StringIO(CSV.decode()))
]
COLUMNS = {name: [row[name] for row in ROWS] for name in ROWS[0]}
OPTIONS = {"target": "progression", "steps": 3}
CURL = {"Content-Type": "application/x-www-form-urlencoded"}
JSON = {"Content-Type": "application/json"}
GZIP = {"Content-Encoding": "gzip"}
DOCUMENT = json.dumps({"data": COLUMNS, **OPTIONS}).encode()
FORM = {"Content-Type": "multipart/form-data; boundary=b"}


def form(*parts):
    opening = b'--b\r\nContent-Disposition: form-data; name="%s"\r\n\r\n%s\r\n'
    return b"".join(opening % part for part in parts) + b"--b--\r\n"


def saved(write):
    file = io.BytesIO()
    write(pl.DataFrame(COLUMNS), file)
    return file.getvalue()


def in_pieces(content):
    return (content[start : start + 1000] for start in range(0, len(content), 1000))


SHAPES = {
    "json columns": {"json": {"data": COLUMNS, **OPTIONS}},
    "json rows": {"json": {"data": ROWS, **OPTIONS}},
    "json with options in the query": {"json": {"data": COLUMNS}, "params": OPTIONS},
    "json with curl's content type": {"content": DOCUMENT, "headers": CURL},
    "json in UTF-16": {"content": DOCUMENT.decode().encode("utf-16"), "headers": JSON},
    "json with Content-Encoding": {"content": gzip.compress(DOCUMENT), "headers": JSON | GZIP},
    "json file of columns": {"json": COLUMNS, "params": OPTIONS},
    "json file of rows": {"json": ROWS, "params": OPTIONS},
    "json file with a schema": {
        "content": pd.DataFrame(COLUMNS).to_json(orient="table", index=False),
        "params": OPTIONS,
    },
    "json lines": {"content": "\n".join(map(json.dumps, ROWS)), "params": OPTIONS},
    "csv with curl's content type": {"content": CSV, "params": OPTIONS, "headers": CURL},
    "csv mislabelled as json": {"content": CSV, "params": OPTIONS, "headers": JSON},
    "csv in chunks": {"content": in_pieces(CSV), "params": OPTIONS},
    "csv as a gzip file": {"content": gzip.compress(CSV), "params": OPTIONS},
    "csv over a megabyte": {"content": CSV + b"\n" * 2**20, "params": OPTIONS},
    "parquet": {"content": saved(pl.DataFrame.write_parquet), "params": OPTIONS, "headers": CURL},
    "form": {"files": {"file": ("d.csv", CSV)}, "data": OPTIONS},
    "form with excel": {"files": {"file": ("d.xlsx", saved(pl.DataFrame.write_excel))}, "data": OPTIONS},
    "form with another name": {"files": {"data": ("d.csv", CSV)}, "params": OPTIONS},
    "form with blank fields": {
        "files": {"file": ("d.csv", CSV)},
        "data": OPTIONS | {"sigma": "", "force": ""},
    },
    "form with Content-Encoding": {
        "content": gzip.compress(form((b"file", CSV))),
        "params": OPTIONS,
        "headers": FORM | GZIP,
    },
}


def post(client, details):
    return client.post(
        "/v1/jobs", **details | {"headers": details.get("headers", {}) | {"Prefer": "wait=60"}}
    )


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_of_request_gives_the_result_of_the_library(client, shape):
    response = post(client, SHAPES[shape])
    assert response.status_code == 200, response.text
    assert response.json()["result"] == core.analyze(COLUMNS, **OPTIONS).model_dump(mode="json")


def test_arrays_give_the_result_of_the_library(client):
    request = jobs.small() | {"feature_names": list("abcdefghij")}
    assert post(client, {"json": request}).json()["result"] == jobs.expected(request)


@pytest.mark.parametrize("example", JSON_REQUESTS)
def test_the_examples_in_the_schema_succeed(client, example):
    assert "dose" in post(client, {"json": JSON_REQUESTS[example]["value"]}).json()["result"]["selected"]


def test_a_repeated_field_is_a_list(client):
    response = post(client, {"files": {"file": CSV}, "data": OPTIONS | {"force": ["age", "sex"]}})
    assert response.json()["result"]["options"]["force"] == ["age", "sex"]


def test_an_option_can_be_uploaded_beside_the_table(client):
    files = {"file": CSV, "covariance": ("v.json", json.dumps([2900.0] * len(ROWS)))}
    assert post(client, {"files": files, "data": OPTIONS}).json()["result"]["sigma"]["source"] == "covariance"


MISTAKES = {
    "no body": ({"params": OPTIONS}, "invalid-data", "no body"),
    "no target": ({"content": CSV, "headers": CURL}, "invalid-option", "target"),
    "no data": ({"json": OPTIONS}, "invalid-data", "neither data nor X"),
    "no y": ({"json": {"X": [[1], [2]]}}, "invalid-data", "needs y"),
    "data and X": ({"json": {"data": COLUMNS, **jobs.small()}}, "invalid-data", "not both"),
    "a list": ({"json": [1, 2]}, "invalid-data", "not a JSON object"),
    "broken json": ({"content": b'{"X": [[1, 2],', "headers": JSON}, "invalid-data", "line 1"),
    "NaN": ({"content": b'{"X": [[NaN]], "y": [1]}'}, "invalid-data", "NaN"),
    "curl -d": ({"content": CSV.replace(b"\n", b""), "headers": CURL}, "invalid-data", "--data-binary"),
    "curl -F without @": ({"content": form((b"file", b"d.csv")), "headers": FORM}, "invalid-data", "@"),
    "form without a file": ({"content": form((b"target", b"y")), "headers": FORM}, "invalid-data", "no file"),
    "form with two files": ({"files": {"a": CSV, "b": CSV}}, "invalid-data", "2 files"),
    "form cut short": ({"content": form((b"file", CSV))[:-99], "headers": FORM}, "invalid-data", "cut short"),
    "form without a boundary": (
        {"content": form((b"file", CSV)), "headers": {"Content-Type": "multipart/form-data"}},
        "invalid-data",
        "boundary",
    ),
    "damaged gzip": ({"content": gzip.compress(CSV)[:-99], "params": OPTIONS}, "invalid-data", "gzip"),
    "misspelt option": ({"json": jobs.small() | {"sigm": 1}}, "invalid-option", "'sigma'"),
    "misspelt wait": ({"json": jobs.small(), "params": {"wiat": 1}}, "invalid-option", "'wait'"),
    "negative wait": ({"json": jobs.small(), "params": {"wait": -1}}, "invalid-option", "wait"),
    "unknown format": ({"json": jobs.small(), "params": {"format": "pdf"}}, "invalid-option", "html"),
    "option twice": ({"json": jobs.small(), "params": {"steps": 2}}, "invalid-option", "Give it once"),
    "file option in json": ({"json": jobs.small() | {"sheet": "a"}}, "invalid-option", "applies to files"),
    "too many steps": ({"json": jobs.small() | {"steps": 11}}, "invalid-option", "steps"),
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_is_named_and_nothing_is_queued(client, mistake):
    details, code, hint = MISTAKES[mistake]
    accepted = jobs.metrics_of(client)["poststep_jobs_accepted_total"]
    assert hint in problem_of(post(client, details), 422, code)["detail"]
    assert jobs.metrics_of(client)["poststep_jobs_accepted_total"] == accepted


@pytest.mark.parametrize("pack", [bytes, gzip.compress], ids=["on a thread", "in a process"])
def test_a_problem_points_at_the_column_and_row(client, pack):
    content = CSV.replace(b"\n48,1,21.6,", b"\n48,1,oops,")
    problem = problem_of(post(client, {"content": pack(content), "params": OPTIONS}), 422, "invalid-data")
    assert problem["errors"][0]["column"] == "bmi"
    assert problem["errors"][0]["row"] is not None


def test_another_content_encoding_is_refused(client):
    problem_of(
        post(client, {"content": CSV, "headers": {"Content-Encoding": "br"}}), 415, "unsupported-encoding"
    )


AWKWARD = ["a\0b", "\ud800", "a\r\nX-Evil: 1", "<script>=1+1", "é" * 3000, "%s{0}\\", "😀", " ", "1e999"]


@pytest.mark.parametrize("text", AWKWARD, ids=range(len(AWKWARD)))
def test_awkward_text_anywhere_never_causes_a_server_error(client, text):
    raw = text.encode(errors="surrogatepass")
    escaped = "".join(f"%{byte:02x}" for byte in raw)
    table = {
        "target": "progression",
        "steps": 1,
        "force": [text],
        "data": COLUMNS | {text: COLUMNS["age"][::-1]},
    }
    documents = [table, table | {"target": text}, table | {text: 1}, table | {"rule": text}]
    responses = [
        *(client.post("/v1/jobs?wait=60", content=json.dumps(document)) for document in documents),
        *(
            client.post(f"/v1/jobs?format={name}", content=json.dumps(table))
            for name in ("text", "csv", "html")
        ),
        *(
            client.post(f"/v1/jobs?{query}", content=CSV)
            for query in (
                f"target={escaped}",
                f"{escaped}=1",
                f"target=bmi&encoding={escaped}",
                f"wait={escaped}",
            )
        ),
        client.post("/v1/jobs", content=form((b"file", CSV), (b"target", raw), (raw, b"1")), headers=FORM),
        *(client.get(path) for path in (f"/v1/jobs/{escaped}", f"/v1/jobs?cursor={escaped}", f"/{escaped}")),
        client.delete(f"/v1/jobs/{escaped}"),
    ]
    assert [response.text for response in responses if response.status_code >= 500] == []
    assert not any('"status":"failed"' in response.text for response in responses)


def test_data_in_json_take_missing_values(client):
    request = jobs.small()
    request["y"][0] = -999
    job = client.post("/v1/jobs?wait=30", json=request | {"missing_values": [-999]}).json()
    assert job["result"]["rows_dropped"] == 1
