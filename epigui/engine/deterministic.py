"""What a model's deterministic counterpart offers: its rule with means in place of random draws."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

from epigui.arrays import Array
from epigui.engine.events.intervention import Effect


class Counted(NamedTuple):
    """What a series counts: entries into these states, or the people in them. With no states, infections."""

    states: tuple[int, ...] = ()
    prevalence: bool = False


class Measure(NamedTuple):
    """What an intervention does from its `first` day, which may come before day 0, until the day of its `end`."""

    first: int
    end: int
    effect: Effect
    covered: float = 1.0
    """The share of the people who live in its area. Doses count only if that is all of them."""


@dataclass(frozen=True)
class StrainFigures:
    """How a strain spreads while nobody is immune."""

    r0: float
    generation_days: float
    """From a case's infection to those that it causes, on average."""
    daily_growth: float
    """The factor by which infections grow in a day; 1 if they do not grow."""

    @property
    def doubling_days(self) -> float:
        return math.log(2) / math.log(self.daily_growth) if self.daily_growth > 1 else math.inf

    @property
    def herd_immunity(self) -> float:
        return 1 - 1 / max(self.r0, 1)


class Deterministic(ABC):
    """People are in strata, such as districts. Within a stratum, everybody meets everybody."""

    @abstractmethod
    def with_numbers(self, numbers: Mapping[str, float]) -> Self:
        """A copy with other numbers for some of the disease's values. They are not checked."""

    @abstractmethod
    def starting_later(self, days: int) -> Self:
        """A copy whose day 0 comes so many days later in the year."""

    @abstractmethod
    def curves(
        self,
        counted: tuple[Counted, ...],
        first_cases: Array,
        contacts: Array,
        measures: tuple[Measure, ...] = (),
    ) -> Array:
        """Works out many runs at once, by series, day, stratum and run. Entries are counted from day 1.

        `first_cases` goes by strain, stratum and run, and may leave out the later strains.
        `contacts` goes by day and run, and multiplies the parameter of that name.
        """

    @abstractmethod
    def curves_by_age(
        self,
        counted: tuple[Counted, ...],
        first_cases: Array,
        contacts: Array,
        measures: tuple[Measure, ...] = (),
    ) -> Array:
        """As `curves`, with the age group in place of the stratum."""

    @property
    @abstractmethod
    def susceptible(self) -> float:
        """How many people the first strain can infect on day 0."""

    @abstractmethod
    def preview(self, days: int) -> dict[str, Array]:
        """Each state's daily share of all people, and "cumulative_infections", from 1 case in 100,000.

        It never waits for a kernel to be compiled, so the window's own thread may call it.
        """

    @abstractmethod
    def figures(self) -> dict[str, StrainFigures]:
        """By strain."""

    @abstractmethod
    def first_growth(self, contacts: float = 1) -> float:
        """The daily factor by which the first strain grows, with those who start immune and contacts multiplied."""


class DistrictModel(ABC):
    """The deterministic model a day at a time, so that reports can correct it as it goes.

    Its arrays go by run and district. The caller says who meets whom, so no matrix of all districts is needed.
    """

    @abstractmethod
    def travel_weights(self, kilometres: Array, travel_distance: float) -> Array:
        """How travel fades at these distances."""

    @abstractmethod
    def copy(self) -> Self: ...

    @abstractmethod
    def seed(self, counts: Array) -> None:
        """Infects so many with the first strain."""

    @abstractmethod
    def spreading(self) -> Array:
        """The infectious share of each district's people, weighted by how infectious they are."""

    @abstractmethod
    def advance(self, meet: Callable[[Array], Array]) -> Array:
        """Passes a day, and gives its count. From `spreading`, `meet` gives how much of it each district meets."""

    @abstractmethod
    def scale_infected(self, factors: Array) -> None:
        """Multiplies those who are infected or in hospital, at the cost of the susceptible."""

    @abstractmethod
    def infected(self) -> Array:
        """How many can still pass it on."""

    @abstractmethod
    def susceptible(self) -> Array: ...

    @abstractmethod
    def reproduction(self) -> Array:
        """How many a case would infect today, if contacts were 1."""

    @abstractmethod
    def reached_states(self) -> dict[str, Array]:
        """By state, the living whom the outbreak has put there."""
