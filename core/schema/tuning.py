"""The options of the lasso's penalty and of cross-validation."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field, PlainValidator, TypeAdapter

from core.schema.values import (
    LARGEST_COUNT,
    Count,
    Name,
    OptionGroup,
    Positive,
    Share,
    not_boolean,
    split_numbers,
)

_PENALTIES = Annotated[list[Positive], Field(min_length=1), BeforeValidator(split_numbers)]
_LIST: TypeAdapter[list[float]] = TypeAdapter(_PENALTIES, config=ConfigDict(allow_inf_nan=False))


def _penalties(value: Any) -> list[float] | str:
    """A query or a flag may have made a list of the word."""
    return "path" if split_numbers(value) == ["path"] else _LIST.validate_python(value)


Penalties = Annotated[
    list[float] | Literal["path"],
    PlainValidator(_penalties, json_schema_input_type=_PENALTIES | Literal["path"]),
]


class TuningOptions(OptionGroup):
    """Those that belong to one method, and so to one stage."""

    candidates: Annotated[list[Count], Field(min_length=1), BeforeValidator(split_numbers)] | None = Field(
        None, description="forward_cv: the numbers of steps to compare."
    )
    penalties: Penalties | None = Field(
        None,
        description="lasso_cv: the penalties to compare, or path for glmnet's. Default: in a linear model "
        "15, scaled to sigma, and otherwise path.",
    )
    l1_ratio: Annotated[float, Field(gt=0, le=1), BeforeValidator(not_boolean)] | None = Field(
        None, description="lasso and lasso_cv: the elastic net's share of L1, glmnet's alpha. Default: 1."
    )
    choose: Literal["min", "1se"] | None = Field(
        None,
        description="Cross-validation: the best candidate, or the simplest within one standard error of it. "
        "Default: min.",
    )


class FoldOptions(OptionGroup):
    """Those that all stages share."""

    folds: Annotated[int, Field(ge=2, le=LARGEST_COUNT), BeforeValidator(not_boolean)] | None = Field(
        None,
        description="Cross-validation: the number of shuffled folds. Default: 5 in a linear model, else 10.",
    )
    fold_column: Name | None = Field(None, description="Cross-validation: a column of fold labels.")
    holdout: Share | None = Field(
        None, description="Cross-validation: the share of rows held out, in one split."
    )
    seed: Annotated[int, Field(ge=0, le=2**63 - 1), BeforeValidator(not_boolean)] = Field(
        0, description="For shuffling folds and splits, for resamples, and for the noise that carve adds."
    )
