"""A paper's paragraph on methods, which says what this very analysis did."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from core.choice import Source
from core.families.events import event_in_words
from core.phrases import counted
from core.records import ResultRecord
from core.report import narrative
from core.report.citations import FROM_ESTIMATES, STABILITY, cited
from core.report.formatting import percent
from core.report.journal import label_of

_MOST_NAMED = 25
_ROLES = {
    "weights": "Rows were weighted by {}.",
    "offset": "The linear predictor had the offset {}.",
    "entry": "Rows were at risk from the time {}.",
}


class Methods(NamedTuple):
    paragraph: str
    references: list[str]


def methods_of(result: ResultRecord) -> Methods:
    sources = narrative.sources(result) if result.coefficients and narrative.has_regions(result) else []
    sentences = [*_data(result), *_selection(result), *_inference(result, sources)]
    if narrative.link_of(result) is None:
        sentences.insert(
            1,
            "Terms were selected from the estimates and covariance of the model of them all "
            f"{cited([FROM_ESTIMATES])}.",
        )
        sources.append(FROM_ESTIMATES)
    if result.stability:
        sentences += [f"{narrative.resampling(result.stability)[:-1]} {cited([STABILITY])}."]
        sentences += narrative.stability_notes(result.stability)
    sentences.append(f"The analysis used poststep {result.version}.")
    return Methods(" ".join(sentences), sorted(map(str, [*sources, *[STABILITY] * bool(result.stability)])))


def _data(result: ResultRecord) -> Iterator[str]:
    options, response = result.options, label_of(result, narrative.response_name(result))
    if (link := narrative.link_of(result)) is None:
        details = narrative.response_details(result)
        yield f"The analysis of {response} rests on {narrative.rows(result)}{details and f' ({details})'}."
    else:
        yield (
            f"We modelled {response} by {link.regression}, in "
            f"{counted(result.rows_used, 'observation')}{_events(result)}."
        )
        if result.rows_dropped:
            cause = "a missing value or a weight of zero" if "weights" in options else "a missing value"
            yield f"We left out {counted(result.rows_dropped, 'further observation')} with {cause}."
        if not options["intercept"] and not link.is_relative:
            yield "The model had no intercept."
        yield from link.remarks(result)
        if strata := options.get("strata"):
            yield f"The analysis was {link.strata_role} by {_named(result, strata)}."
    for name, sentence in _ROLES.items():
        if column := options.get(name):
            yield sentence.format(label_of(result, column))
    if formula := options.get("formula"):
        yield f"The widest model was {formula.strip()}."


def _events(result: ResultRecord) -> str:
    if result.events is None:
        return ""
    count = (
        f"{round(result.events, 1):,.15g} "
        f"{'weighted ' * ('weights' in result.options)}event{'s' * (result.events != 1)}"
    )
    if result.event_level is None:
        return f" with {count}"
    column = result.options.get("event")
    return f" with {count} ({f'{label_of(result, column)}: ' if column else ''}{event_in_words(result)})"


def _selection(result: ResultRecord) -> Iterator[str]:
    forced = list(dict.fromkeys(each.term for each in result.coefficients if each.forced))
    offered = dict.fromkeys(
        [*(each.term for each in result.unadjusted or ()), *result.selected, *(result.not_selected or ())]
    )
    if result.not_selected is not None and (free := [term for term in offered if term not in forced]):
        names = f": {_named(result, free)}" if len(free) <= _MOST_NAMED else ""
        yield f"We offered {counted(len(free), 'candidate term')}{names}."
    if forced:
        yield f"Every model held {_named(result, forced)}."
    if result.stages:
        steps = [
            f"({number}) {_lower(each.title)}, which kept {counted(len(each.kept), 'term')}"
            for number, each in enumerate(result.stages, 1)
        ]
        yield f"The selection had {counted(len(steps), 'stage')}: {'; '.join(steps)}."
    else:
        yield f"The procedure was: {_lower(narrative.procedure(result))}."
    if not result.selected:
        yield narrative.NOTHING_SELECTED
    elif len(result.selected) <= _MOST_NAMED:
        yield f"The final model held {_named(result, result.selected)}."
    else:
        yield f"The final model held {counted(len(result.selected), 'term')}."


def _inference(result: ResultRecord, sources: list[Source]) -> Iterator[str]:
    if not result.coefficients:
        return
    figures = f"{percent(result.options['confidence'])} confidence intervals and two-sided p-values"
    if sources:
        yield (
            f"As the same data chose the terms and estimated their effects, we report {figures} by "
            f"selective inference {cited(sources)}."
        )
    else:
        yield f"We report {figures} that allow for the selection."
    yield narrative.inference(result)
    yield narrative.adjustment(result)
    if any(each.selective_estimate is not None for each in result.coefficients):
        yield (
            "The adjusted estimates are corrected for the selection, so as to be too high as often as too "
            "low."
        )
    elif sources:
        yield "The estimates themselves are not corrected for the selection."
    yield "P-values are not adjusted for multiple testing."
    yield narrative.assumption(result)
    yield from narrative.hazard_test(result)
    subject, _, origin = narrative.noise(result).partition(": ")
    yield f"{subject} {'were' if subject.endswith('s') else 'was'} {origin}"
    if grid := narrative.grid(result):
        yield grid


def _named(result: ResultRecord, terms: Sequence[str]) -> str:
    *first, last = (label_of(result, term) for term in terms)
    separator = "; " if any("," in label for label in (*first, last)) else ", "
    return f"{separator.join(first)} and {last}" if first else last


def _lower(title: str) -> str:
    """Unless it opens with an acronym, such as SPSS."""
    return title if title[1:2].isupper() else title[:1].lower() + title[1:]
