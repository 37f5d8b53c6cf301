"""The papers that an analysis rests on."""

from core.choice import Source
from core.options import Choices

HOMOTOPY = Source(
    "Sugiyama, Duy and Takeuchi",
    2021,
    "More powerful and general selective inference for stepwise feature selection using the homotopy "
    "method. ICML 2021. arXiv:2012.13545",
)
STABILITY = Source(
    "Heinze, Wallisch and Dunkler",
    2018,
    "Variable selection: a review and recommendations for the practicing statistician. Biometrical Journal "
    "60",
)
FROM_ESTIMATES = Source(
    "Lawless and Singhal", 1978, "Efficient screening of nonnormal regression models. Biometrics 34"
)


def inference_sources(choices: Choices) -> list[Source]:
    """For the tests of an analysis that traces its lines."""
    found = (source for each in (*choices.method.parts, choices.conditioning) for source in each.sources)
    return list(dict.fromkeys([HOMOTOPY, *found]))


def cited(sources: list[Source]) -> str:
    return f"({'; '.join(f'{each.authors} {each.year}' for each in sources)})"
