"""Recipes, stages, further models and comparisons each reach the analysis."""

import numpy as np
import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

ROWS = 120


@pytest.fixture
def study():
    rng = np.random.default_rng(7)
    x, z = rng.normal(size=(2, ROWS)).round(3)
    y = x + np.tile([0, 1.5, -1.5], ROWS // 3) + rng.normal(size=ROWS)
    return {"x": x, "z": z, "site": ["east", "north", "south"] * (ROWS // 3), "y": y.round(3)}


def comes_back_in_another_tab(visit, path, result):
    visit.forget_the_tab()
    visit.choose_file(path, "← Change the choices")
    return visit.run() == result


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("Screen, then backward", {"screen": 0.2, "direction": "backward", "criterion": "p_value"}),
        ("As SPSS's Backward: LR", {"like": "spss", "remove_test": "lr", "start": "full"}),
        ("The best of all subsets", {"method": "subsets"}),
    ],
)
def test_a_recipe_in_the_users_words_sets_its_options(visit, study, words, expected):
    path = visit.write("a.csv", study | {"y": (study["y"] > 0).astype(int)})
    visit.open(path, "y")
    visit.field("Procedure").select_option(label=words)
    if "screen" in expected:
        expect(visit.field("Screen at p below")).to_have_attribute("placeholder", "0.2")
    result = visit.run()
    assert expected.items() <= result["options"].items()
    assert comes_back_in_another_tab(visit, path, result)
    visit.button("← Change the choices").click()
    expect(visit.field("Procedure").locator("option:checked")).to_have_text(words)


def test_no_recipe_is_refused_but_for_a_field_that_is_in_sight(visit, study):
    visit.open(visit.write("a.csv", study), "y")
    visit.page.route(
        "**/v1/jobs/*?wait=*", lambda route: route.fulfill(json={"status": "cancelled", "finished_at": 1})
    )
    refused = set()
    for recipe in (
        visit.field("Procedure").locator("option").evaluate_all("all => all.map(each => each.value)")
    ):
        visit.field("Procedure").select_option(recipe)
        visit.button("Get the report").click()
        expect(visit.page.locator(".error:visible, .passing")).to_have_count(1)
        if visit.page.locator(".error:visible").count():
            expect(visit.page.locator("#asked-0 .error")).to_be_visible()
            refused.add(recipe)
    assert refused == {"penalty", "stata", "stata_forward", "lasso", "forward", "forward_cv"}


def test_stages_can_be_built(visit, study):
    path = visit.write("a.csv", study)
    visit.open(path, "y")
    visit.field("Procedure").select_option(label="Lasso, then stepwise")
    visit.field("Which penalty").select_option("1se")
    visit.button("Add a stage").click()
    visit.field("Stage 3").select_option("forward")
    visit.field("Number of columns to add").fill("1")
    visit.button("Remove stage 2").click()
    expect(visit.field("Stage 2")).to_have_value("forward")
    visit.unfold("More on selection")
    visit.field("Folds").fill("3")
    visit.field("Columns that enter and leave together").fill("both = x, z")
    result = visit.run()
    first, second = result["options"]["stages"]
    assert (first["choose"], second["steps"], result["options"]["folds"]) == ("1se", 1, 3)
    assert len(result["stages"][1]["kept"]) == 1
    assert result["options"]["groups"] == {"both": ["x", "z"]}
    assert visit.commands_give_the_result()
    assert comes_back_in_another_tab(visit, path, result)


def test_a_set_of_dummies_can_be_given_its_levels(visit, study):
    x = np.array(study["x"])
    path = visit.write("a.csv", {"y": study["y"], "small": (x < -0.5) * 1, "large": (x > 0.5) * 1})
    visit.open(path, "y")
    visit.unfold("More on selection")
    visit.field("Columns that enter and leave together").fill("size = small, large")
    visit.field("Levels that a set's 0/1 columns stand for").fill("size = M, S, L")
    result = visit.run()
    assert [each["level"] for each in result["unadjusted"]] == ["M", "S", "L"]
    assert visit.commands_give_the_result()
    assert comes_back_in_another_tab(visit, path, result)


def test_an_ordered_outcome_must_be_put_in_order(visit, study):
    grades = np.array(["low", "mid", "high"])[np.digitize(study["y"], [-0.7, 0.7])]
    path = visit.write("a.csv", study | {"y": grades})
    visit.open(path, "y")
    visit.tick("Ordered categories")
    visit.button("Get the report").click()
    expect(visit.page.get_by_role("alert")).to_contain_text("Put the values in order")
    visit.button("Move low up").click()
    visit.button("Move mid up").click()
    visit.tick("They go from the lowest")
    result = visit.run()
    assert result["options"]["levels"] == ["low", "mid", "high"]
    assert result["coefficients"][0]["estimate"] > 0
    assert comes_back_in_another_tab(visit, path, result)


def test_overdispersed_counts_lead_to_the_negative_binomial(visit, study):
    counts = np.random.default_rng(0).negative_binomial(1, 1 / (1 + 3 * np.exp(study["x"] / 2)), ROWS)
    visit.open(visit.write("a.csv", study | {"y": counts}), "y")
    expect(visit.page.get_by_role("radio", name="Widely spread counts")).to_be_visible()
    expect(visit.page.locator("#suggestion")).to_contain_text("may fit better")
    (warning,) = (each for each in visit.run()["warnings"] if each["code"] == "overdispersion")
    (remedy,) = (each for each in warning["remedies"] if "family" in each["options"])
    assert visit.run(remedy["label"])["options"]["family"] == "negative_binomial"


def test_strata_and_entry_reach_a_cox_model_also_with_a_formula(visit, study):
    time = 1 + np.exp(-study.pop("y") / 2)
    columns = study | {
        "time": time,
        "since": time * np.tile([0, 0.5], ROWS // 2),
        "died": [1, 1, 1, 0] * (ROWS // 4),
    }
    visit.open(visit.write("a.csv", columns), "time")
    visit.unfold("More on rows and noise")
    for column in ("z", "site"):
        visit.field("Strata, or matched sets").select_option(column)
    visit.button("Remove z").click()
    visit.field("At risk only after").select_option("since")
    result = visit.run()
    assert (result["options"]["strata"], result["options"]["entry"]) == (["site"], "since")
    visit.button("← Change the choices").click()
    visit.unfold("More on selection")
    visit.tick("By a formula")
    assert visit.run()["coefficients"] == result["coefficients"]


def test_levels_are_compared_and_a_wrong_comparison_is_pointed_at(visit, study):
    visit.open(visit.write("a.csv", study), "y")
    visit.unfold("Comparisons and other figures")
    visit.field("Compare every pair of levels of").select_option("site")
    visit.field("Other comparisons").fill("10*x\nsite[west]")
    visit.button("Get the report").click()
    expect(visit.page.locator(".field:has(#contrasts) .error")).to_contain_text("site[west]")
    visit.field("Other comparisons").fill("10*x\n")
    names = [each["name"] for each in visit.run()["contrasts"]]
    assert (len(names), "10*x" in names) == (4, True)


def test_a_fragile_interval_is_mended_in_one_click(visit, study):
    # z gets in with a t of 1.42, just past AIC's threshold.
    basis = np.linalg.qr(np.column_stack([np.ones(ROWS), study["x"], study["z"], study["y"]]))[0]
    y = study["x"] + 1.42 * basis[:, 2] + np.sqrt(ROWS - 3) * basis[:, 3]
    visit.open(visit.write("a.csv", {"x": study["x"], "z": study["z"], "y": y}), "y")
    first = visit.run()
    expect(visit.page.locator("#advice")).to_contain_text("“All the terms offered” keeps this selection")
    result = visit.run("Adjust for all the terms offered")
    assert (result["selected"], result["options"]["estimand"]) == (first["selected"], "full")
    visit.button("← Change the choices").click()
    expect(visit.page.get_by_role("radio", name="All the terms offered")).to_be_checked()
