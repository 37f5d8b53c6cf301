"""What an analysis did, in plain words, for the text table and the reports. Each choice supplies its own."""

from collections.abc import Iterator
from typing import NamedTuple, TypeVar

from core.choice import Source
from core.families.links import Link
from core.noise import NOISE_MODELS, NoiseModel
from core.options import Choices, choices_of
from core.phrases import counted
from core.records import (
    CandidateError,
    Coefficient,
    CrossValidation,
    Noise,
    ResultRecord,
    ScreenedTerm,
    Stage,
)
from core.records.stability import Stability
from core.report.citations import inference_sources
from core.report.formatting import number, p_value
from core.schema import OptionSet

NOTHING_SELECTED = "No term was selected, so there is nothing to test."

# Warnings that the assumptions behind an exact result don't hold, and how.
_BROKEN_ASSUMPTIONS = {
    "binary_response": "the response is yes or no",
    "count_response": "the response looks like counts",
    "unequal_variances": "the variances are unequal",
}
_MOST_LISTED = 12
_MOST_ROWS = 50

_Item = TypeVar("_Item")


def procedure(result: ResultRecord) -> str:
    """How the model was selected, such as "Forward selection by RSS, 3 steps"."""
    return _choices(result).method.headline(result)


def score_name(result: ResultRecord) -> str:
    """What the scores in the path are."""
    return _choices(result).method.score_name()


def response_name(result: ResultRecord) -> str:
    """A result of an earlier release has it only among its options."""
    return result.response or result.options.get("target", "y")


def response(result: ResultRecord) -> str:
    """The response's name, and what else its family says of it."""
    return ", ".join(filter(None, [response_name(result), response_details(result)]))


def rows(result: ResultRecord) -> str:
    return _choices(result).family.rows_phrase(result)


def fit_name(result: ResultRecord) -> str:
    """Such as "least-squares fit"."""
    return _choices(result).family.fit_name


def fit_measure(result: ResultRecord) -> str:
    """The name of `r_squared`."""
    return _choices(result).family.fit_measure


def residual_name(result: ResultRecord) -> str:
    return _choices(result).family.residual_name


def ratio_name(result: ResultRecord) -> str | None:
    """Such as "odds ratio", or None in a family without ratios."""
    return _choices(result).family.ratio_name


def naive_estimate(tested: Coefficient) -> float | None:
    """The one that the naive figures are about."""
    return tested.estimate if tested.naive_estimate is None else tested.naive_estimate


def naive_ratio(tested: Coefficient) -> float | None:
    return tested.ratio if tested.naive_estimate is None else tested.naive_ratio


def model_notes(result: ResultRecord) -> Iterator[str]:
    """The reference levels, the terms left out and the fit, where the result has them."""
    if result.reference_levels:
        levels = ", ".join(f"{name}[{level}]" for name, level in result.reference_levels.items())
        yield f"Reference {'level' if len(result.reference_levels) == 1 else 'levels'}: {levels}."
    if cuts := result.cut_points:
        listed = [f"{each.below}|{each.above} {number(each.estimate)}" for each in cuts]
        yield f"Cut-points: {terms(listed)}."
    if left_out := result.not_selected:
        more = f" and {len(left_out) - _MOST_LISTED:,} more" if len(left_out) > _MOST_LISTED else ""
        yield f"Not selected: {', '.join(left_out[:_MOST_LISTED])}{more}."
    if result.r_squared is not None and result.coefficients:
        yield f"{fit_measure(result)}: {result.r_squared:.3f}, not corrected for the selection."
    yield from hazard_test(result)


def hazard_test(result: ResultRecord) -> Iterator[str]:
    if tests := result.proportional_hazards:
        found = f"χ² = {tests.overall.statistic:.2f} on {counted(tests.overall.df, 'degree')} of freedom"
        yield f"The test of proportional hazards gives {found} (p = {p_value(tests.overall.p_value)})."


def tuned(validation: CrossValidation) -> str:
    """What cross-validation chose, as a column's heading."""
    return "Steps" if validation.best_penalty is None else "Penalty"


class Candidate(NamedTuple):
    label: str
    error: float
    is_best: bool  # whether it was chosen
    is_least: bool


def candidates(validation: CrossValidation) -> list[Candidate]:
    best, least = (validation.best_steps, validation.best_penalty), min(map(loss, validation.candidates))
    return [
        Candidate(
            str(each.steps) if each.penalty is None else f"{each.penalty:.4g}",
            each.error,
            (each.steps, each.penalty) == best,
            loss(each) == least,
        )
        for each in validation.candidates
    ]


def loss(candidate: CandidateError) -> float:
    """What the choice went by."""
    return candidate.error if candidate.mean_loss is None else candidate.mean_loss


def loss_name(result: ResultRecord) -> str:
    return _choices(result).family.fitting.loss


def stages(result: ResultRecord) -> list[Stage]:
    """A selection that is not in stages has one."""
    own = {name: getattr(result, name) for name in ("path", "screened", "best_subsets", "cross_validation")}
    return result.stages or [Stage(title=procedure(result), kept=result.selected, **own)]


