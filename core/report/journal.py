"""One table as journals print it: a row for each level, with its counts, and its effect before and after
adjustment. The documents lay it out."""

import itertools
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from core.records import Coefficient, ResultRecord, Span
from core.records.unadjusted import Unadjusted
from core.report import narrative
from core.report.formatting import MISSING, number, percent

NOT_SELECTED = "—"
_LARGEST_EXPONENT = 709.0


class Effect(NamedTuple):
    """On the scale of the coefficients, so a ratio's logarithm."""

    estimate: float
    interval: Span | None
    text: str


class Row(NamedTuple):
    label: str
    cells: list[str]
    is_level: bool = False
    """Whether it stands under its term's row."""
    is_selected: bool = False
    is_reference: bool = False
    effect: Effect | None = None
    """The adjusted one."""


class JournalTable(NamedTuple):
    caption: str
    headings: list[str]
    rows: list[Row]
    notes: list[str]
    effect_name: str
    """Such as "odds ratio"."""
    is_ratio: bool


def journal_table(result: ResultRecord) -> JournalTable:
    builder = _Builder(result)
    rows, name = list(builder.rows()), narrative.ratio_name(result) or "coefficient"
    effect = f"{name} ({percent(result.options['confidence'])} CI)"
    headings = ["Variable", *builder.count_headings, *[f"Unadjusted {effect}"] * builder.has_unadjusted]
    return JournalTable(
        f"{name.capitalize()}s for {label_of(result, narrative.response_name(result))}. The adjusted "
        "intervals and the p-values allow for the selection of the terms.",
        [*headings, f"Adjusted {effect}", "p-value"],
        rows,
        list(builder.notes(rows)),
        name,
        builder.is_ratio,
    )


def label_of(result: ResultRecord, term: str) -> str:
    """A column's label from its file, in place of its name."""
    labels = result.variable_labels
    if term in labels:
        return labels[term]
    if inner := re.fullmatch(r"factor\(`?([^:]*?)`?\)", term) or re.fullmatch(r"`([^`]+)`", term):
        return labels.get(inner[1], inner[1])
    parts = term.split(":")
    if len(parts) > 1 and {*result.selected, *(result.not_selected or ())}.issuperset(parts):
        return " × ".join(label_of(result, part) for part in parts)
    return term


