"""From users' data to a validated `Design`. Whatever can be refused without computing is refused here."""

from typing import Any

import numpy as np

from core.data.design import Design
from core.data.limits import Limits
from core.data.missing import marks_in, without_marks
from core.data.numbers import read_numbers
from core.data.table import Column, Table, Text, Used, missing_in
from core.errors import DataError, OptionError
from core.families.family import KeptRows
from core.options import choices_of
from core.phrases import listed, quoted
from core.prepare.covariance import kept_covariance
from core.prepare.dummies import with_dummy_levels
from core.prepare.factors import code_factor, ignored_order_warnings, with_spellings
from core.prepare.feasibility import check_feasible, check_row_count
from core.prepare.fit import design_of_fit
from core.prepare.formula import apply_formula, build_terms, response_column, with_formula_options
from core.prepare.formula.coding import formula_coding
from core.prepare.giveaways import giveaway_warnings
from core.prepare.groups import group_terms, with_groups_spelt
from core.prepare.imputations import read_sets, stacking_warnings, with_sets, without_bookkeeping
from core.prepare.levels import event_levels_in, ordered_levels_in
from core.prepare.new_rows import plain_columns
from core.prepare.references import apply_references
from core.prepare.roles import Roles
from core.prepare.rows import all_finite, choose_rows
from core.prepare.sources import as_response, as_table
from core.prepare.strata import code_strata, with_whole_sets
from core.prepare.suspects import coded_level_warnings, missing_code_warnings
from core.prepare.terms import code_terms
from core.prepare.text_columns import TextJudge
from core.schema import OptionSet

__all__ = ["prepare"]


def prepare(
    data: Any,
    y: Any = None,
    *,
    options: OptionSet,
    feature_names: Any = None,
    missing_values: Any = None,
    limits: Limits | None = None,
) -> Design:
    """Validate X and y, or a table and its `target` or `formula`, against the options.

    The data are never changed, and a float64 X that is used whole is not copied. Raises `InputError`.
    """
    marks = None if missing_values is None else marks_in(missing_values)
    if options.fit is not None:
        if marks:
            raise OptionError(
                "missing_values needs rows, and fit has none. Remove it.", option="missing_values"
            )
        return design_of_fit(data, y, options, limits)
    table = without_marks(as_table(data, feature_names, limits, response_column(options)), marks)
    options, stacking = without_bookkeeping(table, options), stacking_warnings(table, options)
    _check_one_response(table, y, options)
    options = with_groups_spelt(table.names, with_formula_options(options))
    given_y = None if y is None else as_response(y, data, table, marks)
    if marks and options.predict:
        new_rows = plain_columns(without_marks(as_table(options.predict), marks))
        options = options.model_copy(update={"predict": new_rows})
    table, roles, scope, calculated_from, ingredients = apply_formula(table, given_y, options, limits)
    choices = choices_of(options)
    named = {option: Used(roles.names[index], table.columns[index]) for option, index in roles.single.items()}
    if given_y is not None:
        named.setdefault("target", Used("y", given_y))
    outcome = choices.family.read_response(named, table.locate)
    as_given = named["target"].values if calculated_from is None else calculated_from
    judge = TextJudge(table, all_text=_numbers_came_as_text(as_given, outcome["target"].values))
    columns = _feature_columns(table, roles, judge)
    weights, offset = (
        read_numbers(named[role].values, named[role].name, role, table.locate) if role in named else None
        for role in ("weights", "offset")
    )
    folds = named.get("fold_column")
    used = [*outcome.values(), *(Used(roles.names[index], columns[index]) for index in columns)]
    strata_columns = [Used(roles.names[index], table.columns[index]) for index in roles.strata]
    used += strata_columns if folds is None else [*strata_columns, folds]
    used += [] if offset is None else [Used(named["offset"].name, offset)]

    # A NaN in X or y is more often a bug than a missing value, so there dropping must be asked for.
    is_asked_for = bool(marks) or "missing" in options.model_fields_set
    drop_missing = options.missing == "drop" and (y is None or is_asked_for)
    named_weights = None if weights is None else Used(named["weights"].name, weights)
    sets = read_sets(named["imputation"], table) if "imputation" in named else None
    original = None if sets is None else sets == 0
    keep, row_warnings = choose_rows(table, used, named_weights, drop_missing=drop_missing, unused=original)
    weights, offset = (None if values is None else np.array(values[keep]) for values in (weights, offset))
    values, terms, term_warnings = code_terms(table, roles, columns, keep, limits, options.level_order)
    settled = dict(roles.spelt)
    labelled, references = outcome.get(choices.family.labelled_role or ""), dict[str, str]()
    if options.reference:
        terms, references, settled["reference"] = apply_references(
            options.reference, values, terms, labelled, keep, table.value_labels
        )
    if options.level_order is None:
        unsettled = {
            roles.names[index]: columns[index] for index in columns if roles.names[index] not in references
        }
        term_warnings += ignored_order_warnings(unsettled, terms)
    coding, singles = None, (values, terms)
    if scope:
        values, terms = build_terms(scope, *singles, limits)
        coding = formula_coding(scope, *singles, terms)
    elif options.groups:
        values, terms, coding = group_terms(options.groups, settled.get("exclude", ()), *singles, limits)
    check_row_count(len(values), terms, choices, row_warnings)
    if strata_columns and sets is not None:  # a set's copies in other tables are no part of it
        strata_columns.append(named["imputation"])
    strata, strata_labels = code_strata(strata_columns, table, keep)
    rows = KeptRows(keep, table.locate, weights, offset, strata=strata)
    if labelled:
        rows = _with_levels(rows, labelled, table, references.get(labelled.name), options)
    if rows.event_levels:
        settled["event_levels"] = rows.event_levels
    response = choices.family.code_response(outcome, rows)
    if response.levels:
        settled["levels"] = response.levels
    if options.covariance is not None:
        settled["covariance"] = kept_covariance(options.covariance, table.row_count, keep, limits)
    warnings = [*stacking, *table.warnings, *roles.warnings, *judge.warnings(), *row_warnings, *term_warnings]
    target_name = named["target"].name
    warnings += missing_code_warnings(response.values[:, None], [target_name], np.ones(1, dtype=bool))
    if response.levels and not options.levels:
        warnings += coded_level_warnings(response.levels, target_name)
    warnings += giveaway_warnings(*singles, response.values, ingredients, rows, scope)
    design = Design(
        values=values,
        response=response.values,
        terms=terms,
        options=options.model_copy(update=settled) if settled else options,
        weights=weights,
        fold_labels=None if folds is None else code_factor(folds.values, keep, folds.name, None)[0],
        rows_dropped=table.row_count - len(values),
        # A model of the opposite event matters more than anything else that could be said.
        warnings=tuple(
            sorted([*warnings, *response.warnings], key=lambda each: each.code != "event_level_doubtful")
        ),
        clusters=_cluster_labels(named["cluster"], table, keep) if "cluster" in named else None,
        offset=response.offset,
        events=response.events,
        event_level=response.event_level,
        response_name=target_name,
        strata=strata,
        strata_labels=strata_labels if options.times else {},
        entry=response.entry,
        coding=coding,
        variable_labels=roles.variable_labels,
    )
    design = with_dummy_levels(with_whole_sets(design, table, keep), options.groups or {}, limits)
    if sets is not None:
        design = with_sets(design, named["imputation"], sets, keep)
    check_feasible(design, limits)
    return design


