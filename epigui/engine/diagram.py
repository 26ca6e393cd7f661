"""How a model explains itself: its states, and what leads from one to another."""

from dataclasses import dataclass

from epigui.engine.display import Series


@dataclass(frozen=True)
class State:
    label: str
    colour: str
    across: float
    down: float
    """Its place, in any unit: the diagram is scaled to fit."""

    @classmethod
    def of(cls, series: Series, across: float, down: float = 0) -> "State":
        return cls(series.label, series.colour, across, down)


@dataclass(frozen=True)
class Transition:
    source: State
    target: State
    label: str
    bend: float = 0
    """How far the arrow swings to its left, as a share of its length."""
