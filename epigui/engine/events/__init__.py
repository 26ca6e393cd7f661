"""Dated events: the only way in which anything outside a model's rule touches a run.

An event on day D acts on the state shown for D, and so on the step from D to D + 1.
"""

from typing import Annotated, Any, Literal, Self, TypeGuard, get_args

from pydantic import Field, SerializeAsAny, SerializerFunctionWrapHandler, model_serializer, model_validator

from epigui.engine.events.dated import LONGEST_NAME as LONGEST_NAME
from epigui.engine.events.dated import MAX_DAYS as MAX_DAYS
from epigui.engine.events.dated import Conditional
from epigui.engine.events.dated import Dated as Dated
from epigui.engine.events.dated import Painted as Painted
from epigui.engine.events.dated import Trigger as Trigger
from epigui.engine.events.intervention import Intervention
from epigui.engine.events.present import PresentState
from epigui.engine.parameters import Value

MAX_PEOPLE = 100_000
Erasable = Literal["everything", "seeds", "zones", "blocks", "pathways", "population", "links"]


class Seed(Painted):
    """Infects a shape's cells or, in `city`, that many `people` in it.

    >>> second_outbreak = epigui.Seed(day=10, shape=epigui.Points(points=[(0.2, 0.8)]))
    """

    title = "Seed"

    kind: Literal["seed"] = "seed"
    level: float = Field(
        default=1, gt=0, le=1, title="Share infected", description="How much of each cell is infected."
    )
    people: int = Field(
        default=10,
        ge=0,
        le=10**10,
        title="People",
        description="How many are infected, spread over the shape as people are.",
    )
    strain: str | None = Field(
        default=None, max_length=LONGEST_NAME, title="Strain", description="By default, the disease's first."
    )
    initial: bool = False
    """One of a preset's own seeds: it gives way to `initial_share`, and moves ashore if it must."""
    present: PresentState | None = Field(default=None, repr=False)
    """Left by a fit by district. On a map with those districts, it says where the people are, in place of the shape."""
    draw: int = Field(default=0, ge=0, le=10**9)
    """Which draw of that state's uncertainty is taken. 0 is the estimate itself."""

    @model_serializer(mode="wrap")
    def _without_empty_state(self, serialise: SerializerFunctionWrapHandler) -> dict[str, Any]:
        content: dict[str, Any] = serialise(self)
        if self.present is None:
            content.pop("present", None)
            content.pop("draw", None)
        return content


class Quarantine(Painted, Conditional):
    """Lets only the share `escape` of contacts cross a shape's border, and `inside` of those within it.

    >>> west = epigui.Rectangle(corners=((0, 0), (0.5, 1)))
    >>> cordon = epigui.Quarantine(day=30, end=90, escape=0.1, shape=west)
    """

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
        default=None, ge=1, le=MAX_DAYS, title="Ends on day", description="The day it is lifted."
    )
    group: int | None = Field(default=None, ge=0)
    """Zones with the same group and rates have no border between them."""

    @model_validator(mode="after")
    def _ends_after_start(self) -> Self:
        if self.end is not None and self.end <= self.day:
            raise ValueError(f"It starts on day {self.day} but ends on day {self.end}. Choose a later end")
        return self


class Vaccination(Painted, Conditional):
    """Reaches the share `coverage` of a shape's people, at an even pace over `duration` days.

    >>> west = epigui.Rectangle(corners=((0, 0), (0.5, 1)))
    >>> campaign = epigui.Vaccination(day=5, coverage=0.6, duration=14, shape=west)
    """

    title = "Vaccination zone"

    kind: Literal["vaccination"] = "vaccination"
    coverage: float = Field(
        default=0.8, ge=0, le=1, title="Coverage", description="Share of people reached in a round."
    )
    efficacy: float = Field(
        default=0.85, ge=0, le=1, title="Efficacy", description="How well the vaccine protects."
    )
    duration: int = Field(default=10, ge=1, le=MAX_DAYS, title="Days", description="How long a round takes.")
    repeat: int | None = Field(
        default=None,
        ge=1,
        le=MAX_DAYS,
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
    """Empties a shape's cells, so that nobody lives there.

    >>> line = epigui.Stroke(points=[(0.5, 0), (0.5, 1)])
    >>> wall = epigui.Block(shape=line)
    """

    title = "Blocked cells"

    kind: Literal["block"] = "block"


class Pathway(Painted):
    """A street, or a bridge over water.

    >>> line = epigui.Stroke(points=[(0.5, 0), (0.5, 1)])
    >>> street = epigui.Pathway(shape=line)
    """

    title = "Pathway"

    kind: Literal["pathway"] = "pathway"


class Population(Painted):
    """Sets how many `people` live in each of a shape's cells.

    >>> west = epigui.Rectangle(corners=((0, 0), (0.5, 1)))
    >>> crowded = epigui.Population(people=900, shape=west)
    """

    title = "Population"

    kind: Literal["population"] = "population"
    people: int = Field(
        default=200, ge=0, le=MAX_PEOPLE, title="People a cell", description="Residents of each cell."
    )


class Links(Painted):
    """Cuts or restores links. A stroke of no width sets those along its path; any other shape, all of its cells'.

    >>> west = epigui.Rectangle(corners=((0, 0), (0.5, 1)))
    >>> isolated = epigui.Links(action="cut", shape=west)
    """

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
    """Removes what was painted before it. Seeds of earlier days have acted, and stay.

    >>> west = epigui.Rectangle(corners=((0, 0), (0.5, 1)))
    >>> reopening = epigui.Erase(day=60, what="zones", shape=west)
    """

    title = "Eraser"

    kind: Literal["erase"] = "erase"
    what: Erasable = Field(default="everything", title="Erase", description="What the eraser removes.")

    def removes(self, what: Erasable) -> bool:
        return self.what in ("everything", what)


class Change(Conditional):
    """Gives a parameter a new value, from the step after `day`.

    >>> distancing = epigui.Change(day=20, parameter="orthogonal", value=0.2)
    >>> epigui.load("sars-paper").with_events(distancing).parameters_on(20).orthogonal
    0.2
    """

    title = "Parameter change"

    kind: Literal["change"] = "change"
    parameter: str
    value: Value


Painting = Seed | Quarantine | Vaccination | Block | Pathway | Population | Links | Erase
Triggerable = Quarantine | Vaccination | Change | Intervention
Event = Annotated[Painting | Change | SerializeAsAny[Intervention], Field(discriminator="kind")]
PAINTINGS: dict[str, type[Painting]] = {
    each.model_fields["kind"].default: each for each in get_args(Painting)
}


def trigger_of(event: Event) -> Trigger | None:
    return event.trigger if isinstance(event, Conditional) else None


def is_dated_change(event: Event) -> TypeGuard[Change]:
    """One that acts on its day, and waits for no trigger."""
    return isinstance(event, Change) and event.trigger is None
