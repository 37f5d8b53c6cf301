"""With its levels named, a set of dummies gets the table that the factor gets."""

import numpy as np
import pandas as pd
import pytest

from core import analyze
from core.report.journal import journal_table
from tests.support.fits import random_fit, stacked
from tests.support.patients import RESPONSES, patients
from tests.support.tables import prepared, refusal

DATA = pd.DataFrame(patients())
WIDE = DATA.assign(n=(DATA["site"] == "north") * 1, w=(DATA["site"] == "west") * 1)
SET = {"groups": {"site": ["n", "w"]}, "dummy_levels": {"site": ["east", "north", "west"]}}


def of_dummies(table=WIDE, family="binomial", **options):
    given = RESPONSES[family] | {"features": "age", "force": "site"} | SET | options
    return analyze(table.drop(columns="site"), **given)


def labels(result):
    return [row.label for row in journal_table(result).rows]


@pytest.mark.parametrize("family", ["gaussian", "binomial", "cox"])
def test_the_table_is_the_factors_and_the_names_are_the_columns(family):
    expected = analyze(DATA, **RESPONSES[family], features="age", force="site", pairwise="site")
    found = of_dummies(family=family, pairwise="site")
    assert [row[:2] for row in journal_table(found).rows] == [row[:2] for row in journal_table(expected).rows]
    assert found.reference_levels == {"site": "east"}
    assert found.coefficients == of_dummies(family=family, dummy_levels=None).coefficients


def test_levels_follow_the_order_in_which_the_columns_are_listed():
    turned = of_dummies(groups="site=w,n", dummy_levels="site=east, west, north")
    cells = [{row.label: row.cells for row in journal_table(each).rows} for each in (turned, of_dummies())]
    assert cells[0] == cells[1]
    fit = random_fit(terms={"site": ["sitesouth", "sitenorth"]})
    found = analyze(fit=fit, force="site", dummy_levels={"site": ["east", "S", "N"]}, pairwise="site")
    estimates = {each.name: each.estimate for each in found.coefficients}
    effects = {row.label: row.effect and row.effect.estimate for row in journal_table(found).rows}
    assert (effects["east"], effects["S"], effects["N"]) == (
        None,
        estimates["sitesouth"],
        estimates["sitenorth"],
    )
    assert effects["Contrast: site[S] - site[east]"] == pytest.approx(estimates["sitesouth"])


def test_imputed_tables_have_the_levels_too():
    table = pd.DataFrame(stacked(WIDE.to_dict("list"), column="age"))
    assert labels(of_dummies(table, imputation="imp"))[-4:] == ["site", "east", "north", "west"]


def test_a_level_without_rows_is_counted_as_none():
    rows = journal_table(of_dummies(WIDE[WIDE["site"] != "west"])).rows
    assert (rows[-1].label, rows[-1].cells[:2]) == ("west", ["0", "0"])


def test_no_reference_is_named_where_the_columns_dont_compare_with_it():
    without_it, merged = of_dummies(WIDE[WIDE["site"] != "east"]), of_dummies(exclude="w", force="n")
    for found in (without_it, merged):
        assert "east" not in labels(found)
        assert not found.reference_levels


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"dummy_levels": "place=a,b,c"}, "no set in groups"),
        ({"dummy_levels": "site=north,west"}, "Give the reference, and then one level for each column"),
        ({"dummy_levels": "site=a,b,b"}, "blank or repeated"),
        ({"dummy_levels": "site=,a,b"}, "blank or repeated"),
        ({"dummy_levels": "site"}, "set=reference,level,level"),
        ({"groups": "site=n,twice"}, "not a factor's dummies"),
        ({"groups": "site=n,ones"}, "not a factor's dummies"),
        ({"categorical": "n"}, "not a factor's dummies"),
    ],
)
def test_levels_that_dont_fit_their_set_are_refused(options, words):
    table = WIDE[["ill", "n", "w"]].assign(twice=2 * WIDE["w"], ones=np.ones(len(WIDE)))
    fault = refusal(prepared, table, target="ill", **SET | options)
    assert fault.option == "dummy_levels"
    assert words in fault.message
