"""What a method is told of the family in which it selects."""

from typing import NamedTuple

_TESTS = {"lr": "likelihood-ratio", "score": "score", "wald": "Wald", "conditional": "conditional"}


class Fitting(NamedTuple):
    is_least_squares: bool
    """Whether that is how the rows are fitted. A method's usual defaults and its limits then differ."""
    misfit: str
    """What a better model lowers."""
    loss: str
    """What a held-out row adds to the error of cross-validation."""
    only_test: str | None = None
    """Where the misfit is quadratic, every kind of test is this one."""

    def tests(self, kind: str) -> str:
        """Such as "score tests"."""
        return f"{self.only_test or _TESTS[kind]} tests"


LEAST_SQUARES = Fitting(True, "RSS", "squared error", "partial F")
MAXIMUM_LIKELIHOOD = Fitting(False, "deviance", "deviance")
