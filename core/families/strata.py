"""What Cox's and the conditional logistic model ask of their strata."""

import numpy as np

from core.errors import DataError
from core.families.family import KeptRows
from core.likelihood.risk_sets import risk_sets, time_ranks
from core.phrases import counted
from core.records import Notice
from core.runtime.arrays import Floats


def check_comparisons(
    times: Floats, entry: Floats | None, events: Floats, rows: KeptRows, *, plural: str, lack: str
) -> list[Notice]:
    """Count the strata that compare no event with another row, and refuse data that are all such.

    `plural` is what the strata are called, and `lack` says what those ones have.
    """
    strata = np.zeros(len(times), np.int64) if rows.strata is None else rows.strata
    sets = risk_sets(*time_ranks(times, entry), events, strata)
    informs = np.zeros(strata.max() + 1, bool)
    informs[strata[sets.order][np.bincount(sets.blocks)[sets.blocks] > 1]] = True
    if not informs.any():
        advice = (
            "Check that entry is each row's start, on the clock of the response."
            if rows.strata is None
            else f"All the {plural} have {lack}. Check that strata names groups of rows, and not single rows."
        )
        raise DataError(
            f"No event has another row to be compared with. {advice}",
            option="entry" if rows.strata is None else "strata",
        )
    if informs.all():
        return []
    is_idle = ~informs[strata]
    message = (
        f"Of the {len(informs):,} {plural}, {(~informs).sum():,} carry no information, as they have {lack}. "
        f"They hold {counted(is_idle.sum(), 'row')}, starting with "
        f"{rows.locate(rows.table_row(int(is_idle.argmax())))}, and change no estimate."
    )
    return [Notice(code="uninformative_strata", message=message)]
