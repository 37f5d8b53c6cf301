"""What the API says of one column of a file."""

from typing import Literal

from pydantic import BaseModel, Field

from core.families import FAMILIES
from core.records import Notice

MOST_LEVELS = 100
BINS = 12


class Level(BaseModel):
    name: str
    count: int = Field(description="How many rows have it.")


class ColumnOverview(BaseModel):
    """One column, as it is read when it is offered with no other option."""

    name: str = Field(description="As options spell it: a blank name is given as one such as column_3.")
    kind: Literal["number", "factor", "empty", "unusable"]
    problem: str | None = Field(description="Why it can't be offered, if it is empty or unusable.")
    missing: int = Field(description="How many rows have no value.")
    distinct: int = Field(description="How many different values it has.")
    levels: list[Level] = Field(
        description=f"In order, with a factor's reference first. The first {MOST_LEVELS} for text; for "
        "numbers, none unless they could be codes."
    )
    range: tuple[float, float] | None = Field(description="The least and the greatest finite number.")
    histogram: list[int] = Field(description=f"Counts of rows in up to {BINS} bins that span the range.")
    warnings: list[Notice] = Field(description="What a job that offered it would be warned of.")
    suggested_family: str | None = Field(
        description="The family that it seems to need as a target. Null if none suits it."
    )
    suggested_event: str | None = Field(description="With the family cox: the column that seems the event.")
    label: str | None = Field(None, description="What its file says it is.")
    value_labels: dict[str, str] = Field(
        {}, description=f"The label that its file gives each code, for the first {MOST_LEVELS}."
    )
    declared_levels: list[str] | None = Field(
        None,
        description=f"The first {MOST_LEVELS} levels in their declared order, if it has one.",
    )
    implied_event_levels: dict[str, list[str]] = Field(
        {name: [] for name, family in FAMILIES.items() if "event_levels" in family.accepts},
        description="The event_levels that its name and its words imply: as the target of binomial, and as "
        "the event of cox. Empty where they don't tell, and the user must.",
    )
