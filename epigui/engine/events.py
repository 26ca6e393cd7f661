"""Dated events: the only way in which anything outside a model's rule touches a run.

An event on day D acts on the state shown for D, and so on the step from D to D + 1.
"""

from typing import Annotated, ClassVar, Literal, Self, get_args

from pydantic import Field, model_validator

from epigui.engine.parameters import Value
from epigui.engine.shapes import Record, Shape

MOST_DAYS = 36_500
MOST_PEOPLE = 100_000
LONGEST_NAME = 200
Erasable = Literal["everything", "seeds", "zones", "blocks", "pathways", "population", "links"]


class Dated(Record):
    title: ClassVar[str]

    kind: str
    day: int = Field(
        default=0, ge=0, le=MOST_DAYS, title="Day", description="The day on which it takes effect."
    )
    name: str = Field(default="", max_length=LONGEST_NAME)
    enabled: bool = True

    @property
    def label(self) -> str:
        return self.name or self.title


class Painted(Dated):
    shape: Shape


class Seed(Painted):
    title = "Seed"

    kind: Literal["seed"] = "seed"
    level: float = Field(
        default=1, gt=0, le=1, title="Share infected", description="How much of each cell is infected."
    )
    initial: bool = False
    """One of a preset's own seeds: it gives way to `initial_share`, and moves ashore if it must."""


class Quarantine(Painted):
    title = "Quarantine zone"

    kind: Literal["quarantine"] = "quarantine"
    escape: float = Field(
        default=0,
        ge=0,
        le=1,
        title="Escape rate",
        description="Share of contacts and moves that still cross the border: 0 seals it.",
    )
    inside: float = Field(
        default=1, ge=0, le=1, title="Contacts inside", description="Below 1, the zone is also a lockdown."
    )
    end: int | None = Field(
        default=None, ge=1, le=MOST_DAYS, title="Ends on day", description="The day it is lifted."
    )
    group: int | None = Field(default=None, ge=0)
    """Zones with the same group and rates have no border between them."""

    @model_validator(mode="after")
    def _ends_after_start(self) -> Self:
        if self.end is not None and self.end <= self.day:
            raise ValueError(f"It starts on day {self.day} but ends on day {self.end}. Choose a later end")
        return self


class Vaccination(Painted):
    title = "Vaccination zone"

    kind: Literal["vaccination"] = "vaccination"
    coverage: float = Field(
        default=0.8, ge=0, le=1, title="Coverage", description="Share of people reached in a round."
    )
    efficacy: float = Field(
        default=0.85, ge=0, le=1, title="Efficacy", description="How well the vaccine protects."
    )
    duration: int = Field(default=10, ge=1, le=MOST_DAYS, title="Days", description="How long a round takes.")
    repeat: int | None = Field(
        default=None,
        ge=1,
        le=MOST_DAYS,
        title="Repeat",
        description="Days from one round's start to the next.",
    )

    @model_validator(mode="after")
    def _rounds_fit(self) -> Self:
        if self.repeat is not None and self.repeat < self.duration:
            raise ValueError(
                f"A round takes {self.duration} days but repeats after {self.repeat}. Choose a longer repeat"
            )
        return self

    def is_over(self, day: int) -> bool:
        return self.repeat is None and day >= self.day + self.duration

    def daily_share(self, day: int, reach: float) -> float:
        """The share of those still left to take today, so that a round takes `reach` at an even pace."""
        elapsed = day - self.day if self.repeat is None else (day - self.day) % self.repeat
        return reach / (self.duration - reach * elapsed) if 0 <= elapsed < self.duration else 0.0


class Block(Painted):
    title = "Blocked cells"

    kind: Literal["block"] = "block"


class Pathway(Painted):
    title = "Pathway"

    kind: Literal["pathway"] = "pathway"


class Population(Painted):
    title = "Population"

    kind: Literal["population"] = "population"
    people: int = Field(
        default=200, ge=0, le=MOST_PEOPLE, title="People a cell", description="Residents of each cell."
    )


class Links(Painted):
    """A stroke of no width sets the links along its path; any other shape, all links of its cells."""

    title = "Links"

    kind: Literal["links"] = "links"
    action: Literal["cut", "restore"] = Field(
        default="cut", title="Action", description="What happens to the links."
    )
    movement: float | None = Field(
        default=None,
        ge=0,
        le=1,
        title="Movement",
        description="These links' own movement, in place of the model's.",
    )
    one_way: bool = Field(default=False, title="One way", description="Only in the direction of the stroke.")


class Erase(Painted):
    """Removes what was painted before it. Seeds of earlier days have acted, and stay."""

    title = "Eraser"

    kind: Literal["erase"] = "erase"
    what: Erasable = Field(default="everything", title="Erase", description="What the eraser removes.")

    def removes(self, what: Erasable) -> bool:
        return self.what in ("everything", what)


class Change(Dated):
    title = "Parameter change"

    kind: Literal["change"] = "change"
    parameter: str
    value: Value


Painting = Seed | Quarantine | Vaccination | Block | Pathway | Population | Links | Erase
Event = Annotated[Painting | Change, Field(discriminator="kind")]
PAINTINGS: dict[str, type[Painting]] = {
    each.model_fields["kind"].default: each for each in get_args(Painting)
}
