"""What a form must know of a request that is still being written: which options apply, and their defaults.

No rule is stated here. Each answer comes from trying values on `parse_options`, or from a declaration.
"""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from pydantic import BaseModel, Field, ValidationError

from core.errors import OptionError
from core.families import family_of
from core.options import Options, parse_options
from core.schema import OptionSet

Values = Mapping[str, Any]

_TRIALS = (0.01, 0.99, 2, 100, [[1.0]], {"a": ["b", "c"]}, [{"method": "stepwise"}])
_MOST_TRIALS = 2
_MOST_LACKING = 2


class OptionAdvice(BaseModel):
    """One option, given those before it that are kept."""

    applies: bool = Field(description="Whether any value of it goes with them.")
    values: list[str | bool] = Field(description="Those of its named values that do.")
    default: Any = Field(description="What holds if it is left out. Null if nothing does, or it is needed.")
    keep: bool = Field(
        description="Whether the value given belongs in the request. One that applies but is wrong does, so "
        "that the job refuses it."
    )
    problem: str | None = Field(description="Why the value given is wrong, or doesn't go with them.")


class Advice(BaseModel):
    options: dict[str, OptionAdvice]


class _Outcome(NamedTuple):
    in_force: dict[str, Any]
    problem: str | None = None


def advise(draft: Values) -> Advice:
    """Judge each option by those before it. A null asks about an option without giving it."""
    kept: dict[str, Any] = {}
    advice = {}
    for name, value in draft.items():
        if name == "intercept" and not _fits_intercept(kept):
            advice[name] = OptionAdvice(applies=False, values=[], default=None, keep=False, problem=None)
            continue
        named = _named_values(name)
        values = [each for each in named if _goes(kept, name, each)]
        problem = None if value is None else _outcome({**kept, name: value}).problem
        is_sound = value is not None and problem is None
        applies = is_sound or bool(values) or any(_goes(kept, name, each) for each in _trials(name))
        is_ruled_out = not applies or (problem is not None and value in named)
        advice[name] = OptionAdvice(
            applies=applies,
            values=values,
            default=None,
            keep=value is not None and not is_ruled_out,
            problem=problem,
        )
        if is_sound:
            kept[name] = value
    usual = _outcome(kept).in_force
    for name, each in advice.items():
        others = {other: value for other, value in kept.items() if other != name}
        default = (_outcome(others).in_force if name in kept else usual).get(name)
        each.default = _stated_default(name) if default is None and each.applies else default
    return Advice(options=advice)


def _fits_intercept(kept: Values) -> bool:
    """A family without one takes the option all the same, to no effect."""
    link = family_of(OptionSet(family=kept.get("family"), strata=kept.get("strata"))).link
    return not (link and link.is_relative)


def _goes(kept: Values, name: str, value: Any) -> bool:
    return _outcome({**kept, name: value}).problem is None


def _outcome(values: Values, room: int = _MOST_LACKING) -> _Outcome:
    """An option that is needed but not yet given, such as forward's steps, doesn't count against a draft."""
    try:
        return _Outcome(parse_options(values).in_force())
    except OptionError as error:
        lacking = error.faults[0].option
        if room and lacking in Options.model_fields and lacking not in values:
            for trial in _trials(lacking):
                in_force, problem = _outcome({**values, lacking: trial}, room - 1)
                if problem is None:
                    return _Outcome(in_force | {lacking: None})
        return _Outcome({}, str(error))


@cache
def _schemas() -> dict[str, Any]:
    return dict(OptionSet.model_json_schema()["properties"])


def _alternatives(schema: Values) -> Iterator[Values]:
    yield schema
    for each in schema.get("anyOf", ()):
        yield from _alternatives(each)


def _named_values(name: str) -> list[str | bool]:
    named: list[str | bool] = []
    for schema in _alternatives(_schemas().get(name, {})):
        named += [False, True] if schema.get("type") == "boolean" else schema.get("enum", [])
        named += [schema["const"]] if "const" in schema else []
    return named


def _trials(name: str) -> list[Any]:
    return _trials_of_known(name) if name in Options.model_fields else []


@cache
def _trials_of_known(name: str) -> list[Any]:
    """A few values of the option's type."""

    def suits(value: Any) -> bool:
        try:
            OptionSet.model_validate({name: value})
        except ValidationError:
            return False
        return True

    return list(filter(suits, (*_TRIALS, name)))[:_MOST_TRIALS]


def _stated_default(name: str) -> Any:
    """A default that is never filled in, so that older requests keep their identity, is only described."""
    stated = re.search(r"Default: (\w+(?:\.\d+)?)\.", _schemas().get(name, {}).get("description", ""))
    if stated is None:
        return None
    named = {str(value).lower(): value for value in _named_values(name)}
    return named.get(stated[1], float(stated[1]) if re.fullmatch(r"[\d.]+", stated[1]) else None)
