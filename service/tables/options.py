"""The options that say how to read a file. They join the flat set of analysis options."""

import codecs
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from core.data.missing import marks_in
from core.errors import OptionError
from core.options import Name, Options, option_error, parse_options

_MARK_NAMES = {
    "comma": ",",
    "semicolon": ";",
    "tab": "\t",
    "\\t": "\t",
    "pipe": "|",
    "space": " ",
    "point": ".",
    "dot": ".",
}
# Python codecs that rewrite text rather than decode a character set.
_NOT_CHARACTER_SETS = {"idna", "punycode", "raw-unicode-escape", "unicode-escape", "undefined"}


class IdleOptionError(OptionError):
    """The file's format has no use for a reading option."""


def _mark(value: Any) -> Any:
    return _MARK_NAMES.get(value.lower(), value) if isinstance(value, str) else value


def _delimiter(value: str) -> str:
    if len(value) != 1 or not value.isascii() or value.isalnum() or value in '"\r\n\0':
        raise ValueError("give one punctuation mark, or one of comma, semicolon, tab, pipe and space")
    return value


def _encoding(value: str) -> str:
    try:
        b"    ".decode(value, errors="ignore")
        if codecs.lookup(value).name not in _NOT_CHARACTER_SETS:
            return value
    except (LookupError, ValueError):
        pass
    raise ValueError("give the name of a character set, such as utf-8, cp1252 or shift_jis")


class ReadOptions(BaseModel):
    """How to read a file. Each is detected unless given."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    sheet: Name | None = Field(
        None, description="Excel: the sheet, by name or by number from 1. Default: the one with the target."
    )
    delimiter: Annotated[str, BeforeValidator(_mark), AfterValidator(_delimiter)] | None = Field(
        None, description="Text files: what separates fields. A character, or comma, semicolon, tab or space."
    )
    decimal: Annotated[Literal[".", ","], BeforeValidator(_mark)] | None = Field(
        None, description="The decimal mark, point or comma. It settles numbers such as 1,234."
    )
    encoding: Annotated[str, AfterValidator(_encoding)] | None = Field(
        None, description="Text, SPSS, Stata and SAS: the character set, such as utf-8, cp1252 or shift_jis."
    )
    header_row: Annotated[int, Field(ge=0, le=2**31 - 1)] | None = Field(
        None, description="The line or sheet row of the column names, from 1. With 0 they are x1, x2, ..."
    )
    missing_values: Annotated[list[str], BeforeValidator(marks_in)] | None = Field(
        None, description="What marks a missing value, such as -999. Among words, in place of NA and null."
    )
    value_labels: bool | None = Field(
        None,
        description="SPSS and Stata: whether a fully labelled column is a factor. Default: true.",
    )

    def allow_only(self, names: Iterable[str], file_kind: str) -> None:
        """An option that was silently ignored would leave its user with a wrong idea of the data."""
        for name, value in self:
            if value is not None and name not in names:
                raise IdleOptionError(f"{name} doesn't apply to {file_kind}. Remove it.", option=name)


def split_options(
    values: Mapping[str, Any], *, other_names: Iterable[str] = ()
) -> tuple[Options, ReadOptions]:
    """Validate one flat set of options. `other_names` are the caller's own, offered for a misspelt name."""
    file_names = ReadOptions.model_fields
    analysis = {name: value for name, value in values.items() if name not in file_names}
    options = parse_options(analysis, other_names=[*file_names, *other_names])
    try:
        return options, ReadOptions(**{name: values[name] for name in file_names if name in values})
    except ValidationError as error:
        raise option_error(error, list(file_names)) from None
