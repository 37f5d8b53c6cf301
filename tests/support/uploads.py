"""A small job in each format that the service reads, and in each way that it can be sent."""

import gzip
import io
import json
import tempfile
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import httpx
import pandas as pd
import polars as pl
import pyreadstat

import poststep
from tests.support.fits import random_fit, stacked
from tests.support.tables import SAMPLES, as_csv, rows_of, sample, workbook

# A portable SPSS file has only capitals in its names, and only ASCII in its text.
TABLE = {name.upper(): values for name, values in sample(site=["north", "east", "west"] * 8).items()}
NEW_ROWS = {name: values[:2] for name, values in TABLE.items()}
OPTIONS = {"target": "Y", "force": "SITE"}


class Upload(NamedTuple):
    request: httpx.Request
    analyze: Callable
    """The same analysis without the service."""


def _written(write, table, **settings):
    with tempfile.TemporaryDirectory() as folder:
        write(pl.DataFrame(table), path := Path(folder) / "table", **settings)
        return path.read_bytes()


def _zipped(content):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("table.csv", content)
    return packed.getvalue()


def _csv(table, **dialect):
    return as_csv(rows_of(table), **dialect).encode()


def _files():
    frame = pd.DataFrame(TABLE)
    writers = {
        "Parquet": pl.DataFrame.write_parquet,
        "Arrow": pl.DataFrame.write_ipc,
        "Arrow stream": pl.DataFrame.write_ipc_stream,
        "SPSS": pyreadstat.write_sav,
        "SPSS compressed": partial(pyreadstat.write_sav, compress=True),
        "SPSS portable": pyreadstat.write_por,
        "Stata": pyreadstat.write_dta,
        "SAS": pyreadstat.write_sas7bdat,
        "SAS transport": pyreadstat.write_xport,
    }
    return {
        "CSV": _csv(TABLE),
        "CSV with decimal commas": frame.to_csv(sep=";", decimal=",", index=False).encode(),
        "TSV in UTF-16": _csv(TABLE, delimiter="\t").decode().encode("utf-16"),
        "CSV in gzip": gzip.compress(_csv(TABLE)),
        "CSV in zip": _zipped(_csv(TABLE)),
        "JSON file": frame.to_json(orient="records").encode(),
        "JSON Lines": frame.to_json(orient="records", lines=True).encode(),
        "JSON with a schema": frame.astype({"SITE": "category"}).to_json(orient="table").encode(),
        "xlsx": workbook(data=rows_of(TABLE)),
        **{name: _written(write, TABLE) for name, write in writers.items()},
    }


def post(**details):
    """A job's request for any service, whose body can be sent many times."""
    request = httpx.Request("POST", "/v1/jobs", **details)
    request.read()
    return request


def _compressed(request):
    headers = {"Content-Type": request.headers["Content-Type"], "Content-Encoding": "gzip"}
    return post(content=gzip.compress(request.content), headers=headers)


def _as_body(content, **options):
    return Upload(post(content=content, params=options), partial(poststep.analyze, content, **options))


def _as_form(files, **options):
    others = {name: content for name, content in files.items() if name != "file"}
    analyze = partial(poststep.analyze, files["file"], **others, **options)
    return Upload(post(files=files, data=options), analyze)


def _as_json(**document):
    data = [document[name] for name in ("data", "X", "y") if name in document]
    options = {name: value for name, value in document.items() if name not in ("data", "X", "y")}
    return Upload(post(json=document), partial(poststep.analyze, *data, **options))


def every_upload():
    """By name."""
    files, fit, imputed = _files(), random_fit(), stacked(TABLE, column="DOSE")
    form, document = _as_form({"file": files["CSV"]}, **OPTIONS), _as_json(data=TABLE, **OPTIONS)
    of_fit, fit_text = partial(poststep.analyze, fit=fit), json.dumps(fit)
    return {
        **{name: _as_body(content, **OPTIONS) for name, content in files.items()},
        "xls": _as_body((SAMPLES / "hidden.xls").read_bytes(), target="y", exclude="seen"),
        "ods": _as_body((SAMPLES / "hidden.ods").read_bytes(), target="y"),
        "JSON": document,
        "JSON in gzip": document._replace(request=_compressed(document.request)),
        "X and y": _as_json(X=[[dose] for dose in TABLE["DOSE"]], y=TABLE["Y"]),
        "form": form,
        "form in gzip": form._replace(request=_compressed(form.request)),
        "form with CSV to predict": _as_form({"file": files["CSV"], "predict": _csv(NEW_ROWS)}, **OPTIONS),
        "form with xlsx to predict": _as_form(
            {"file": files["Stata"], "predict": workbook(new=rows_of(NEW_ROWS))}, **OPTIONS
        ),
        "fit": _as_json(fit=fit),
        "fit as the body": Upload(post(content=fit_text), of_fit),
        "fit in the query": Upload(post(params={"fit": fit_text}), of_fit),
        "fit in a form": Upload(post(files={"fit": fit_text.encode()}), of_fit),
        "imputations in CSV": _as_body(_csv(imputed), imputation="imp", **OPTIONS),
        "imputations in SPSS": _as_body(_written(pyreadstat.write_sav, imputed), imputation="imp", **OPTIONS),
    }