def _check_one_response(table: Table, y: Any, options: OptionSet) -> None:
    if y is None and response_column(options) is None:
        raise OptionError(
            f"Name the response column with target (or give y with X), or on the left of a formula. The "
            f"columns are {listed(table.names, 15)}.",
            option="target",
        )
    if y is not None and options.target is not None:
        raise OptionError("target and y both give the response. Remove one of them.", option="target")


def _with_levels(
    rows: KeptRows, column: Used, table: Table, reference: str | None, options: OptionSet
) -> KeptRows:
    """Add what the options and the file say of the levels of the column that tells the event or the order."""
    labels = table.value_labels.get(column.name, {})
    events = event_levels_in(column, options.event_levels, labels, reference) if options.event_levels else ()
    levels = ordered_levels_in(column, options.levels, labels) if options.levels else ()
    return rows._replace(reference=reference, event_levels=events, value_labels=labels, levels=levels)


def _numbers_came_as_text(as_given: Column, as_read: Column) -> bool:
    """If the response did, a feature's being text says nothing of what it is. A typed one is no such case."""
    return isinstance(as_given, Text) and as_given.kind == "text" and not isinstance(as_read, Text)


def _feature_columns(table: Table, roles: Roles, judge: TextJudge) -> dict[int, Column]:
    """The features that need a look of their own. In a finite matrix, only factors do."""
    if isinstance(table.columns, np.ndarray) and all_finite(table.columns):
        factors = roles.categorical and roles.categorical.intersection(roles.features)
        return {index: table.columns[index] for index in factors}
    columns: dict[int, Column] = {}
    errors: list[DataError] = []
    for index in roles.features:
        column = table.columns[index]
        try:
            if isinstance(column, Text):
                column = judge.read(column, roles.names[index], categorical=index in roles.categorical)
            elif index in roles.categorical and table.as_written:
                column = with_spellings(column, table.as_written(index))
        except DataError as error:
            errors.append(error)
        columns[index] = column
    if errors:
        errors[0].faults = [error.faults[0] for error in errors[:10]]
        raise errors[0]
    return columns


def _cluster_labels(column: Used, table: Table, keep: np.ndarray | slice) -> np.ndarray:
    """A row without a label is refused, not dropped: asking for clusters must not change the selection."""
    name, labels = column
    if len(unlabelled := np.arange(table.row_count)[keep][missing_in(labels)[keep]]):
        row = int(unlabelled[0])
        raise DataError(
            f"The cluster column {quoted(name)} has no label in {table.locate(row)}. Give every row its "
            "cluster's label, or a label of its own if it belongs to none.",
            option="cluster",
            column=name,
            row=row + 1,
        )
    return code_factor(labels, keep, name, None)[0]
