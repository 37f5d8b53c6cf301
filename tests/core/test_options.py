import pytest

from core.errors import OptionError
from core.options import parse_options
from tests.support.tables import refusal


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"stesp": 3}, "Did you mean 'steps'?"),
        ({"alpha": 0.05}, "'confidence', which is 1 − alpha"),
        ({"K": 2}, "'penalty', R's k"),
        ({"response": "y"}, "Did you mean 'target'?"),
        ({"method": "backward"}, "direction=backward"),
        ({"weights": [1, 2]}, "names a column"),
        ({"candidates": "1:5"}, "such as 1,2,3"),
    ],
)
def test_a_habit_from_another_tool_is_pointed_to_the_right_option(given, words):
    assert words in refusal(parse_options, given).message


def test_a_criterion_may_be_in_capitals():
    assert parse_options({"criterion": "BIC"}).criterion == "bic"


@pytest.mark.parametrize(
    ("given", "instead"),
    [
        ({"method": "lasso_cv", "penalty": 0.1}, "penalties"),
        ({"method": "lasso", "penalties": [0.1]}, "penalty"),
        ({"method": "stepwise", "steps": 3}, "max_steps"),
        ({"method": "forward", "max_steps": 3}, "steps"),
        ({"method": "forward_cv", "steps": 3}, "candidates"),
    ],
)
def test_another_methods_option_is_pointed_to_its_counterpart(given, instead):
    assert f"Give {instead} instead" in refusal(parse_options, given).message


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"family": "binomial", "steps": 2}, "least-squares residuals"),
        ({"family": "cox", "event": "died", "candidates": [1, 2]}, "least-squares residuals"),
        ({"screen": 0.2, "steps": 2}, "several stages"),
    ],
)
def test_the_rule_of_correlation_is_refused_where_it_has_no_meaning(options, cause):
    with pytest.raises(OptionError, match=cause):
        parse_options({**options, "rule": "correlation"})
