"""`missing_values`, for data that are in memory already."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

from core import analyze
from core.errors import InputError


def table_with(mark):
    rng = np.random.default_rng(0)
    a, b, noise = rng.standard_normal((3, 40))
    table = {"a": a, "b": b, "y": 2 * a + noise}
    table["a"][3] = table["y"][7] = mark
    return table


def figures(result):
    return result.rows_dropped, [(each.estimate, each.p_value) for each in result.coefficients]


@pytest.mark.parametrize("shape", [dict, pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize("marks", [-999, "-999,refused", [-999.0], np.array([99, -999])])
def test_a_mark_is_as_an_empty_cell(shape, marks):
    result = analyze(shape(table_with(-999)), target="y", missing_values=marks)
    assert figures(result) == figures(analyze(table_with(np.nan), target="y"))
    assert result.rows_dropped == 2


def test_marks_in_x_and_y_drop_their_rows_and_leave_the_arrays_alone():
    table = table_with(-999)
    X, y = np.column_stack([table["a"], table["b"]]), table["y"]
    assert figures(analyze(X, y, missing_values=-999)) == figures(analyze(table_with(np.nan), target="y"))
    assert X[3, 0] == y[7] == -999
    with pytest.raises(InputError, match="missing value"):
        analyze(X, y, missing_values=-999, missing="error")


def test_a_word_among_numbers():
    table = table_with(np.nan)
    worded = table | {"a": ["refused" if np.isnan(each) else each for each in table["a"]]}
    assert figures(analyze(worded, target="y", missing_values="refused")) == figures(
        analyze(table, target="y")
    )


def test_marks_hold_for_new_rows_too():
    new_rows = {"a": [-999, 1], "b": [0, 0]}
    marked, plain = analyze(table_with(-999), target="y", missing_values=-999, predict=new_rows).predictions
    assert marked.estimate is None
    assert 1 < plain.estimate < 3


def test_a_fit_has_no_cells():
    with pytest.raises(InputError, match="missing_values needs rows"):
        analyze(fit={"names": ["a"], "estimates": [1], "covariance": [[1]]}, missing_values=9)


@pytest.mark.parametrize("code", [9, 99, -999])
def test_a_code_among_ordered_levels_gets_a_warning_unless_they_were_listed(code):
    table = table_with(0.0)
    table["y"] = np.where(np.arange(40) < 3, code, 1 + np.digitize(table["y"], [-1, 1]))

    def warnings(**options):
        result = analyze(table, target="y", family="ordinal", **options)
        return [each for each in result.warnings if each.code == "missing_as_level"]

    ((remedy,),) = (each.remedies for each in warnings())
    assert remedy.options == {"missing_values": [str(code)]}
    assert not warnings(**remedy.options)
    assert not warnings(levels=[1, 2, 3, code])
