"""Leaving a job, coming back to it, and taking its result away."""

import os
import re
import subprocess

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.support import jobs
from tests.support.browser import Visit
from tests.support.stack import Cluster, connect, eventually

pytestmark = pytest.mark.slow

ROWS = 80


@pytest.fixture
def table():
    rng = np.random.default_rng(4)
    x = rng.normal(size=ROWS).round(3)
    return {"id": np.arange(ROWS), "x": x, "y": (x + rng.normal(size=ROWS)).round(3)}


def test_the_curl_waits_for_a_job_that_outlasts_a_wait_and_fails_with_a_refusal(visit, tmp_path, table):
    visit.open(visit.write("a.csv", table), "y")
    visit.run()
    with Cluster(tmp_path) as cluster:
        client = cluster.start_api()
        command = visit.page.locator("#curl").text_content().replace("wait=60", "wait=0.2")
        command = command.replace(visit.url, str(client.base_url))
        details = {
            "cwd": tmp_path,
            "env": os.environ | {"NO_PROXY": "*"},
            "text": True,
            "stdout": subprocess.PIPE,
        }
        refused = subprocess.run(["sh", "-c", command.replace("target=y", "target=none")], **details)
        assert (refused.returncode > 0, "'none'" in refused.stdout) == (True, True)
        with subprocess.Popen(["sh", "-c", command], **details) as waiting:
            eventually(lambda: client.get("/v1/jobs").json()["jobs"])
            with pytest.raises(subprocess.TimeoutExpired):
                waiting.wait(1)
            cluster.start_worker()
            assert waiting.stdout.read().startswith("Stepwise selection")
        assert waiting.returncode == 0


@pytest.mark.parametrize("how", ["chosen", "dropped"])
def test_a_remedy_after_a_reload_asks_before_it_runs_on_another_file(visit, table, how):
    visit.open(visit.write("a.csv", table), "y")
    visit.run()
    visit.page.reload()
    other = visit.write("b.csv", {name: values[:50] for name, values in table.items()})
    with visit.page.expect_file_chooser() as chooser:
        visit.button("Leave out 'id'").click()
    if how == "chosen":
        chooser.value.set_files(other)
    else:
        visit.drop(other.name, other.read_text())
    expect(visit.page.get_by_role("dialog")).to_contain_text("came from a.csv, and this is b.csv")
    result = visit.run("Use it with these choices")
    assert (result["rows_used"], result["options"]["exclude"]) == (50, ["id"])


def test_a_download_carries_its_caution_its_file_and_how_that_was_read(visit, table):
    visit.open(visit.write("a.csv", table), "y")
    visit.unfold("How the file is read")
    visit.field("Marks of a missing value").fill("-999")
    assert "loses its guarantee" not in str(visit.run())
    visit.button("← Change the choices").click()
    visit.unfold("Other guarantees")
    visit.tick("Short intervals")
    visit.run()
    visit.forget_the_tab()
    for button in visit.page.locator("[data-format]").all_text_contents():
        saved = " ".join(visit.download(button).replace("\\", "").split())
        assert "loses its guarantee" in saved, button
        assert "a.csv, read with missing_values=-999" in saved, button


def test_the_remedy_of_a_lassos_report_works(visit, table):
    table["y"] = np.random.default_rng(0).poisson(np.exp(table["x"] / 2))
    visit.open(visit.write("a.csv", table), "y")
    visit.tick("An amount")
    visit.field("Use of id").select_option("Leave out")
    visit.field("Procedure").select_option("lasso")
    visit.field("Penalty (lambda)").fill("0.05")
    visit.run()
    assert {"family": "poisson", "method": "lasso"}.items() <= visit.run("Fit a Poisson model")[
        "options"
    ].items()


def test_cancelling_a_finished_job_says_so_and_keeps_its_link(visit):
    visit.open_example()
    visit.page.route("**/result?format=html", lambda route: None, times=1)
    with visit.page.expect_request("**/result?format=html"):
        visit.button("Get the report").click()
    visit.button("Cancel").click()
    expect(visit.page.get_by_text("had already ended")).to_be_visible()
    visit.button("Show its result").click()
    assert "bmi" in visit.result()["selected"]


