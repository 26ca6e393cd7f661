"""The state that an outbreak has reached in each district, from which a fitted run starts."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from epigui.engine.events.dated import LONGEST_NAME
from epigui.records import Record

Name = Annotated[str, Field(max_length=LONGEST_NAME)]
People = Annotated[float, Field(ge=0, le=1e10)]
Logarithm = Annotated[float, Field(ge=-5, le=5)]


class PresentState(Record):
    districts: tuple[Name, ...] = Field(min_length=1, max_length=10_000)
    states: tuple[Name, ...] = Field(min_length=1, max_length=1000)
    people: tuple[tuple[People, ...], ...]
    """By state, and then by district: those whom the outbreak has put there."""
    infected: People
    """How many of them can still pass it on. A seed of another number scales all of them."""
    deviations: tuple[Logarithm, ...]
    """How uncertain the logarithm of each district's number of infected is."""
    contacts: tuple[Logarithm, ...]
    """The logarithm of each district's contacts, against those of the whole."""
    kept: float = Field(ge=0, le=1)
    """The share of that difference that is left after each week."""

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        rows = (*self.people, self.deviations, self.contacts)
        if len(self.people) != len(self.states) or any(len(row) != len(self.districts) for row in rows):
            raise ValueError("It needs one number for each state and district")
        return self
