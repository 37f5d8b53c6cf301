"""Calling a user's function along a line, and checking what it answers."""

import copy
import inspect
import threading
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from core.data.models import Goal, model_of, terms_of
from core.errors import OptionError
from core.fits import Fits, MovedData
from core.phrases import listed, quoted
from core.runtime.arrays import Floats
from core.selection.procedure import Selection
from core.selection.selector import Selections, Selector, grouped


class Columns(np.ndarray):
    """What the function gets as X: an n×p array that also answers to names, as X["age"] and X.columns."""

    columns: list[str]

    def __getitem__(self, key: Any) -> Any:
        names = getattr(self, "columns", None)
        if names and isinstance(key, str):
            key = (slice(None), names.index(key))
        elif names and isinstance(key, list) and key and isinstance(key[0], str):
            key = (slice(None), list(map(names.index, key)))
        return self.view(np.ndarray)[key]

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        """What is computed from it has no names."""
        return array[()] if return_scalar else array.view(np.ndarray)


@dataclass(frozen=True, kw_only=True, eq=False)
class UsersFunction(Selector):
    """A term is selected if any of its columns is, and an interaction brings its margins."""

    function: Any
    step: float
    _one_at_a_time: threading.Lock = field(default_factory=threading.Lock)

    @property
    def is_vectorised(self) -> bool:
        return False

    @property
    def grid_step(self) -> float:
        return self.step

    def select(self, fits: Fits, offered: int, at: Floats, goal: Goal) -> Selections:
        columns = _offered_columns(fits, offered)
        return grouped(at, (self._model(fits, columns, fits.table(columns, t), t) for t in at.tolist()))

    def explain(self, fits: Fits, offered: int) -> Selection:
        columns = _offered_columns(fits, offered)
        table = fits.table(columns, 0.0)
        model, again = (self._model(fits, columns, table, 0.0) for _ in range(2))
        if model != again:
            raise _error(
                f"gave two answers for the same data: {listed(fits.models.names(model))}, and then "
                f"{listed(fits.models.names(again))}. It must not be random, or remember earlier calls. Fix "
                "its seed inside the function, as with random_state=0."
            )
        if table.offset is not None and offered != fits.models.forced:
            self._check_offset_is_used(fits, columns, table, model)
        return Selection(terms_of(model), [], [])

    def _check_offset_is_used(self, fits: Fits, columns: list[int], table: MovedData, model: int) -> None:
        """Some offset must change its answer: one that leaves no effect to find, or a strong one."""
        spreads, random = table.columns.std(axis=0), np.random.default_rng(0)
        standardised = (table.columns - table.columns.mean(axis=0)) / np.where(spreads > 0, spreads, 1.0)
        offsets = [fits.likelihood().predictor(model)]
        offsets += [3 * standardised[:, place] for place in random.permutation(len(columns))[:8]]
        if all(self._model(fits, columns, table._replace(offset=each), None) == model for each in offsets):
            raise _error(
                "gives the same answer whatever its offset is, so its tests would ignore the selection. Add "
                "offset to the linear predictor of every model that it fits. If it always keeps the same "
                "terms, force them instead."
            )

    def _model(self, fits: Fits, columns: list[int], table: MovedData, t: float | None) -> int:
        fits.control.raise_if_stopped()
        layout, models = fits.layout, fits.models
        if all(column < layout.starts[layout.forced_count] for column in columns):
            return models.forced
        matrix = table.columns.copy().view(Columns)
        matrix.columns = names = list(map(layout.column_name, columns))
        try:
            with self._one_at_a_time:
                answer = self._call(matrix, table)
        except Exception as error:
            where = "at the data" if t == 0 else "on data that the tests had moved, as it must be able to run"
            raise _error(f"raised {type(error).__name__} {where}: {error}") from error
        owners = [layout.term_of(column) for column in columns]
        by_name = {layout.terms[term].name: term for term in owners} | dict(zip(names, owners, strict=True))
        return models.with_margins(models.forced | model_of(set(_kept_terms(answer, owners, by_name))))

    def _call(self, matrix: Columns, table: MovedData) -> Any:
        response = table.response.copy()
        if hasattr(self.function, "get_support"):
            return copy.deepcopy(self.function).fit(matrix.view(np.ndarray), response).get_support()
        given = {"offset": table.offset, "weights": table.weights}
        keywords = {
            name: values.copy()
            for name, values in given.items()
            if values is not None and name in keywords_of(self.function)
        }
        return self.function(matrix, response, **keywords)


def keywords_of(function: Any) -> set[str]:
    """Which of offset and weights it takes."""
    try:
        parameters = inspect.signature(function).parameters
    except (TypeError, ValueError):
        return set()
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    return {name for name in ("offset", "weights") if takes_any or name in parameters}


def _offered_columns(fits: Fits, offered: int) -> list[int]:
    """In the table's order, with those of the forced terms."""
    terms = sorted(terms_of(offered & ~fits.models.empty), key=fits.layout.table_order.__getitem__)
    return [column for term in terms for column in fits.layout.columns_of(term)]


def _kept_terms(answer: Any, owners: list[int], by_name: dict[str, int]) -> list[int]:
    """From names, a mask, or places. `owners` has each column's term."""
    wanted = f"Return the names of the columns to keep, their places, or a mask of {len(owners)} booleans."
    try:
        items: list[Any] = [answer] if isinstance(answer, str) else list(answer)
    except TypeError:
        raise _error(f"returned {quoted(repr(answer))}. {wanted}") from None
    if all(isinstance(item, str) for item in items):
        if unknown := [item for item in items if item not in by_name]:
            raise _error(
                f"returned {listed(unknown)}, but the columns offered are {listed(list(by_name), 12)}."
            )
        return [by_name[item] for item in items]
    if all(isinstance(item, bool | np.bool_) for item in items):
        if len(items) == len(owners):
            return [term for term, is_kept in zip(owners, items, strict=True) if is_kept]
    elif _are_places(items, len(owners)):
        return [owners[item] for item in items]
    raise _error(f"returned {quoted(repr(answer))}. {wanted}")


def _are_places(items: list[Any], count: int) -> bool:
    """With repeats, they are more likely a mask of zeros and ones."""
    in_range = all(isinstance(item, int | np.integer) and 0 <= item < count for item in items)
    return in_range and len(set(items)) == len(items)


def _error(message: str) -> OptionError:
    return OptionError(f"The function select {message}", option="select")
