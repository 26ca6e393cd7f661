"""Whole people, shared out over cells and stages."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array, apportion, share_of
from epigui.disease import course
from epigui.disease.age_tables import AgeTables
from epigui.engine.terrain import UNPAINTED, Terrain
from epigui.errors import InputError
from epigui.models.city.parameters import USUAL_PEOPLE, CityParameters

_MAX_KEPT_COUNTS = 1_000_000


def split(people: Array, shares: Array) -> Array:
    """By share, and then by cell. The totals by share are right to the person, and so are those by cell."""
    parts = np.zeros((shares.size, people.size), np.int64)
    left = people.copy()
    for index, total in enumerate(apportion(int(people.sum()), shares).tolist()):
        if total:
            parts[index] = left if total >= left.sum() else np.minimum(apportion(total, left), left)
            left -= parts[index]
    parts[shares.argmax()] += left
    return parts


def people_in(terrain: Terrain, parameters: CityParameters) -> int:
    """Before any painting."""
    return parameters.people or share_of(parameters.disease.at_risk, terrain.people or USUAL_PEOPLE)


def residents_of(terrain: Terrain, parameters: CityParameters) -> Array:
    """Flat."""
    land = ~terrain.sea.ravel()
    total = people_in(terrain, parameters)
    weights = terrain.density if terrain.headcount is None else terrain.headcount
    if terrain.headcount is not None and total == terrain.people:
        people = terrain.headcount.flatten()
    else:
        people = apportion(total, land if weights is None else np.where(land, weights.ravel(), 0))
    if terrain.residents is not None:
        np.copyto(people, terrain.residents.ravel(), where=terrain.residents.ravel() != UNPAINTED)
    people[terrain.blocked.ravel()] = 0
    return people


def _susceptible(
    people: Array, tables: AgeTables, cells: Array, strain: int
) -> tuple[tuple[Array, ...], Array]:
    """Where the susceptible of these cells stand in `people`, and their numbers, weighted by susceptibility."""
    susceptibility = tables.stacked.susceptibility[:, strain, tables.states]
    stages = np.flatnonzero(susceptibility.any(axis=0))
    places = np.ix_(np.arange(len(people)), stages, cells)
    return places, people[places] * (susceptibility[:, stages, None] / max(susceptibility.max(), 1e-300))


def cells_holding(
    people: Array, tables: AgeTables, cells: Array, count: int, strain: int, columns: int
) -> Array:
    """These cells and, if fewer than `count` can be infected in them, as many of the nearest as that takes."""
    if cells.size == 0 or _susceptible(people, tables, cells, strain)[1].sum() >= count:
        return cells
    everywhere = np.arange(people.shape[2])
    row, column = np.divmod(everywhere, columns)
    distances = (row - row[cells].mean()) ** 2 + (column - column[cells].mean()) ** 2
    distances[cells] = -1
    nearest = distances.argsort(kind="stable")
    so_far = _susceptible(people, tables, nearest, strain)[1].sum(axis=(0, 1)).cumsum()
    return np.sort(nearest[: so_far.searchsorted(count) + 1])


def take_susceptible(people: Array, tables: AgeTables, cells: Array, count: int, strain: int) -> Array:
    """In proportion to the susceptible, and at most all of them. Returns how many, by age group and cell."""
    places, weights = _susceptible(people, tables, cells, strain)
    taken = np.minimum(apportion(min(count, int(weights.sum())), weights), people[places])
    people[places] -= taken
    return np.asarray(taken.sum(axis=1))


class FirstPeople(NamedTuple):
    people: Array
    """By age group, stage and cell."""
    infected: Array
    """By strain, age group and cell: those of them who are infected."""


def _infected_among(people: Array, tables: AgeTables) -> Array:
    uncounted = tables.states > 0
    infected = []
    for strain in range(tables.plain.r0.size):
        stages = uncounted & course.infected_states(tables.plain, strain)[tables.states]
        uncounted &= ~stages
        infected.append(people[:, stages].sum(axis=1))
    return np.array(infected)


def _infect_everywhere(people: Array, tables: AgeTables, count: int) -> Array:
    infected = take_susceptible(people, tables, np.arange(people.shape[2]), count, strain=0)
    if infected.sum() < count:
        raise InputError(
            f"{count:,} people cannot be infected on day 0, when only {infected.sum():,} are susceptible. "
            "Lower already_ill, or raise the number of people."
        )
    for age, own in enumerate(tables.groups):
        people[age] += split(infected[age], course.stages_of_the_infected(own))
    return infected


def _shared_out(terrain: Terrain, parameters: CityParameters, tables: AgeTables) -> FirstPeople:
    residents = split(residents_of(terrain, parameters), tables.shares)
    people = np.array(list(map(split, residents, tables.starting_shares)))
    infected = _infected_among(people, tables)
    if parameters.already_ill:
        infected[0] += _infect_everywhere(people, tables, parameters.already_ill)
    return FirstPeople(people, infected)


_last_shared_out = lru_cache(maxsize=2)(_shared_out)


def first_people(terrain: Terrain, parameters: CityParameters, tables: AgeTables) -> FirstPeople:
    """Before day 0's seeds. On a small grid, sharing them out takes as long as a run, so the last are kept."""
    if terrain.sea.size * tables.starting_shares.size > _MAX_KEPT_COUNTS:
        return _shared_out(terrain, parameters, tables)
    kept = _last_shared_out(terrain, parameters, tables)
    return kept._replace(people=kept.people.copy())
