"""What a model provides. Nothing outside `models` asks which model it has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Self

import numpy as np

from epigui.arrays import NEVER, Array
from epigui.disease.definition import Disease
from epigui.engine.deterministic import Counted, Deterministic, DistrictModel
from epigui.engine.diagram import Transition
from epigui.engine.display import Chart, Layer
from epigui.engine.events import Event, Seed, Vaccination
from epigui.engine.kernels.strips import Strips
from epigui.engine.terrain import Terrain
from epigui.engine.world import ModelParameters, World
from epigui.errors import InputError

Details = list[tuple[str, str]]


@dataclass(frozen=True)
class Step(Generic[ModelParameters]):
    """The step that ends on `day`."""

    world: World[ModelParameters]
    day: int
    key: int
    """For `randomness.draw`."""
    bands: Strips
    run_key: int = 0
    """For `run_days`."""


class Automaton(ABC, Generic[ModelParameters]):
    """The cells of one run. Cells are given as flat indices.

    Checkpoints copy the attributes that are arrays, and share the others, which must be immutable.
    """

    def __init__(self, world: World[ModelParameters], key: int) -> None:
        self.arrival = np.full(world.shape, NEVER, np.uint16)
        self.busy = np.zeros(world.shape[0], np.bool_)
        """The rows in which something may be going on; see `rows.py`."""
        self.introduced = np.zeros(0)
        """By day, the new infections that were seeded or came from outside. Days past its end had none."""
        self.doses = 0.0
        """Those that named interventions have given so far."""

    def note_introduced(self, first_day: int, counts: Array) -> None:
        longer = np.zeros(max(self.introduced.size, first_day + counts.size))
        longer[: self.introduced.size] = self.introduced
        longer[first_day : first_day + counts.size] += counts
        self.introduced = longer

    def note_arrival(self, cells: Array, day: int) -> None:
        self.arrival.flat[cells] = np.minimum(self.arrival.flat[cells], day)
        self.stir(cells)

    def stir(self, cells: Array) -> None:
        """Call it for cells that were changed outside a sweep."""
        self.busy[cells // self.arrival.shape[1]] = True

    @abstractmethod
    def seed(self, world: World[ModelParameters], cells: Array, level: float, day: int) -> None: ...

    def begin(self, world: World[ModelParameters]) -> None:
        """Called once, when day 0's ground is painted and before its seeds act."""

    def take_as_first(self, parameters: ModelParameters) -> None:
        """From now on, act as if day 0 had had these values. For a model that measures changes against those."""

    def apply_seed(self, world: World[ModelParameters], cells: Array, seed: Seed) -> None:
        """For a model that reads more of the event than its level."""
        self.seed(world, cells, seed.level, seed.day)

    @abstractmethod
    def vaccinate(
        self, step: Step[ModelParameters], cells: Array, campaign: Vaccination, purpose: int
    ) -> None:
        """One day of a vaccination zone, just before the step."""

    @abstractmethod
    def remodel(self, world: World[ModelParameters], before: Terrain) -> None:
        """Follow a change of terrain: residents leave blocked cells, and return to opened ones."""

    @abstractmethod
    def step(self, step: Step[ModelParameters]) -> None: ...

    @abstractmethod
    def counts(self, world: World[ModelParameters]) -> tuple[float, ...]:
        """Today's value for each of the model's columns."""

    @abstractmethod
    def picture(self, world: World[ModelParameters], layer: str) -> Array:
        """A new uint8 grid of the layer's codes."""

    @abstractmethod
    def describe(self, world: World[ModelParameters], row: int, column: int, day: int) -> Details: ...

    @abstractmethod
    def grids(self) -> dict[str, Array]:
        """Each cell's state under readable names, for export."""

    def run_days(
        self, world: World[ModelParameters], bands: Strips, days: range, run_key: int
    ) -> Array | None:
        """A shortcut for small grids: the first of these days, or all, with a row of counts each. Or else None."""
        return None

    def attack(self, world: World[ModelParameters]) -> tuple[Array, Array]:
        """Each cell's infections so far, and its people. Unless a model counts them, a cell reached is one of one."""
        inhabited = ~world.terrain.blocked
        return (self.arrival != NEVER) & inhabited, inhabited

    def counts_by_age(self, world: World[ModelParameters]) -> Array:
        """By age group: its people, and then today's value for each of the model's columns."""
        raise InputError("People have no ages in this model. Use the model city.")

    def restricted(self, world: World[ModelParameters], counted: Array | None = None) -> float:
        """How many people the named interventions keep from their usual day in the coming step.

        `counted` is a flat mask of cells. By default, all count.
        """
        return 0

    def fenced(self, day: int) -> Array | None:
        """A mask of the cells that the model itself has quarantined."""
        return None


class RepeatableAutomaton(Automaton[ModelParameters]):
    """It has a shortcut for many runs of a small grid."""

    @abstractmethod
    def run_many(
        self,
        world: World[ModelParameters],
        strips: Strips,
        days: range,
        run_keys: list[int],
        first_cases: Array,
    ) -> tuple[list[Array], Array]:
        """Runs from this day 0, which stays as it is. Each also has its row of `first_cases` seeded.

        Returns each of the model's columns by run and day, from day 0, and each run's `arrival`.
        """


