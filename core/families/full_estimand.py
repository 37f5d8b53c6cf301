"""Which of the selected coefficients have no meaning in the model of all the terms, and why."""

from core.errors import OptionError
from core.linear.full_model import FullModel, inseparable_columns
from core.linear.sample import Sample
from core.linear.system import System
from core.notices import notice_about
from core.records import Notice, Remedy

USE_SELECTED = Remedy(label="Adjust for the selected terms only", options={"estimand": None})


def undefined_in_full(
    sample: Sample, system: System, full_model: FullModel | None, columns: list[int]
) -> tuple[set[int], list[Notice]]:
    """Those of `columns` that get no figures. Raises `OptionError` if the model can't be fitted."""
    if full_model is None or full_model.residual_df == 0:
        raise OptionError(
            "estimand full needs the model of all the terms, but that fits every row and leaves no residual "
            "degrees of freedom. Offer fewer features, or use conditioning hybrid without estimand.",
            option="estimand",
        )
    if full_model.has_every_column and len(sample.margin_pairs) == 0:
        return set(), []
    margin_terms = set(sample.margin_pairs[:, 1].tolist())
    margins = [column for column in columns if sample.term_of(column) in margin_terms]
    inseparable = inseparable_columns(system, full_model).difference(margins)
    aliased = [column for column in columns if column in inseparable]
    warnings = [
        *notice_about(
            "full_margin",
            list(map(sample.column_name, margins)),
            "No figures are given for {}: an interaction with each was offered, so in the model of all the "
            "terms its coefficient would be the effect where the other variable is zero. Offer no such "
            "interaction, or remove estimand.",
            USE_SELECTED,
        ),
        *notice_about(
            "full_aliased",
            list(map(sample.column_name, aliased)),
            "No figures are given for {}: in the model of all the terms, each is a combination of other "
            "columns, so its own effect can't be told from theirs. Exclude the redundant columns, or remove "
            "estimand.",
            USE_SELECTED,
        ),
    ]
    return {*margins, *aliased}, warnings
