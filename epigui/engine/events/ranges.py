"""The ranges that users give to a parameter, or to a setting of an intervention."""

import re
from collections.abc import Sequence
from typing import Self

from pydantic import Field, model_validator

from epigui.records import Record

MAX_RANGES = 200
_END = r"\s*([-+]?[0-9.][0-9.,eE+-]*\s*%?)\s*"


class ValueRange(Record):
    """How far a number may lie from its `value`. It lapses when the number is set anew, and equal ends fix it."""

    name: str = Field(max_length=200)
    value: float
    low: float
    high: float

    @model_validator(mode="after")
    def _holds_its_value(self) -> Self:
        if not self.low <= self.value <= self.high:
            raise ValueError(
                f"The range {self.low:g} to {self.high:g} does not hold {self.value:g}. "
                "Give the lower end first, and a value between the ends"
            )
        return self


def range_in(text: str) -> tuple[str, str] | None:
    """Gives the ends of a range that is typed as "12:18", "12 to 18" or with a dash, or None for other text."""
    match = re.fullmatch(f"{_END}(?::|to|\N{EN DASH}){_END}", text)
    return (match[1].strip(), match[2].strip()) if match else None


def range_among(ranges: Sequence[ValueRange], name: str, value: object) -> ValueRange | None:
    """Gives the range that was given for this very value."""
    return next((each for each in ranges if each.name == name and each.value == value), None)


def replacing(ranges: Sequence[ValueRange], name: str, new: ValueRange | None) -> tuple[ValueRange, ...]:
    kept = tuple(each for each in ranges if each.name != name)
    return kept if new is None else (*kept, new)


def value_within(low: float, high: float, present: float) -> float:
    """Gives the present value if the range holds it, and else the middle of the range."""
    if low <= present <= high:
        return present
    middle = (low + high) / 2
    return round(middle) if isinstance(present, int) else middle
