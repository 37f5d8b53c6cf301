"""Validating a request's options against each other, and filling in their defaults."""

from core.options.choices import Choices, choices_of
from core.options.hints import option_error
from core.options.parsing import Options, parse_options, with_changes
from core.schema import Name

__all__ = ["Choices", "Name", "Options", "choices_of", "option_error", "parse_options", "with_changes"]
