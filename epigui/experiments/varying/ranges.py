"""One thing that can be varied, and the values that it takes."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator
from pydantic.fields import FieldInfo

from epigui.arrays import significant
from epigui.engine.scenario import Scenario
from epigui.errors import InputError, quoted, unknown_name
from epigui.records import Record

REPORTING = "reporting_fraction"
MAX_STEPS = 1000


class Range(Record):
    name: str = Field(min_length=1, max_length=300)
    low: float
    high: float
    count: int = Field(default=5, ge=1, le=MAX_STEPS)
    """How many values a sweep takes."""
    values: tuple[Annotated[str, Field(max_length=200)], ...] = Field(default=(), max_length=MAX_STEPS)
    """If given, a sweep takes these, in place of even steps. They are text, as typed."""

    @model_validator(mode="before")
    @classmethod
    def _from_list(cls, fields: Any) -> Any:
        if not (
            isinstance(fields, dict) and isinstance(values := fields.get("values"), list | tuple) and values
        ):
            return fields
        texts = tuple(dict.fromkeys(str(each).strip() for each in values))
        return {"low": 0, "high": 1, **fields, "values": texts, "count": min(len(texts), MAX_STEPS)}

    @model_serializer(mode="wrap")
    def _without_an_empty_list(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {name: value for name, value in dump(self).items() if name != "values" or value}


@dataclass(frozen=True)
class Variable:
    name: str
    label: str
    low: float
    high: float
    whole: bool
    value: float
    """As the scenario has it."""
    put: Callable[[Scenario, float], Scenario]
    idle: str = ""
    """Why it has no effect, if it has none."""
    choices: tuple[tuple[str, str], ...] = ()
    """For a choice or a switch, each value with its label. Its number is then a place among these."""

    @property
    def named(self) -> str:
        """For messages. The window shows the label alone."""
        return f"{self.name} ({self.label})"

    def text_of(self, number: float) -> str:
        return self.choices[int(number)][1] if self.choices else f"{number:g}"

    def number_of(self, text: str) -> float:
        for place, choice in enumerate(self.choices):
            if text.lower() in map(str.lower, choice):
                return place
        if self.choices:
            raise unknown_name(f"value of {self.named}", text, dict(self.choices))
        with suppress(ValueError):
            if self.low <= (number := float(text)) <= self.high and (number.is_integer() or not self.whole):
                return number
        raise InputError(
            f"{self.named} cannot be {quoted(text)}. Give {'whole ' if self.whole else ''}numbers from "
            f"{self.low:g} to {self.high:g}, with commas between them."
        )

    def usual_range(self, scenario: Scenario) -> Range:
        if self.choices:
            return Range.checked({"name": self.name, "values": list(dict(self.choices))})
        if given := ({REPORTING: (0.01, 1), "seeds": (1, 50)} | dict(scenario.model.usual_ranges)).get(
            self.name
        ):
            return Range(name=self.name, low=given[0], high=given[1])
        low = max(self.low, self.value / 2)
        high = min(self.high, self.value * 1.5)
        if not high - low >= (2 if self.whole else 1e-9):
            low = self.low
            high = min(self.high, max(self.low, self.value) + (30 if self.whole else 1))
        if self.whole:
            return Range(name=self.name, low=round(low), high=round(high))
        return Range(name=self.name, low=significant(low, 3), high=significant(high, 3))


def check_range(span: Range, variable: Variable) -> None:
    name = variable.named
    if variable.idle:
        raise InputError(f"Varying {name} would change nothing: {variable.idle}. Set that first.")
    if span.values:
        return
    if variable.choices:
        raise InputError(
            f"{name} is not a number. Sweep a list of its values: {','.join(dict(variable.choices))}."
        )
    if span.low > span.high or (span.low == span.high and span.count != 1):
        raise InputError(
            f"The range of {name}, {span.low:g} to {span.high:g}, is empty. Give a low end below the high end."
        )
    if span.low < variable.low or span.high > variable.high:
        raise InputError(
            f"{name} cannot run from {span.low:g} to {span.high:g}. "
            f"Keep it within {variable.low:g} to {variable.high:g}."
        )
    if variable.whole and not (span.low.is_integer() and span.high.is_integer()):
        raise InputError(
            f"{name} is a whole number, so its range cannot be {span.low:g} to {span.high:g}. Round it."
        )


def limits_of(info: FieldInfo) -> dict[str, float]:
    """Return those of `ge`, `gt` and `le` that a record's field declares."""
    return {
        key: getattr(item, key) for item in info.metadata for key in ("ge", "gt", "le") if hasattr(item, key)
    }
