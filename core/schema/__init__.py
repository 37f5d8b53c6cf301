"""The one flat set of options that JSON, query strings, forms, flags and Python keywords share."""

from typing import Any

from pydantic import BaseModel

from core.schema.columns import ColumnOptions, FamilyName
from core.schema.estimates import EstimateOptions
from core.schema.inference import ConditioningName, InferenceOptions
from core.schema.outputs import OutputOptions
from core.schema.selection import MethodName, SelectionOptions
from core.schema.stages import StageOptions, StagingOptions
from core.schema.tuning import FoldOptions, TuningOptions
from core.schema.values import Name

__all__ = ["ConditioningName", "FamilyName", "MethodName", "Name", "OptionSet", "StageOptions"]

_UNSTATED = ("covariance", "select")


# Pydantic lists the last base's fields first. Idempotency keys rest on that order, so keep it.
class OptionSet(
    OutputOptions,
    EstimateOptions,
    InferenceOptions,
    FoldOptions,
    StagingOptions,
    TuningOptions,
    SelectionOptions,
    ColumnOptions,
):
    """Each option's name, type and meaning. Which go together, and their defaults, is for the family,
    method, noise model and conditioning to declare: `core.options` asks them."""

    def __eq__(self, other: object) -> bool:
        """By value, so that options read back from a store equal the `Options` that went in."""
        return isinstance(other, OptionSet) and vars(self) == vars(other)

    def in_force(self) -> dict[str, Any]:
        """Every value that applies, but for a covariance and code. It can be sent again as options."""
        values = _stated(self)
        return values | {"stages": list(map(_stated, self.stages))} if self.stages else values


def _stated(options: BaseModel) -> dict[str, Any]:
    return {
        name: value for name, value in vars(options).items() if value is not None and name not in _UNSTATED
    }