def has_path(result: ResultRecord) -> bool:
    """A screen and a search of subsets have tables of their own."""
    last = stages(result)[-1]
    return not (last.screened or last.best_subsets) and bool(result.path or not result.grid_step)


def screened(stage: Stage) -> list[ScreenedTerm]:
    """Those kept first, each group by its p-values."""
    return sorted(
        stage.screened or (), key=lambda each: (not each.kept, 2 if each.p_value is None else each.p_value)
    )


def first_few(items: list[_Item]) -> tuple[list[_Item], int]:
    """As many as a table should show, and how many more there are."""
    return items[:_MOST_ROWS], max(len(items) - _MOST_ROWS, 0)


def terms(names: list[str]) -> str:
    shown, more = first_few(names)
    return (", ".join(shown) or "no term") + f" and {more:,} more" * bool(more)


def grid(result: ResultRecord) -> str:
    """How finely the lines were scanned, if they were."""
    if result.grid_step is None:
        return ""
    return (
        f"The truncation regions were found on a grid, with steps of {result.grid_step:.3g} standard errors "
        "near the data, so a narrower piece can be missed."
    )


def resampling(stability: Stability) -> str:
    failed = f", besides {stability.failed:,} that gave no model" * bool(stability.failed)
    return (
        f"The whole selection was repeated on {counted(stability.resamples, 'bootstrap sample')} of the "
        f"{stability.unit}{failed}."
    )


def stability_notes(stability: Stability) -> Iterator[str]:
    yield f"The same terms were selected in {stability.selected_frequency:.1%} of them."
    if found := stability.performance:
        yield (
            f"{found.measure} was {found.apparent:.3f}, and {found.corrected:.3f} when corrected for "
            "optimism."
        )


def link_of(result: ResultRecord) -> Link | None:
    """None for an analysis that saw only estimates."""
    return _choices(result).family.link


def response_details(result: ResultRecord) -> str:
    return _choices(result).family.response_details(result)


def probability_names(result: ResultRecord) -> list[str]:
    """Of a prediction's `probabilities`."""
    link = link_of(result)
    return link.probability_names(result.model) if link and result.model else []


def selects_whole_terms(result: ResultRecord) -> bool:
    return _choices(result).method.selects_whole_terms


def noise(result: ResultRecord) -> str:
    """The noise level, and where it came from."""
    origin = _noise_model(_choices(result), result.sigma).origin(result.sigma)
    return origin if result.sigma.value is None else f"Sigma: {number(result.sigma.value)}, {origin}."


def assumption(result: ResultRecord) -> str:
    """What is taken for granted about the noise."""
    return _noise_model(_choices(result), result.sigma).assumption()


def caveats(choices: Choices, noise: Noise) -> list[str]:
    """The reasons why the tests hold only in large samples. None, if they are exact."""
    model = _noise_model(choices, noise)
    scanned = choices.method.caveat() if choices.conditioning.traces and not choices.family.caveat else ""
    reasons = choices.family.caveat, scanned, model.caveat, choices.conditioning.caveat(model)
    return list(filter(None, reasons))


def inference(result: ResultRecord) -> str:
    """What the selective figures account for, whether they do so exactly, and if not, why."""
    choices = _choices(result)
    reasons = caveats(choices, result.sigma)
    reasons += [
        _BROKEN_ASSUMPTIONS[each.code] for each in result.warnings if each.code in _BROKEN_ASSUMPTIONS
    ]
    guarantee = choices.conditioning.guarantee(choices.method.also_held())
    if not reasons:
        return f"Selective inference is exact{guarantee}"
    return f"Selective inference is approximate{guarantee} It is not exact, as {', and as '.join(reasons)}."


def question(result: ResultRecord) -> str:
    """What the effects are adjusted for."""
    return _choices(result).conditioning.question()


def adjustment(result: ResultRecord) -> str:
    """The same, where no naive figures are shown."""
    return question(result).partition(":")[0].removesuffix(".") + "."


def advice(result: ResultRecord) -> str:
    """What a reader of the intervals should know."""
    return _choices(result).conditioning.advice()


def sources(result: ResultRecord) -> list[Source]:
    return inference_sources(_choices(result))


def has_regions(result: ResultRecord) -> bool:
    return _choices(result).conditioning.traces


def regions_are_bounded(result: ResultRecord) -> bool:
    """Whether the estimate and the noise share a fixed sum of squares, which bounds each region."""
    choices = _choices(result)
    shares = choices.method.compares_residual_sums and _noise_model(choices, result.sigma).is_exact_t
    return shares and not choices.conditioning.perturbs


def _choices(result: ResultRecord) -> Choices:
    return choices_of(OptionSet.model_validate(result.options))


def _noise_model(choices: Choices, noise: Noise) -> NoiseModel:
    """The one that was used, which is another than was asked for after a fallback."""
    model = NOISE_MODELS[noise.source](choices.noise.options)
    return model if choices.conditioning.traces else model.after_split()
