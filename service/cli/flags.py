"""Flags made from the option models, so that an option is defined once for every interface."""

import inspect
import re
from collections.abc import Callable, Iterator
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

import typer
from pydantic.fields import FieldInfo
from rich.markup import escape
from typer.core import TyperCommand

from core.errors import OptionError
from core.options import Options
from core.options.hints import hint_for
from service.tables import ReadOptions

Command = TypeVar("Command", bound=Callable[..., None])

_FIELDS = Options.model_fields | ReadOptions.model_fields
# No flag can give a function.
del _FIELDS["select"]
_NOT_BY_FLAG = {"function"}

# An option named here opens a panel of --help, which runs on through the options defined after it.
_PANELS = {
    "target": "Columns",
    "method": "Selection",
    "candidates": "Cross-validation and the lasso",
    "screen": "Selection",
    "folds": "Cross-validation and the lasso",
    "seed": "Inference",
    "fit": "From estimates",
    "times": "Further results",
    next(iter(ReadOptions.model_fields)): "Reading the file",
}
_QUOTED_OPTION = re.compile(r"'(\w+)(?:=(\w+))?'")
_HINTS = {
    "covariance": "Give the numbers, or a file that holds them.",
    "fit": "Or name a file of it.",
    "predict": "Name a table's file, or give JSON.",
}


class AnalyzeCommand(TyperCommand):
    """Takes `--intercept false`, as the API would, for `--no-intercept`, and knows other tools' flags."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        switches = {_flag(name) for name, field in _FIELDS.items() if bool in _parts(field.annotation)}
        rewritten: list[str] = []
        for argument in args:
            flag, _, value = argument.partition("=")
            for word in (flag, value) if value and flag.replace("_", "-") in switches else (argument,):
                previous = rewritten[-1].replace("_", "-") if rewritten else ""
                if previous not in switches or word.lower() not in ("true", "false"):
                    rewritten.append(word)
                elif word.lower() == "false":
                    rewritten[-1] = _negated(previous)
        try:
            return super().parse_args(ctx, rewritten)
        except typer.TyperException as error:
            unknown = getattr(error, "option_name", "")
            if not unknown.startswith("-") or "No such option" not in error.format_message():
                raise
            # Click's own guess goes by spelling alone, and would answer --include with --exclude.
            hint = hint_for(unknown[:52], [str(parameter.name) for parameter in self.params])
            flags = _QUOTED_OPTION.sub(_as_flag, hint or "poststep analyze --help lists them.")
            raise OptionError(f"No such option: {unknown}. {flags}") from None


def with_option_flags(command: Command) -> Command:
    """Replace a command's `**flags` by one for each option. Values stay text, for the models to judge."""
    return _with_flags(command, _FIELDS)


def with_reading_flags(command: Command) -> Command:
    """The same, for the options of reading a file alone."""
    return _with_flags(command, ReadOptions.model_fields)


def given_in(flags: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value not in (None, [])}


def _with_flags(command: Command, fields: dict[str, FieldInfo]) -> Command:
    signature = inspect.signature(command)
    own = [each for each in signature.parameters.values() if each.kind is not each.VAR_KEYWORD]
    generated = []
    panel = ""
    for name, field in fields.items():
        panel = _PANELS.get(name, panel)
        annotation = _annotation(name, field, panel)
        generated.append(
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        )
    parameters = sorted([*generated, *own], key=lambda each: each.kind)
    command.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    return command


def _annotation(name: str, field: FieldInfo, panel: str) -> Any:
    parts = list(_parts(field.annotation))
    flag = _flag(name)
    # A field that also takes numbers lists its words in its own description.
    literals = [] if float in parts else [part for part in parts if get_origin(part) is Literal]
    choices = [choice for literal in literals for choice in get_args(literal)]
    details: dict[str, Any] = {"help": _help(name, field, choices), "rich_help_panel": panel}
    if bool in parts:
        return Annotated[bool | None, typer.Option(f"{flag}/{_negated(flag)}", **details)]
    metavar = "CHOICE" if choices else _metavar(parts)
    if any(get_origin(part) is list for part in parts):
        return Annotated[list[str] | None, typer.Option(flag, metavar=f"{metavar},...", **details)]
    return Annotated[str | None, typer.Option(flag, metavar=metavar, **details)]


def _help(name: str, field: FieldInfo, choices: list[str]) -> str:
    meaning, _, default = (field.description or "").partition(" Default: ")
    if field.default is not None:
        default = f"{str(field.default).lower()}."
    words = ", ".join(
        choice for choice in choices if re.fullmatch(r"\w+", choice) and choice not in _NOT_BY_FLAG
    )
    sentences = [meaning, _HINTS.get(name), words and f"One of {words}.", default and f"Default: {default}"]
    return escape(" ".join(filter(None, sentences)))  # Rich would take site[north] for markup.


def _parts(annotation: Any) -> Iterator[Any]:
    """A type, and all the types nested in it."""
    yield annotation
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is not Literal:
        for argument in arguments[:1] if origin is Annotated else arguments:
            yield from _parts(argument)


def _metavar(parts: list[Any]) -> str:
    names = {str: "TEXT", int: "N", float: "NUMBER"}
    return next((name for kind, name in names.items() if kind in parts), "VALUE")


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _as_flag(option: re.Match[str]) -> str:
    return f"{_flag(option[1])} {option[2] or ''}".rstrip()


def _negated(flag: str) -> str:
    return f"--no-{flag.removeprefix('--')}"
