"""Puts each district's present state into its cells, and keeps its own level of contacts while that lasts."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from epigui.arrays import Array, apportion
from epigui.disease import course
from epigui.disease.age_tables import AgeTables
from epigui.engine.events import Seed
from epigui.engine.events.present import PresentState
from epigui.engine.terrain import Terrain
from epigui.models.city.contacts.spans import spans_of
from epigui.models.city.stochastic.force import Areas

_STEP = 0.02
"""Districts whose contacts differ by less than this share are one area of the kernel."""
_WEEKS_OF_FADING = 12
_DAYS_OF_A_COURSE = 120
_GENERATIONS = 20
_MAX_TAKEN = 0.95


@dataclass(frozen=True, eq=False)
class LocalContacts:
    first_day: int
    kept: float
    fading: Array
    """By flat cell, the logarithm of its contacts against the whole's. It fades week by week."""
    lasting: Array
    """What is added to that for good, so that a draw with more people immune spreads as fast as the fit found."""

    def _week_of(self, day: int) -> int:
        return min((day - 1 - self.first_day) // 7, _WEEKS_OF_FADING)

    def alike_days(self, days: range) -> range:
        """Gives as many of these days as have the contacts of the first."""
        week = self._week_of(days[0])
        if week == _WEEKS_OF_FADING:
            return days
        return days[: self.first_day + 7 * (week + 1) + 1 - days[0]]

    def within(self, areas: Areas, day: int) -> Areas:
        """Cuts the areas up by the level of contacts in the step to that day."""
        week = self._week_of(day)
        left = self.kept**week if week < _WEEKS_OF_FADING else 0
        steps = np.rint((left * self.fading + self.lasting) / _STEP).astype(np.int64)
        if not steps.any():
            return areas
        count = len(areas.contacts)
        lowest = steps.min()
        codes = (steps - lowest) * count + (areas.of_cell if areas.of_cell.size else 0)
        is_used = np.bincount(codes) > 0
        of_cell = (is_used.cumsum() - 1)[codes].astype(np.int32)
        step, area = np.divmod(np.flatnonzero(is_used), count)
        return Areas(
            of_cell=of_cell,
            spans=spans_of(of_cell[None]),
            contacts=areas.contacts[area] * np.exp(_STEP * (step + lowest))[:, None, None],
            spreading=np.ascontiguousarray(areas.spreading[:, :, area]),
        )


@lru_cache(maxsize=8)
def _shares_of_states(tables: AgeTables) -> Array:
    """By age group and stage: the share of a state's people, from the time that the infected spend there."""
    days = np.full((len(tables.groups), tables.states.size), 1e-12)
    for age, own in enumerate(tables.groups):
        moves = course.daily_moves(own)
        people = np.zeros(tables.states.size)
        people[own.first_stage[:-1]] = own.entering[0]
        for _ in range(_DAYS_OF_A_COURSE):
            days[age] += people
            people = people @ moves
    passing_on = tables.starting_shares[:, :1] * tables.next_generation(0) + 1e-12
    by_age = tables.shares
    for _ in range(_GENERATIONS):  # The ages of the infected settle within a few.
        by_age = (passing_on * by_age).sum(axis=1)
        by_age /= by_age.sum()
    days *= by_age[:, None]
    return np.asarray(days / np.bincount(tables.states, days.sum(axis=0))[tables.states])


def _by_stage(present: PresentState, tables: AgeTables) -> Array:
    """By district, age group and stage. A state that the disease no longer has is left out."""
    by_state = np.zeros((len(present.districts), len(tables.disease.states)))
    for name, people in zip(present.states, present.people, strict=True):
        if name in tables.disease.state_names[1:]:
            by_state[:, tables.disease.state_names.index(name)] = people
    return np.asarray(by_state[:, None, tables.states] * _shares_of_states(tables))


def _drawn(present: PresentState, draw: int) -> Array:
    """Draws a factor for each district's infected, whose mean is 1."""
    deviations = np.array(present.deviations) * (draw > 0)
    normal = np.random.default_rng(draw).standard_normal(deviations.size)
    return np.asarray(np.exp(deviations * normal - deviations**2 / 2))


def place_present_state(
    people: Array, tables: AgeTables, terrain: Terrain, seed: Seed
) -> tuple[Array, LocalContacts] | None:
    """Moves susceptible people into the seed's state, and gives the infected among them by age group and cell.

    None if the seed has no such state, or the map lacks its districts.
    """
    present = seed.present
    if present is None or not set(present.districts) <= set(
        terrain.districts.names[: terrain.districts.named]
    ):
        return None
    owned = [terrain.districts.cells_of(name) for name in present.districts]
    cells = np.concatenate(owned)
    district = np.repeat(np.arange(len(owned)), [each.size for each in owned])
    # On a coarse grid, a cell may lie in several districts.
    room = people[:, 0].sum(axis=0)[cells] / np.bincount(cells)[cells]
    susceptible = np.maximum(np.bincount(district, room, len(owned)), 1e-9)
    shares = room / susceptible[district]
    is_infected = course.infected_states(tables.plain, 0)[tables.states]
    found = _by_stage(present, tables)
    wanted = found * seed.people / max(present.infected, 1e-9)
    wanted[..., is_infected] *= _drawn(present, seed.draw)[:, None, None]
    taken_by_fit = np.minimum(found.sum(axis=(1, 2)) / susceptible, _MAX_TAKEN)
    taken = np.minimum(wanted.sum(axis=(1, 2)) / susceptible, _MAX_TAKEN)
    infected = np.zeros(people.shape[::2], np.int64)
    for stages in (np.flatnonzero(is_infected), np.flatnonzero(~is_infected)):  # The infected get room first.
        counts = apportion(round(wanted[..., stages].sum()), wanted[..., stages])
        for age, place in zip(*np.nonzero(counts.any(axis=0)), strict=True):
            weights = counts[district, age, place] * shares
            moved = np.bincount(cells, apportion(round(weights.sum()), weights), people.shape[2])
            moved = np.minimum(moved.astype(np.int64), people[age, 0])
            people[age, 0] -= moved
            people[age, stages[place]] += moved
            infected[age] += moved * is_infected[stages[place]]

    def by_cell(values: Array) -> Array:
        sums = np.bincount(cells, values[district], people.shape[2])
        return np.asarray(sums / np.maximum(np.bincount(cells, minlength=people.shape[2]), 1))

    return infected, LocalContacts(
        first_day=seed.day,
        kept=present.kept,
        fading=by_cell(np.array(present.contacts)),
        lasting=by_cell(np.log((1 - taken_by_fit) / (1 - taken))),
    )
