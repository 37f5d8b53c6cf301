"""Each choice on the page reaches the analysis, and each remedy changes it."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from playwright.sync_api import expect

from core import Options
from core.conditionings import CONDITIONINGS, conditioning_of
from core.families import FAMILIES, family_of
from core.options import parse_options
from service.tables import ReadOptions

pytestmark = pytest.mark.slow

ROWS = 120


@pytest.fixture
def trial():
    rng = np.random.default_rng(3)
    dose, age = rng.normal(size=ROWS), rng.uniform(20, 70, ROWS)
    y = 2 * dose + np.tile([0, 2, -2], ROWS // 3) + rng.normal(size=ROWS)
    return {"dose": dose, "age": age, "site": ["east", "north", "south"] * (ROWS // 3), "y": y}


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


def comes_back_unchanged(visit, result):
    """Whether the form asks for the same again."""
    visit.button("← Change the choices").click()
    return visit.run() == result


def test_the_page_has_a_control_for_every_option_but_those_that_are_data_or_code(visit):
    names = visit.page.locator("#setup [name], [data-answers-for]").evaluate_all(
        "all => all.flatMap(each => (each.dataset.answersFor ?? each.name).split(' '))"
    )
    assert {*Options.model_fields, *ReadOptions.model_fields} - set(names) == {
        "covariance",
        "fit",
        "select",
        "grid_step",
    }


def test_the_page_has_words_for_every_family_and_conditioning(visit):
    options = parse_options({})
    usual = {"family": family_of(options), "conditioning": conditioning_of(options)}
    for name, declared in {"family": FAMILIES, "conditioning": CONDITIONINGS}.items():
        shown = visit.page.locator(f"[name={name}]").evaluate_all("all => all.map(each => each.value)")
        assert sorted(shown) == sorted(declared)
        assert shown[0] == usual[name].name


def test_new_rows_are_predicted_for_and_are_asked_for_again_after_a_reload(visit, trial):
    path = visit.write("trial.csv", trial)
    rows = visit.write("new, 2.csv", {"dose": [0.0, 1.0], "age": [40, 50], "site": ["east", "south"]})
    visit.open(path, "y")
    visit.unfold("Comparisons and other figures")
    visit.field("New rows to predict for").set_input_files(rows)
    result = visit.run()
    assert [each["estimate"] for each in result["predictions"]] == pytest.approx([0, 0], abs=0.6)
    expect(visit.page.locator("#predictions tbody tr")).to_have_count(2)
    assert visit.commands_give_the_result()
    assert comes_back_unchanged(visit, result)
    visit.forget_the_tab()
    visit.choose_file(path, "← Change the choices")
    visit.button("Get the report").click()
    expect(visit.page.locator(".field:has(#predict) .error")).to_contain_text("Choose new, 2.csv again")
    visit.button("Remove new, 2.csv").click()
    assert visit.run()["predictions"] is None


def test_an_spss_file_reaches_a_report_with_its_labels(visit, trial):
    frame = pd.DataFrame(trial | {"site": [1, 2, 3] * (ROWS // 3)})
    frame.loc[:4, "age"] = 999
    pyreadstat.write_sav(
        frame,
        visit.folder / "trial.sav",
        variable_value_labels={"site": {1: "Oslo", 2: "Bergen", 3: "Tromsø"}},
        missing_ranges={"age": [999]},
    )
    visit.open(visit.folder / "trial.sav", "y")
    expect(visit.page.locator("#column-rows .missing")).to_have_text(["0", "5 (4%)", "0", "0"])
    visit.field("Reference level of site").select_option("Bergen")
    result = visit.run()
    assert (result["rows_used"], result["reference_levels"]) == (115, {"site": "Bergen"})
    expect(visit.page.locator("#coefficients")).to_contain_text("site[Tromsø]")
    assert comes_back_unchanged(visit, result)


def test_each_procedure_reaches_the_analysis(visit, trial):
    visit.open(visit.write("trial.csv", trial), "y")
    for procedure, fields, expected in [
        ("bic", {}, {"criterion": "bic"}),
        ("p_value", {"Enter if p is below": "0.01"}, {"criterion": "p_value", "p_enter": 0.01}),
        ("penalty", {"Penalty": "3"}, {"method": "stepwise", "penalty": 3}),
        ("forward_cv", {"Numbers to compare": "1,2"}, {"candidates": [1, 2]}),
        ("lasso", {"Penalty (lambda)": "0.2"}, {"method": "lasso", "penalty": 0.2}),
        ("lasso_cv", {}, {"method": "lasso_cv"}),
    ]:
        visit.field("Procedure").select_option(procedure)
        for label, value in fields.items():
            visit.field(label).fill(value)
        assert expected.items() <= visit.run()["options"].items()
        visit.button("← Change the choices").click()
        expect(visit.field("Procedure")).to_have_value(procedure)
    visit.field("Procedure").select_option("aic")
    assert visit.run()["sigma"]["source"] == "unknown", "Cross-validation's default for sigma stayed behind"


def test_a_formula_starts_from_the_table_and_its_error_is_beside_it(visit, trial):
    visit.open(visit.write("trial.csv", trial | {"ward no": np.arange(ROWS) // 4}), "y")
    visit.unfold("More on rows and noise")
    visit.field("Rows come in groups, named by").select_option("ward no")
    visit.unfold("More on selection")
    visit.tick("By a formula")
    expect(visit.field("Formula")).to_have_value("y ~ dose + age + site")
    visit.field("Formula").fill("y ~ log(dose)")
    visit.button("Get the report").click()
    expect(visit.page.locator(".field:has(#_formula) .error")).to_be_visible()
    visit.field("Formula").fill("y ~ dose + site + log(age)")
    visit.field("Use of site").select_option("Always keep")
    visit.field("Other terms to keep in every model").fill("log(age)")
    result = visit.run()
    assert (result["selected"], result["sigma"]["clusters"]) == (["dose", "site", "log(age)"], 30)
    expect(visit.page.locator("#report h1")).to_have_text("y")
    assert comes_back_unchanged(visit, result)


def test_a_yes_or_no_outcome_is_suggested_and_either_value_can_be_the_event(visit, trial):
    trial["y"] = np.where(trial["y"] + 3 * np.random.default_rng(0).normal(size=ROWS) > 0, "ill", "well")
    visit.open(visit.write("trial.csv", trial), "y")
    expect(visit.page.get_by_role("radio", name="Yes or no")).to_be_checked()
    visit.field("The value that counts as the event").select_option("ill")
    result = visit.run()
    assert (result["event_level"], result["events"]) == ("ill", (trial["y"] == "ill").sum())
    expect(visit.page.locator("#coefficients")).to_contain_text("Odds ratio")
    assert comes_back_unchanged(visit, result)


def test_a_time_is_suggested_with_its_event(visit, trial):
    status = ["alive", "dead", "dead", "dead"] * (ROWS // 4)
    time = np.exp(-trial.pop("y") / 4) * np.random.default_rng(0).exponential(size=ROWS)
    visit.open(visit.write("trial.csv", trial | {"time": time, "status": status}), "time")
    expect(visit.field("The value that counts as the event")).to_have_value("dead")
    visit.unfold("More on selection")
    expect(visit.field("Intercept")).to_have_count(0)
    result = visit.run()
    assert (result["options"]["family"], result["events"]) == ("cox", 90)
    assert comes_back_unchanged(visit, result)


def test_remedies_take_one_click_each_and_add_up(visit, trial):
    trial["y"] = trial["dose"] * (1 + trial["dose"] ** 2 * np.random.default_rng(0).normal(size=ROWS))
    trial["age"][0] = -999
    path = visit.write("trial.csv", trial | {"id": np.arange(ROWS)})
    visit.open(path, "y")
    visit.field("Use of site").select_option("Leave out")
    assert {"identifier_column", "missing_code", "unequal_variances"} <= set(codes(visit.run()))
    visit.run("Allow for unequal variances")
    visit.run("Read -999 as missing in every column")
    visit.page.reload()
    with visit.page.expect_response(lambda answer: answer.url.endswith("/v1/jobs")):
        visit.choose_file(path, "Leave out 'id'")
    result = visit.result()
    assert (result["options"]["exclude"], result["options"]["robust"]) == (["site", "id"], True)
    assert codes(result) == ["rows_dropped"]


def test_a_randomised_selection_is_cautioned_against_only_after_a_result_was_seen(visit):
    caution = visit.page.get_by_text("loses its guarantee").locator("visible=true")
    visit.open_example()
    visit.unfold("Other guarantees")
    visit.tick("Short intervals")
    expect(caution).to_have_count(0)
    assert visit.run()["options"]["conditioning"] == "carve"
    visit.button("← Change the choices").click()
    expect(caution).to_have_count(0)
    visit.unfold("More on rows and noise")
    visit.field("Seed").fill("1")
    visit.field("Seed").blur()
    expect(caution).to_have_count(1)
    visit.run()
    expect(caution).to_have_count(1)


def test_no_button_offers_a_randomised_selection(visit):
    def with_remedies(route):
        job = route.fetch().json()
        if job["result"]:
            remedies = [
                {"label": name, "options": {"conditioning": name}} for name in ("carve", "split", "hybrid")
            ]
            job["result"]["warnings"] = [{"code": "any", "message": "Try another.", "remedies": remedies}]
        route.fulfill(json=job)

    visit.page.route("**/v1/jobs/*?wait=*", with_remedies)
    visit.open_example()
    visit.run()
    expect(visit.page.locator("#advice button")).to_have_text(["hybrid"])
