"""The options `contrasts` and `pairwise`: linear combinations of coefficients, read as data."""

import itertools
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from core.data.design import REFERENCE, Design, Place
from core.errors import OptionError
from core.phrases import listed, quoted
from core.runtime.arrays import Floats

_MOST_CONTRASTS = 2_000
_MOST_CHARACTERS = 5_000
_MOST_BRACKETS = 20
_NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_NAME_GOES_ON = re.compile(r"[\w.\[]")
_WORD = re.compile(r"[^\s+*/(),\[-]+(\[[^\]]*\]?)?")


class Contrast(NamedTuple):
    name: str
    weights: dict[Place, float]
    row: Floats | None = None
    """In place of weights, for a prediction: a new row's value in each of the layout's columns after the
    intercept's. Only those that are selected count."""


def contrasts_of(design: Design) -> list[Contrast]:
    """Those that the options ask for. Raises `OptionError`, which points at the place in the text."""
    options = design.options
    if not (options.contrasts or options.pairwise):
        return []
    places = _coefficient_places(design)
    written = (each for text in options.contrasts or () for each in _Parser(text, places).contrasts())
    pairs = (each for name in options.pairwise or () for each in _pairs(design, name))
    found = list(itertools.islice(itertools.chain(written, pairs), _MOST_CONTRASTS + 1))
    if len(found) > _MOST_CONTRASTS:
        raise OptionError(
            f"More than {_MOST_CONTRASTS:,} contrasts were asked for. List those that matter in contrasts.",
            option="pairwise" if options.pairwise else "contrasts",
        )
    return list({each.name: each for each in found}.values())


def _coefficient_places(design: Design) -> dict[str, Place]:
    places: dict[str, Place] = {}
    for index, term in enumerate(design.terms):
        places |= {f"{term.name}[{level}]": (index, at) for level, at in design.levels_of(term).items()}
        places |= {term.column_name(place): (index, place) for place in range(term.width)}
    return places


def _pairs(design: Design, name: str) -> Iterator[Contrast]:
    """Each level less each earlier one. A formula's factor(dose) also answers to dose."""
    factors = {term.name: index for index, term in enumerate(design.terms) if design.levels_of(term)}
    index = factors.get(name, factors.get(f"factor({name})"))
    if index is None:
        known = f"The factors are {listed(list(factors), 15)}." if factors else "No term is a factor."
        raise OptionError(
            f"pairwise names {quoted(name)}, which is not a factor among the terms offered. {known} A column "
            "of numbers is a factor only if categorical names it.",
            option="pairwise",
            column=name,
        )
    term = design.terms[index]
    levels = [(f"{term.name}[{level}]", (index, at)) for level, at in design.levels_of(term).items()]
    for (earlier, one), (later, other) in itertools.combinations(levels, 2):
        yield Contrast(f"{later} - {earlier}", {other: 1.0, one: -1.0})


_Value = float | dict[Place, float]
"""A number, or a combination of coefficients."""


class _Parser:
    """Names may hold any character, so at each place the longest known name is read first."""

    def __init__(self, text: str, places: dict[str, Place]) -> None:
        self._text, self._places, self._at = text, places, 0
        self._lengths = sorted({len(name) for name in places}, reverse=True)

    def contrasts(self) -> Iterator[Contrast]:
        """One, or several with commas between."""
        if len(self._text) > _MOST_CHARACTERS:
            raise self._error(
                f"it has over {_MOST_CHARACTERS:,} characters. Give each contrast an item of its own"
            )
        while True:
            start = self._at
            value = self._sum(0)
            weights = {} if isinstance(value, float) else value
            if not any(weight for (_, place), weight in weights.items() if place != REFERENCE):
                raise self._error(
                    "it doesn't depend on any coefficient, and a reference level's is zero", start
                )
            if not all(map(math.isfinite, weights.values())):
                raise self._error("a multiplier is too large", start)
            name = self._text[start : self._at].strip()
            yield Contrast(name, {place: weight for place, weight in weights.items() if weight})
            if not self._take(","):
                break
        if self._at < len(self._text):
            raise self._error("+, -, * or the end should come here, as in 10*age + dose")

    def _sum(self, depth: int) -> _Value:
        total = self._product(depth, self._take("+-−"))
        while sign := self._take("+-−"):
            start, part = self._at, self._product(depth, sign)
            if isinstance(total, float) and isinstance(part, float):
                total += part
            elif isinstance(total, float) or isinstance(part, float):
                raise self._error("a number can multiply a coefficient, but can't be added to one", start)
            else:
                total = total | {place: total.get(place, 0.0) + weight for place, weight in part.items()}
        return total

    def _product(self, depth: int, sign: str) -> _Value:
        product = _times(self._operand(depth), 1.0 if sign in ("", "+") else -1.0)
        while operator := self._take("*/"):
            start, other = self._at, self._operand(depth)
            if isinstance(other, float) and (operator == "*" or other):
                product = _times(product, other if operator == "*" else 1 / other)
            elif isinstance(product, float) and operator == "*":
                product = _times(other, product)
            else:
                raise self._error(
                    "a coefficient can only be multiplied by a number, or divided by one", start
                )
        return product

    def _operand(self, depth: int) -> _Value:
        self._take("")
        text, start = self._text, self._at
        for length in self._lengths:
            for name, end in self._spellings(start, length):
                if name in self._places and not _NAME_GOES_ON.match(text, end):
                    self._at = end
                    return {self._places[name]: 1.0}
        if (number := _NUMBER.match(text, start)) and not _NAME_GOES_ON.match(text, number.end()):
            self._at = number.end()
            return float(number[0])
        if depth < _MOST_BRACKETS and self._take("("):
            inner = self._sum(depth + 1)
            if not self._take(")"):
                raise self._error("a closing bracket should come here")
            return inner
        word = _WORD.match(text, start)
        fault = f"{quoted(word[0])} is no coefficient" if word else "a name or a number should come here"
        stem = word[0].strip("`").partition("[")[0].casefold() if word else ""
        names = sorted(self._places, key=lambda name: not name.casefold().startswith(stem))
        raise self._error(f"{fault}. The coefficients are {listed(names, 12)}")

    def _spellings(self, start: int, length: int) -> Iterator[tuple[str, int]]:
        """The text of this length, bare or in backticks, with where it ends."""
        text, end = self._text, start + length
        if end <= len(text):
            yield text[start:end], end
        if text[start : start + 1] == "`" == text[end + 1 : end + 2]:
            yield text[start + 1 : end + 1], end + 2

    def _take(self, characters: str) -> str:
        """Skip blanks. Then pass and return the next character if it is one of these."""
        while self._text[self._at : self._at + 1].isspace():
            self._at += 1
        found = self._text[self._at : self._at + 1]
        if not found or found not in characters:
            return ""
        self._at += 1
        return found

    def _error(self, reason: str, at: int | None = None) -> OptionError:
        place = (self._at if at is None else at) + 1
        return OptionError(
            f"The contrast {quoted(self._text)} can't be read at character {place}: {reason}.",
            option="contrasts",
        )


def _times(value: _Value, factor: float) -> _Value:
    if isinstance(value, float):
        return value * factor
    return {place: weight * factor for place, weight in value.items()}
