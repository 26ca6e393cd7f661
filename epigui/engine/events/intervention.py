"""The interface of named interventions. Each says what it does today, and the model carries that out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, ModelWrapValidatorHandler, model_validator

from epigui.arrays import Array
from epigui.disease.definition import OLDEST, Disease
from epigui.engine.events.dated import MAX_DAYS, Conditional, Painted
from epigui.engine.events.ranges import MAX_RANGES, ValueRange, replacing, value_within
from epigui.engine.shapes import Ground, Rectangle, Shape
from epigui.errors import unknown_name
from epigui.people.ages import Ages, Setting

WHOLE_PLACE = Rectangle(corners=((0, 0), (1, 1)))
RECENT_DAYS = 90
KINDS: dict[str, type["Intervention"]] = {}
"""Each subclass that has been imported, by its `action`."""


class Isolation(NamedTuple):
    """This share of the ill infect nobody, from so many days after falling ill."""

    share: float
    delay: int


class Doses(NamedTuple):
    a_day: float
    order: tuple[tuple[int, int], ...]
    """Ranges of age, both ends included. Each is served until `uptake` of it has had a dose."""
    uptake: float
    efficacy: float
    delay: int


class Restriction(NamedTuple):
    """This share of the people of these ages are kept from their usual day. It is counted as a cost."""

    share: float
    first_age: int = 0
    last_age: int = OLDEST


@dataclass(frozen=True)
class Effect:
    """What an intervention does in one day's step, to those who live in its area."""

    contacts: Mapping[Setting, float] = field(default_factory=dict)
    """Factors, by setting. In a run without ages, all contacts are "other"."""
    isolation: Isolation | None = None
    doses: Doses | None = None
    restriction: Restriction | None = None


@dataclass(frozen=True)
class Situation:
    """What an intervention may go by."""

    disease: Disease
    people: int
    recent: Mapping[str, Array]
    """The run's columns on the days that it has been in force, today last, and at most `RECENT_DAYS`."""


class Default(NamedTuple):
    """What is known of a setting's default."""

    low: float
    high: float
    source: str = ""
    """Where it was published. Without one, it is an assumption."""


class Intervention(Painted, Conditional):
    """A measure with a name. `epigui.intervention` makes one, and a subclass adds a kind.

    >>> epigui.intervention("distancing", day=30, days=42, share=0.4).sentence()
    'Contacts outside the home fall by 40 %.'
    """

    summary: ClassVar[str]
    """What this kind does, in one line."""
    defaults: ClassVar[Mapping[str, Default]] = {}
    """By setting."""
    reacts: ClassVar[bool] = False
    """Whether its effect depends on the recent counts. The run then goes a day at a time."""

    kind: Literal["intervention"] = "intervention"
    action: str
    """The name of its kind. A subclass gives it a default."""
    days: int | None = Field(
        default=None, ge=1, le=MAX_DAYS, title="Lasts", description="In days. Left empty: to the end."
    )
    shape: Shape = WHOLE_PLACE
    districts: tuple[str, ...] = Field(default=(), max_length=10_000)
    """If any are named, they are its area, in place of the shape."""
    ranges: tuple[ValueRange, ...] = Field(default=(), max_length=MAX_RANGES)
    """The user's own. They never affect a single run."""

    @classmethod
    def __pydantic_init_subclass__(cls, **settings: Any) -> None:
        if isinstance(action := cls.model_fields["action"].default, str):
            KINDS[action] = cls

    @model_validator(mode="wrap")
    @classmethod
    def _as_its_kind(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Any:
        if cls is not Intervention or not isinstance(given, dict):
            return validate(given)
        action = str(given.get("action"))
        if action not in KINDS:
            raise ValueError(f"{unknown_name('intervention', action, KINDS)} It may need a plug-in")
        return KINDS[action].model_validate(given)

    @classmethod
    def own_settings(cls) -> list[str]:
        """The fields that this kind adds."""
        return [name for name in cls.model_fields if name not in Intervention.model_fields]

    def with_range(self, setting: str, low: float, high: float) -> Self:
        """With a range from which many runs draw that setting. Equal ends fix it."""
        numbers = [name for name in self.own_settings() if type(getattr(self, name)) in (int, float)]
        if setting not in numbers:
            raise unknown_name(f"number of {self.action}", setting, numbers)
        low, high = (getattr(self.but(**{setting: end}), setting) for end in (low, high))
        present = type(low)(getattr(self, setting))
        value = value_within(low, high, present)
        given = ValueRange.checked({"name": setting, "value": value, "low": low, "high": high})
        return self.but(**{setting: value}, ranges=replacing(self.ranges, setting, given))

    def with_typed(self, setting: str, value: object) -> Self:
        """With a setting that the user chose. It is fixed, even if it equals a default that has a range."""
        changed = self.but(**{setting: value}, ranges=replacing(self.ranges, setting, None))
        chosen = getattr(changed, setting)
        if setting in self.defaults and chosen == type(self).model_fields[setting].default:
            return changed.with_range(setting, chosen, chosen)
        return changed

    @property
    def end(self) -> int | None:
        """The day on which it is lifted, if it starts on its `day`."""
        return None if self.days is None else self.day + self.days

    @property
    def is_everywhere(self) -> bool:
        return not self.districts and self.shape == WHOLE_PLACE

    def cells(self, ground: Ground) -> Array:
        if self.districts:
            return np.unique(np.concatenate([ground.district_cells(name) for name in self.districts]))
        return self.shape.cells(ground)

    def why_unusable(self, disease: Disease, ages: Ages | None) -> str:
        """The cause and the cure, if this disease or these ages cannot use it."""
        return ""

    def sentence(self) -> str:
        """What it does with its present settings, in plain words."""
        raise NotImplementedError

    def effect(self, today: Situation) -> Effect:
        raise NotImplementedError
