import datetime
import math

import numpy as np
import pandas as pd
import polars as pl
import pytest

import poststep
from tests.support import jobs
from tests.support.command import DIABETES
from tests.support.kinds import every_kind
from tests.support.tables import ROWS, as_csv, rows_of, sample, with_cell

FRAME = pd.DataFrame(sample(group=[10, 2, 3, 3] * (ROWS // 4))).astype({"group": "category"})
ORDERED = FRAME.assign(
    y=pd.Categorical(["low", "high", "low", "low"] * (ROWS // 4), ["low", "high"]),
    site=pd.Categorical(FRAME["site"], ["north", "east", "Zürich"]),
    wait=pd.to_timedelta(range(ROWS), "h"),
)[["y", "site", "wait"]]
ARRAY = np.random.default_rng(0).standard_normal((ROWS, 4))
UNTIDY = ("Trial 7\n" + as_csv(rows_of(with_cell(sample(), "dose", 0, -999)))).encode()


@pytest.fixture
def client(service_url):
    with poststep.Client(service_url) as client:
        yield client


@pytest.mark.parametrize(
    ("data", "settings"),
    [
        ([DIABETES], {"target": "progression", "exclude": ["age", "sex"], "intercept": False}),
        ([UNTIDY], {"target": "y", "steps": np.int64(1), "covariance": np.arange(1.0, ROWS + 1)}),
        ([poststep.read_table(UNTIDY, missing_values=-999)], {"target": "y", "candidates": range(1, 3)}),
        ([FRAME], {"options": poststep.Options(target="y", force=["group"])}),
        ([with_cell(sample(), "site", 1, None)], {"target": "y", "steps": 3}),
        ([ARRAY[:, 1:], ARRAY[:, 0]], {"feature_names": ["a", "b", "c"], "steps": 2}),
        ([FRAME.drop(columns="y"), FRAME["y"]], {"steps": 4}),
        ([ORDERED], {"target": "y", "family": "binomial", "force": "site,wait"}),
        ([ORDERED[["site"]], ORDERED["y"]], {"family": "binomial", "level_order": "declared", "steps": 1}),
        (
            [pl.DataFrame(sample()).cast({"site": pl.Categorical})],
            {"target": "y", "level_order": "declared", "force": "site"},
        ),
        ([UNTIDY], {"target": "y", "groups": {"both": ["dose", "site"]}, "force": "both"}),
    ],
    ids=[
        "path",
        "bytes",
        "table",
        "frame",
        "columns",
        "arrays",
        "frame and series",
        "orders and durations",
        "ordered y",
        "no order",
        "groups",
    ],
)
def test_the_service_gives_what_a_local_analysis_gives(client, data, settings):
    assert client.analyze(*data, **settings) == poststep.analyze(*data, **settings)


@pytest.mark.parametrize(
    "data",
    [
        with_cell(sample(), "dose", 3, -math.inf),
        sample(seen=[datetime.date(2024, 1, 1 + row % 2) for row in range(ROWS)]),
        FRAME.rename(columns={"dose": "income"}),
        sample(y=[2.0 * dose for dose in sample()["dose"]]),
    ],
    ids=["infinite", "dates", "repeated name", "failed in the worker"],
)
def test_it_raises_what_a_local_analysis_raises(client, data):
    with pytest.raises(poststep.DataError) as local:
        poststep.analyze(data, target="y")
    with pytest.raises(poststep.DataError) as remote:
        client.analyze(data, target="y")
    assert remote.value.faults == local.value.faults


def test_a_job_can_be_found_again_listed_and_erased(client):
    job = client.submit(DIABETES, target="progression", steps=1, idempotency_key="find-again")
    assert client.submit(DIABETES, target="progression", steps=1, idempotency_key="find-again").id == job.id
    assert client.result(job.id).selected == ["bmi"]
    listed = next(each for each in client.jobs() if each.id == job.id)
    assert listed.created_at <= listed.finished_at < listed.expires_at
    assert client.result(listed).selected == ["bmi"]
    client.delete(job)
    with pytest.raises(poststep.ServiceError) as gone:
        client.job(job)
    assert (gone.value.code, gone.value.status, gone.value.may_pass) == ("not-found", 404, False)


def test_a_long_job_reports_progress_outlasts_a_timeout_and_can_be_cancelled(client):
    job, seen = client.submit(**jobs.endless()), []
    try:
        with pytest.raises(TimeoutError, match=job.id):
            client.result(job, timeout=0.5, on_progress=seen.append)
    finally:
        client.cancel(job)
    assert seen[0].id == job.id
    with pytest.raises(poststep.Stopped, match="cancelled"):
        client.result(job.id)


def test_an_empty_list_of_features_is_not_lost_on_the_way(client):
    with pytest.raises(poststep.OptionError, match="features is empty"):
        client.submit(DIABETES, target="progression", features=[], force="bmi")


@pytest.mark.slow
def test_every_option_arrives_with_a_file_and_as_options_built_beforehand(client):
    requests = {frozenset(request): request for request in every_kind() if "data" in request}
    assert {"stages", "groups", "contrasts", "predict", "strata"} <= set().union(*requests)
    for request in requests.values():
        file = as_csv(rows_of(request["data"])).encode()
        settings = {name: value for name, value in request.items() if name != "data"}
        by_keywords = client.analyze(file, **settings)
        assert by_keywords == client.analyze(file, options=poststep.Options(**settings))
        assert by_keywords.coefficients == poststep.analyze(file, **settings).coefficients
