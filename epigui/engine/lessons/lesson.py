"""A lesson: a question about a project's branches, a few controls, and an explanation."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, PlainValidator, field_validator, model_validator

from epigui.engine.events import LONGEST_NAME
from epigui.records import Record

MAX_CONTROLS = 3
MAX_CHOICES = 8
MAX_CONTROL_STEPS = 1000
LONGEST_QUESTION = 200
LONGEST_EXPLANATION = 1500
LONGEST_LABEL = 80
_LARGEST = 1e15
_NARROWEST_RANGE = 1e-9

LessonChart = Literal[
    "ill",
    "new_infections",
    "infections",
    "infected_days",
    "hospital",
    "deaths",
    "infections_by_age",
    "deaths_by_age",
]
LessonOutcome = Literal[
    "infections",
    "infected_days",
    "deaths",
    "peak_hospital",
    "peak_ill",
    "peak_day",
    "days_over_beds",
    "chance_of_large_outbreak",
]


def _one_line(text: str) -> str:
    if not text.strip():
        raise ValueError("It is empty. Type some words")
    return " ".join(text.split())


def _number_or_text(value: object) -> int | float | str:
    if isinstance(value, str) and len(value) <= LONGEST_NAME:
        return value
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= _LARGEST:
        return value
    raise ValueError(f"It should be a number, or text of at most {LONGEST_NAME} characters")


_Label = Annotated[str, Field(max_length=LONGEST_LABEL), AfterValidator(_one_line)]
_Name = Annotated[str, Field(min_length=1, max_length=LONGEST_NAME)]
_Number = Annotated[float, Field(strict=True, ge=-_LARGEST, le=_LARGEST)]


class NamedValue(Record):
    label: _Label
    value: Annotated[int | float | str, PlainValidator(_number_or_text)]


class Control(Record):
    """Sets one parameter, or one setting of an event. It has either a range or a few choices."""

    label: _Label
    setting: _Name
    """A parameter's name or, with `event`, the key of one of that event's settings."""
    event: _Name | None = None
    """The event's name, or the title of its kind if it has none."""
    branch: _Name | None = None
    """Without one, the control sets every branch that has the setting."""
    low: _Number | None = None
    high: _Number | None = None
    step: Annotated[_Number, Field(gt=0)] | None = None
    choices: tuple[NamedValue, ...] = Field(default=(), max_length=MAX_CHOICES)

    @model_validator(mode="after")
    def _has_a_range_or_choices(self) -> Self:
        if self.choices:
            if (self.low, self.high, self.step) != (None, None, None):
                raise ValueError('It has both a range and choices. Remove "choices", or the range')
            values = {each.value for each in self.choices}
            labels = {each.label for each in self.choices}
            if not len(values) == len(labels) == len(self.choices) > 1:
                raise ValueError("Give it at least two choices, each with a label and a value of its own")
        elif self.low is None or self.high is None:
            raise ValueError('It has no range. Give it "low" and "high", or "choices"')
        elif self.high - self.low < _NARROWEST_RANGE:
            raise ValueError(
                f"Its range, {self.low:g} to {self.high:g}, is empty. Give a low end below the high end"
            )
        elif self.step and not 1 - 1e-9 <= (self.high - self.low) / self.step <= MAX_CONTROL_STEPS:
            raise ValueError(
                f"A step of {self.step:g} does not suit the range {self.low:g} to {self.high:g}. "
                f"Give one that cuts it into 1 to {MAX_CONTROL_STEPS:,} parts"
            )
        return self

    def acts_on(self, branch: str) -> bool:
        return self.branch in (None, branch)


class Lesson(Record):
    question: Annotated[str, Field(max_length=LONGEST_QUESTION), AfterValidator(_one_line)]
    explanation: str = Field(default="", max_length=LONGEST_EXPLANATION)
    controls: tuple[Control, ...] = Field(default=(), max_length=MAX_CONTROLS)
    chart: LessonChart = "ill"
    outcome: LessonOutcome = "infections"
    """What the answer to the question is counted in."""
    layer: _Name = "state"
    """The key of the layer that the maps show."""

    @model_validator(mode="before")
    @classmethod
    def _has_keys(cls, given: object) -> object:
        if not isinstance(given, dict | Lesson):
            raise ValueError('It should be written as {"question": "…"}')
        return given

    @field_validator("controls")
    @classmethod
    def _set_different_things(cls, controls: tuple[Control, ...]) -> tuple[Control, ...]:
        for place, one in enumerate(controls):
            for other in controls[:place]:
                share_a_branch = one.branch is None or other.acts_on(one.branch)
                if share_a_branch and (one.event, one.setting) == (other.event, other.setting):
                    raise ValueError(
                        f'"{other.label}" and "{one.label}" set the same thing. '
                        "Remove one, or give each a branch of its own"
                    )
        return controls

    def with_branch_renamed(self, old: str, new: str) -> Self:
        controls = (each.but(branch=new) if each.branch == old else each for each in self.controls)
        return self.model_copy(update={"controls": tuple(controls)})

    def for_branches(self, names: list[str]) -> Self:
        """Drop the controls of all other branches, so that a later branch of the same name inherits none."""
        controls = (each for each in self.controls if each.branch is None or each.branch in names)
        return self.model_copy(update={"controls": tuple(controls)})