def test_going_back_from_a_job_leaves_a_way_to_it(browser, tmp_path):
    with Cluster(tmp_path) as cluster, Visit(browser, str(cluster.start_api().base_url), tmp_path) as visit:
        visit.open_example()
        visit.button("Get the report").click()
        expect(visit.page.get_by_role("dialog")).to_contain_text("Waiting for a free worker")
        job_id = re.search(r"job=([^&]+)", visit.page.url)[1]
        visit.page.go_back()
        expect(visit.page.get_by_text("was not cancelled")).to_be_visible()
        expect(visit.page.locator("#activity-title")).to_have_text("Waiting for a free worker")
        visit.page.reload()
        visit.button("This tab's analyses").click()
        expect(visit.page.locator("#job-list")).to_contain_text("Waiting")
        visit.page.get_by_role("link", name="diabetes.csv · progression").click()
        expect(visit.page.locator("#activity")).to_be_visible()
        visit.page.go_back()
        visit.button("Cancel it").click()
        expect(visit.page.get_by_text("The analysis was cancelled.")).to_be_visible()
        with connect(visit.url) as client:
            assert jobs.job_of(client, job_id)["status"] == "cancelled"


def test_another_keys_link_names_the_key_and_opens_with_the_right_one(browser, tmp_path):
    def give(key):
        visit.field("API key").fill(key)
        visit.button("Continue").click()

    with Cluster(tmp_path) as cluster:
        client = cluster.start_api(api_keys="first,second")
        request = {"X": [[1], [2], [3], [4]], "y": [1, 3, 2, 5]}
        job = client.post("/v1/jobs", json=request, headers={"Authorization": "Bearer first"}).json()
        with Visit(browser, str(client.base_url), tmp_path) as visit:
            give("second")
            visit.page.goto(f"{visit.url}/#job={job['id']}")
            expect(visit.page.get_by_role("alert")).to_contain_text("only with the key that made it")
            visit.button("Change key").click()
            give("first")
            expect(visit.page.get_by_role("dialog")).to_contain_text("Waiting for a free worker")


def test_the_example_is_fetched_again_and_can_be_saved(visit):
    visit.open_example()
    first = visit.run()
    visit.forget_the_tab()
    visit.button("← Change the choices").click()
    with visit.page.expect_download() as download:
        visit.page.get_by_role("link", name="Download it").click()
    assert download.value.path().read_text().startswith("age,sex")
    assert visit.run() == first


def test_notes_warnings_and_errors_name_controls_and_not_options(visit, table):
    dates = [f"2024-01-{row % 28 + 1:02}" for row in range(ROWS)]
    table["y"] = (table["y"] > 0).astype(int)
    visit.open(visit.write("a.csv", table | {"exclude": dates}), "y")
    expect(visit.page.locator(".remarks", has_text="dates")).to_contain_text(
        re.compile("'exclude' .*Set it to “Leave out”.*read it as “Categories”")
    )
    visit.tick("An amount")
    visit.run()
    expect(visit.page.locator("#advice")).to_contain_text("For a logistic model, use “Yes or no”.")
    visit.button("← Change the choices").click()
    visit.field("Procedure").select_option("p_value")
    visit.field("Enter if p is below").fill("0.3")
    visit.field("Remove if p is above").fill("0.1")
    visit.button("Get the report").click()
    expect(visit.page.get_by_role("alert")).to_contain_text("Lower “Enter if p is below” or raise “Remove if")


def test_the_less_usual_ways_to_name_an_option_become_labels_too(visit):
    said = {
        "Family cox needs event, the column that is 1.": "“Time to an event” needs “Column that marks",
        "Below 30, carve is a little too bold.": "Below 30, “Short intervals” is",
        "Give folds instead, or remove choose.": "Give “Folds” instead, or remove “Which penalty”.",
        "Or give each period its own rows, with entry.": "with “At risk only after”.",
        "'carve is' holds times, as the model is.": "'carve is' holds times, as the model is.",
    }
    script = "async all => all.map((await import('/page/wording.js')).inPageWords)"
    for shown, expected in zip(visit.page.evaluate(script, list(said)), said.values(), strict=True):
        assert expected in shown
