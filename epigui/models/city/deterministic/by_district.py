"""The deterministic model a day at a time. Each district is one of its runs, and they meet through `contacts`."""

import copy
from collections.abc import Callable
from typing import Self

import numpy as np

from epigui.arrays import Array
from epigui.disease import course
from epigui.disease.age_tables import spectral_radius
from epigui.engine.deterministic import Counted, DistrictModel
from epigui.engine.world import World
from epigui.models.city.contacts.travel import travel_weights
from epigui.models.city.deterministic.model import CityDeterministic
from epigui.models.city.parameters import CityParameters, tables_for

_TRACE = 1e-16
"""The share of each district that is infected every day, so that what it meets is a multiple of its own."""


class CityByDistrict(DistrictModel):
    def __init__(self, world: World[CityParameters], people: Array, counted: Counted) -> None:
        tables = tables_for(world.parameters, world.ages)
        self._tables = tables
        self._model = CityDeterministic(
            parameters=world.parameters.changed({"contacts": 1, "imports": 0}),
            tables=tables,
            people=np.ones(1),
            mixing=np.ones((1, 1)),
            first_day_of_year=world.first_day_of_year,
        )
        self._counted = counted
        self._shape = people.shape
        self._residents = np.maximum(people.ravel(), 1.0)
        self._day = 0
        self._start = tables.shares[:, None] * tables.starting_shares
        self._people: Array = np.multiply.outer(self._start, self._residents)
        """By age group, stage, and run and district together."""
        self._is_infected = course.infected_states(tables.plain, 0)[tables.states]
        has_role = np.array([each.role in ("ill", "hospital") for each in tables.disease.states])
        self._in_course = np.flatnonzero(self._is_infected | has_role[tables.states])
        self._seeded = tables.plain.first_stage[course.seeded_state(tables.disease, 0)]
        self._infectiousness = tables.stacked.infectiousness[:, 0, tables.states]
        self._susceptibility = tables.stacked.susceptibility[:, 0, tables.states]
        self._living = tables.plain.living[tables.states] * np.ones((len(self._start), 1))
        not_immune = (tables.starting_shares * self._susceptibility).sum(axis=1)
        not_immune /= np.maximum(self._susceptibility[:, 0], 1e-300)
        with_immunity = spectral_radius(not_immune[:, None] * tables.next_generation(0))
        share_of_r0 = with_immunity / max(tables.reproduction[0], 1e-300)
        susceptible = max((self._start * self._susceptibility).sum(), 1e-300)
        self._r0_of_susceptible = tables.plain.r0[0] * share_of_r0 / susceptible

    def travel_weights(self, kilometres: Array, travel_distance: float) -> Array:
        return travel_weights(kilometres, travel_distance)

    def copy(self) -> Self:
        other = copy.copy(self)
        other._people = self._people.copy()
        return other

    def _weighted(self, weights: Array) -> Array:
        """`weights` go by age group and stage."""
        total = np.zeros(self._residents.size)
        for age, stage in zip(*np.nonzero(weights), strict=True):
            total += weights[age, stage] * self._people[age, stage]
        return total

    def _infect(self, shares: Array | float) -> None:
        taken = self._people[:, 0] * shares
        self._people[:, 0] -= taken
        self._people[:, self._seeded] += taken

    def seed(self, counts: Array) -> None:
        self._infect(np.minimum(counts.ravel() / np.maximum(self._people[:, 0].sum(axis=0), 1e-300), 0.5))

    def spreading(self) -> Array:
        living = self._residents - self._weighted(1 - self._living)
        return np.asarray(self._weighted(self._infectiousness) / np.maximum(living, 1e-300)).reshape(
            self._shape
        )

    def advance(self, meet: Callable[[Array], Array]) -> Array:
        self._infect(_TRACE)
        own = self.spreading()
        contacts = np.where(own > 0, meet(own) / np.maximum(own, 1e-100), 0)
        counts = self._model.step(self._people, self._day, self._counted, contacts.ravel())
        self._day += 1
        return counts.reshape(self._shape)

    def scale_infected(self, factors: Array) -> None:
        in_course = self._people[:, self._in_course]
        by_age = in_course.sum(axis=1)
        gains = np.minimum(factors.ravel() - 1, 0.5 * self._people[:, 0] / np.maximum(by_age, 1e-100))
        self._people[:, 0] -= gains * by_age
        self._people[:, self._in_course] = in_course * (1 + gains[:, None])

    def infected(self) -> Array:
        return np.asarray(self._people[:, self._is_infected].sum(axis=(0, 1))).reshape(self._shape)

    def susceptible(self) -> Array:
        return np.asarray(self._people[:, 0].sum(axis=0)).reshape(self._shape)

    def reproduction(self) -> Array:
        shares = self._weighted(self._susceptibility) / self._residents
        season = self._model.seasons(self._day, 1)[0, 0]
        return np.asarray(season * self._r0_of_susceptible * shares).reshape(self._shape)

    def reached_states(self) -> dict[str, Array]:
        gained = self._people.sum(axis=0) - np.outer(self._start.sum(axis=0), self._residents)
        by_state = np.add.reduceat(gained, self._tables.plain.first_stage[:-1]).clip(0)
        return {
            name: by_state[index].reshape(self._shape)
            for index, name in enumerate(self._tables.disease.state_names)
            if index > 0 and self._tables.plain.living[index]
        }
