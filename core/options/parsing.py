"""From names and values, or their text, to options that go together."""

from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import ValidationError

from core.options.combinations import settle
from core.options.hints import option_error
from core.schema import OptionSet

_NAMES = tuple(OptionSet.model_fields)


class Options(OptionSet):
    """What to select, and how to test it.

    The fields are the keywords of `analyze`, and each has a description. Building one checks it as
    `analyze` would, so a request can be validated once and used on many tables.

    Raises:
        OptionError: An option is unknown, has a wrong value, or doesn't go with the others.

    Example:
        >>> Options(steps=3, robust=True).steps
        3
    """

    def __init__(self, /, **values: Any) -> None:
        given, _ = _checked(values, ())
        super().__init__(**given)

    def given(self) -> dict[str, Any]:
        """The options that were set, as keywords."""
        return {name: getattr(self, name) for name in self.model_fields_set}


def parse_options(values: Mapping[str, Any], *, other_names: Iterable[str] = ()) -> Options:
    """Validate options, given as values or as text, and fill in the defaults of their choices.

    None means "not given". `other_names` are the caller's own options, offered for a misspelt name.
    """
    given, defaults = _checked(values, other_names)
    return _NONE_GIVEN.model_copy(update=given | defaults)


def with_changes(options: OptionSet, changes: Mapping[str, Any]) -> OptionSet:
    """What `parse_options` gives for both together, without validating `options` again. None removes one."""
    valid = _validated(changes, ())
    changed = options.model_copy(update={name: getattr(valid, name) for name in changes})
    return changed.model_copy(update=settle(changed))


def _checked(values: Mapping[str, Any], other_names: Iterable[str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The validated values, and the defaults that go with them."""
    options = _validated(values, other_names)
    return {name: getattr(options, name) for name in options.model_fields_set}, settle(options)


def _validated(values: Mapping[str, Any], other_names: Iterable[str]) -> OptionSet:
    known = [*_NAMES, *other_names]
    try:
        return OptionSet.model_validate(
            {name: value for name, value in values.items() if value is not None or name not in known}
        )
    except ValidationError as error:
        raise option_error(error, known) from None


_NONE_GIVEN = Options()