class _Builder:
    def __init__(self, result: ResultRecord) -> None:
        self._result, self.is_ratio = result, narrative.ratio_name(result) is not None
        self._coefficients = {(each.term, each.name): each for each in result.coefficients}
        self._tests = {each.name: each for each in result.factors}
        self.has_unadjusted = bool(result.unadjusted)
        self._levels = result.unadjusted or list(_without_counts(result))
        has_events = any(each.events is not None for each in self._levels)
        # Weights count rows or trials where there are events, and are precisions otherwise.
        self._is_weighted = has_events and any(each.weight is not None for each in self._levels)
        counts = ["Weighted n" if self._is_weighted else "n", *["Events"] * has_events]
        self.count_headings = counts if self.has_unadjusted else []

    def rows(self) -> Iterator[Row]:
        for term, group in itertools.groupby(self._levels, lambda each: each.term):
            levels, is_selected = list(group), term in self._result.selected
            label = label_of(self._result, term)
            if len(levels) == 1 and levels[0].name == term:
                yield self._row(label, levels[0], is_selected)
                continue
            test = self._tests.get(term)
            blanks = [""] * (len(self.count_headings) + self.has_unadjusted + 1)
            yield Row(label, [*blanks, _p_value(test.p_value) if test else ""], is_selected=is_selected)
            crossed = self._crossed_levels(term)
            for each in levels:
                name = crossed.get(each.name, each.name) if each.level is None else each.level
                yield self._row(name, each, is_selected)._replace(is_level=True)
        for contrast in self._result.contrasts or ():
            effect, blanks = self._adjusted(contrast), [""] * (len(self.count_headings) + self.has_unadjusted)
            cells = [*blanks, effect.text if effect else MISSING, _p_value(contrast.p_value)]
            yield Row(f"Contrast: {contrast.name}", cells, is_selected=effect is not None, effect=effect)

    def notes(self, rows: list[Row]) -> Iterator[str]:
        result, cells = self._result, {cell for row in rows for cell in row.cells}
        yield "CI, confidence interval."
        if not result.coefficients:
            yield narrative.NOTHING_SELECTED
        else:
            yield narrative.adjustment(result)
        if any(each.selective_estimate is not None for each in result.coefficients):
            yield "The adjusted estimates are corrected for the selection too."
        if self.has_unadjusted:
            alone = "Unadjusted figures are ordinary ones, from a model of that term alone"
            has_margins = any(" × " in row.label for row in rows)
            yield f"{alone}{', or of an interaction and its margins' * has_margins}."
        if any(not row.is_level and row.effect for row in rows):
            yield "A numeric term's effect is for one unit."
        if any(row.is_selected and " × " in row.label for row in rows):
            yield (
                "A term that is in an interaction has its effect where the others are zero, or at their "
                "reference."
            )
        if references := self._hidden_references():
            yield f"Other reference levels: {', '.join(references)}."
        if result.factors:
            yield "The p-value in a term's own row tests all its coefficients at once."
        if NOT_SELECTED in cells:
            yield f"{NOT_SELECTED}, not selected."
        if any(row.is_level and row.is_selected and row.cells[-2] == NOT_SELECTED for row in rows):
            yield "In the adjusted model, a level that was not selected is merged with the reference level."
        if MISSING in cells:
            yield f"{MISSING}, not defined for these data."
        if left_out := set(result.not_selected or ()).difference(each.term for each in self._levels):
            yield f"Terms that were not selected ({len(left_out):,}) are not shown."

    def _crossed_levels(self, term: str) -> dict[str, str]:
        """An interaction's columns as a formula names them, by the names that dummies give: x:siteb."""
        if not self._result.options.get("dummy_levels"):
            return {}
        margins = [
            [each for each in self._levels if each.term == part and not each.is_reference]
            for part in term.split(":")
        ]
        return {
            ":".join(each.name for each in product): ":".join(
                each.name if each.level is None else f"{each.term}[{each.level}]" for each in product
            )
            for product in itertools.product(*margins)
        }

    def _hidden_references(self) -> list[str]:
        """Of the factors inside groups, which have no row."""
        coding = self._result.model.coding if self._result.model else None
        shown = {each.name for each in self._levels if each.is_reference}
        names = (
            f"{each.name}[{each.levels[0]}]" for each in (coding.variables if coding else ()) if each.levels
        )
        return [name for name in names if name not in shown]

    def _row(self, label: str, level: Unadjusted, is_selected: bool) -> Row:
        size = level.weight if self._is_weighted else level.rows
        counts = [f"{round(each or 0, 1):,.15g}" for each in (size, level.events)[: len(self.count_headings)]]
        if level.level is None and level.name != level.term:  # one of a term's columns has no rows of its own
            counts = [""] * len(counts)
        if level.is_reference:
            reference = "1 (reference)" if self.is_ratio else "0 (reference)"
            cells = [
                *counts,
                *[reference] * self.has_unadjusted,
                reference if is_selected else NOT_SELECTED,
                "",
            ]
            return Row(label, cells, is_selected=is_selected, is_reference=True)
        alone = self._effect(level.estimate, level.confidence_interval, level.std_error)
        cells = [*counts, *[alone.text if alone else MISSING] * self.has_unadjusted]
        coefficient = self._coefficients.get((level.term, level.name))
        if coefficient is None:
            # In a selected term it was aliased, unless the method selects single columns.
            is_aliased = is_selected and narrative.selects_whole_terms(self._result)
            return Row(label, [*cells, MISSING if is_aliased else NOT_SELECTED, ""], is_selected=is_selected)
        effect = self._adjusted(coefficient)
        cells += [effect.text if effect else MISSING, _p_value(coefficient.p_value)]
        return Row(label, cells, is_selected=True, effect=effect)

    def _adjusted(self, each: Coefficient) -> Effect | None:
        estimate = each.estimate if each.selective_estimate is None else each.selective_estimate
        return self._effect(estimate, each.confidence_interval, each.std_error)

    def _effect(self, estimate: float | None, interval: Span | None, error: float | None) -> Effect | None:
        if estimate is None:
            return None

        def written(value: float | None, unbounded: str) -> str:
            if value is None:
                return unbounded
            return (
                _ratio(value, error)
                if self.is_ratio
                else number(value, error and 10 * error).replace("-", "−")
            )

        ends = MISSING
        if interval:
            ends = f"{written(interval[0], '0' if self.is_ratio else '−∞')} to {written(interval[1], '∞')}"
        return Effect(estimate, interval, f"{written(estimate, '')} ({ends})")


def _without_counts(result: ResultRecord) -> Iterator[Unadjusted]:
    """For a result that was not made from rows, or that an earlier release made."""
    options = result.options
    sets = options.get("groups") or options.get("fit", {}).get("terms", {})
    of_dummies = {
        column: level
        for term, levels in options.get("dummy_levels", {}).items()
        for column, level in zip(sets[term], levels[1:], strict=True)
    }
    for term, group in itertools.groupby(result.coefficients, lambda each: each.term):
        if (reference := result.reference_levels.get(term)) is not None:
            yield Unadjusted(
                name=f"{term}[{reference}]", term=term, level=reference, is_reference=True, rows=0
            )
        for each in group:
            level = None if reference is None else of_dummies.get(each.name, each.name[len(term) + 1 : -1])
            yield Unadjusted(name=each.name, term=term, level=level, rows=0)


def _ratio(logarithm: float, error: float | None) -> str:
    """To two decimals, or as many as show one standard error, or two digits of a small ratio."""
    if abs(logarithm) > _LARGEST_EXPONENT:
        return ">1e+307" if logarithm > 0 else "<1e-307"
    value = math.exp(logarithm)
    if not 1e-4 <= value < 1e6:
        return f"{value:.1e}"
    decimals = max(2, -math.floor(math.log10((error or 1.0) * value)), 1 - math.floor(math.log10(value)))
    while round(value, decimals) == 1 != value and decimals < 12:  # its side of 1 must show
        decimals += 1
    return f"{value:.0f}" if value >= 100 else f"{value:.{min(decimals, 12)}f}"


def _p_value(value: float | None) -> str:
    if value is None:
        return MISSING
    if value < 0.001:
        return "<0.001"
    # 0.0496 is below 0.05, and must look it.
    texts = (f"{value:.{decimals}f}" for decimals in range(3, 20))
    return next(text for text in texts if not (float(text) in (0.01, 0.05, 0.1) and value < float(text)))
