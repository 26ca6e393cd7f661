from typing import Literal

from pydantic import field_validator

from epigui.engine.parameters import GRID_GROUP, Parameters, declare

_LARGEST_COEFFICIENT = 10


class SisParameters(Parameters):
    epsilon: float = declare(
        0.4,
        "Spread within a cell",
        "How strongly a cell's infected people infect its others.",
        "Disease",
        symbol="ε",
    )
    virulence: float = declare(
        0.4, "Virulence", "How strongly visitors from a neighbouring cell infect.", "Disease", symbol="v"
    )
    recovery: tuple[float, ...] = declare(
        (0.2, 0.2),
        "Recovery",
        "The share that recovers on day t, as a polynomial's coefficients, constant term first.",
        "Disease",
        symbol="P",
        low=-_LARGEST_COEFFICIENT,
        high=_LARGEST_COEFFICIENT,
    )
    movement: float = declare(
        0.4, "Movement", "Chance that an infected person visits a linked cell.", "Movement", symbol="m"
    )
    neighbourhood: Literal["moore", "von-neumann"] = declare(
        "moore",
        "Neighbours",
        "Which of the surrounding cells can be linked.",
        "Movement",
        choices=(("moore", "8 (Moore)"), ("von-neumann", "4 (von Neumann)")),
    )
    levels: int = declare(
        11,
        "Levels",
        "How many values a cell's infected share can take, from 0 to 1.",
        GRID_GROUP,
        low=2,
        high=201,
        restart=True,
    )
    random_start: bool = declare(
        False, "Random levels at start", "Each cell starts at a random level.", GRID_GROUP, restart=True
    )

    @field_validator("recovery", mode="before")
    @classmethod
    def _read_coefficients(cls, value: object) -> object:
        if isinstance(value, str):
            return value.split(",")
        return (value,) if isinstance(value, int | float) else value

    @field_validator("recovery")
    @classmethod
    def _check_coefficients(cls, value: tuple[float, ...]) -> tuple[float, ...]:
        if not 1 <= len(value) <= 8 or max(map(abs, value)) > _LARGEST_COEFFICIENT:
            raise ValueError("out of range")
        return value

    def recovering(self, day: int) -> float:
        """P(t) for the step that ends on this day."""
        return sum(coefficient * float(day) ** power for power, coefficient in enumerate(self.recovery))