def _alike(one: Any, other: Any) -> bool:
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return np.array_equal(one, other)
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_alike(one[key], other[key]) for key in one)
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return len(one) == len(other) and all(map(_alike, one, other))
    return bool(one == other)


class Model(ABC, Generic[ModelParameters]):
    """Two models are equal, and so share checkpoints and results, if their classes and their own attributes are."""

    name: ClassVar[str]
    title: ClassVar[str]
    summary: ClassVar[str]
    citation: ClassVar[str]
    rule: ClassVar[tuple[str, ...]] = ()
    """What happens in a day, a paragraph for each phase, for the Help window."""
    diagram: tuple[Transition, ...] = ()
    revision: ClassVar[int] = 1
    """Raised whenever a scenario's results change."""
    bytes_per_cell: int
    """At the height of a step."""
    ill_columns: tuple[str, ...] = ("infectious",)
    """Together, how many are ill now."""
    silent_columns: tuple[str, ...] = ("exposed",)
    """Together, how many are infected but not ill, if the model has these columns."""
    dead_columns: tuple[str, ...] = ("dead",)
    """Together, the deaths so far, if the model has these columns."""
    share_columns: ClassVar[tuple[str, ...]] = ()
    """Those that hold a share from 0 to 1; the rest hold whole numbers."""
    usual_ranges: Mapping[str, tuple[float, float]] = {}
    """The parameters that experiments first offer to vary, with ranges worth exploring."""
    ordered_pair: ClassVar[tuple[str, str] | None] = None
    """Two parameters, of which the network's design takes the first to be at most the second."""
    seeds_have_levels: ClassVar[bool] = False
    seeds_have_people: ClassVar[bool] = False
    disease: Disease | None = None
    """Only a model that takes any disease has one."""
    unavailable_tools: Mapping[str, str] = {
        "pathway": "This model has no travel along pathways.",
        "population": "In this model every cell holds the same number of people.",
        "links": "This model has no links to cut. Paint blocked cells or a quarantine zone.",
    }
    """The reason, by kind of event."""

    parameters: type[ModelParameters]
    automaton: type[Automaton[ModelParameters]]

    @abstractmethod
    def columns(self, parameters: ModelParameters) -> tuple[str, ...]: ...

    @abstractmethod
    def charts(self, parameters: ModelParameters) -> tuple[Chart, ...]: ...

    @abstractmethod
    def layers(self, parameters: ModelParameters) -> tuple[Layer, ...]: ...

    def with_disease(self, disease: Disease) -> Self:
        raise InputError(
            f"The {self.name} model has its paper's own disease. For any other, use the model city."
        )

    @property
    def strains(self) -> list[str]:
        return [strain.name for strain in self.disease.strains] if self.disease else []

    @property
    def unused_seed_settings(self) -> set[str]:
        """The fields of a seed that mean nothing in this model, which forms leave out."""
        used = {
            "level": self.seeds_have_levels,
            "people": self.seeds_have_people,
            "strain": len(self.strains) > 1,
        }
        return {name for name, is_used in used.items() if not is_used}

    def alike_revisions(self, events: Sequence[Event]) -> range:
        """Those that give the same results as this one, for a scenario with these events."""
        return range(self.revision, self.revision + 1)

    def first_sound_revision(
        self, start: Callable[[], World[ModelParameters]], events: Sequence[Event]
    ) -> int:
        """For a correction that concerns only some places: the first revision that got this one right."""
        return 0

    def people(self, terrain: Terrain, parameters: ModelParameters) -> int:
        """How many live there, before any painting."""
        return terrain.open_count

    def deterministic(self, world: World[ModelParameters], strata: Array | None = None) -> Deterministic:
        """The rule with means in place of draws. `strata` numbers each cell's stratum; by default there is one."""
        raise InputError(f"The {self.name} model has no deterministic counterpart. Use the model city.")

    def by_district(self, world: World[ModelParameters], people: Array, counted: Counted) -> DistrictModel:
        """The deterministic model with nobody infected yet. `people` goes by run and district."""
        raise InputError(f"The {self.name} model cannot be fitted by district. Use the model city.")

    def settings_for(self, terrain: Terrain) -> dict[str, object]:
        """The parameters that make use of what an imported map offers."""
        return {}

    def cell_widening(self, terrain: Terrain, parameters: ModelParameters) -> float:
        """How many times as wide a cell could be and still resolve the rule. It is 1 if cells are part of the rule."""
        return 1

    def notes(self, parameters: ModelParameters) -> list[str]:
        """Figures derived from the parameters, to show beside them."""
        return []

    def hints(self, world: World[ModelParameters], day: int) -> dict[str, str]:
        """Warnings about the run as it stands today, by topic."""
        return {}

    def infectiousness(self, parameters: ModelParameters) -> Array | None:
        """Relative infectiousness 1, 2, ... days after infection, for Rt."""
        return None

    def __eq__(self, other: object) -> bool:
        return self is other or (type(self) is type(other) and _alike(vars(self), vars(other)))

    def __hash__(self) -> int:
        return hash(type(self))

    def __repr__(self) -> str:
        return f"<model {self.name}>"
