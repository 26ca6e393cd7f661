"""Turns what the named interventions do today into the kernel's contact matrices and infectious weights."""

from functools import lru_cache

import numpy as np

from epigui.arrays import Array
from epigui.disease import course
from epigui.disease.age_tables import AgeTables
from epigui.engine.contacts import overlaps_of
from epigui.engine.events.intervention import Effect
from epigui.engine.world import World
from epigui.models.city.contacts.spans import Spans, spans_of
from epigui.models.city.parameters import CityParameters
from epigui.models.city.stochastic.force import Areas
from epigui.models.city.stochastic.occupancy import Compartments
from epigui.people.ages import SETTINGS, Ages


@lru_cache(maxsize=32)
def shares_ill_for(tables: AgeTables, delay: int) -> Array:
    """By strain, age group and stage: the share of people who fell ill at least so many days ago."""
    ill = np.array([state.role == "ill" for state in tables.disease.states])
    strains = range(tables.plain.r0.size)
    return np.array(
        [[course.share_ill_for(each, strain, ill, delay) for each in tables.groups] for strain in strains]
    )


def _changes_spread(effect: Effect) -> bool:
    isolates = effect.isolation is not None and effect.isolation.share > 0
    return isolates or any(factor != 1 for factor in effect.contacts.values())


@lru_cache(maxsize=32)
def _without_interventions(tables: AgeTables, size: int) -> Areas:
    return _areas_under([], tables, size)


def areas_of(world: World[CityParameters], tables: AgeTables) -> Areas:
    acting = [
        (zone.cells, effect)
        for zone, effect in zip(world.interventions, world.effects, strict=True)
        if _changes_spread(effect)
    ]
    size = world.terrain.sea.size
    return _areas_under(acting, tables, size) if acting else _without_interventions(tables, size)


@lru_cache(maxsize=4)
def _one_span(size: int) -> Spans:
    return spans_of(np.zeros((1, size), np.uint8))


def _areas_under(acting: list[tuple[Array, Effect]], tables: AgeTables, size: int) -> Areas:
    local = [cells for cells, _ in acting if cells.size < size]
    of_cell = overlaps_of(size, local)[0] if local else np.zeros(0, np.int32)
    count = int(of_cell.max(initial=0)) + 1
    scales = np.ones((count, len(SETTINGS)))
    infectiousness = tables.stacked.infectiousness.swapaxes(0, 1)[:, :, tables.states]
    spreading = infectiousness[:, :, None].repeat(count, axis=2)
    for cells, effect in acting:
        areas = np.unique(of_cell[cells]) if cells.size < size else slice(None)
        scales[areas] *= [effect.contacts.get(setting, 1) for setting in SETTINGS]
        if effect.isolation:
            spreading[:, :, areas] *= (
                1 - effect.isolation.share * shares_ill_for(tables, effect.isolation.delay)[:, :, None]
            )
    # Not a matrix product, whose rounding differs between processors.
    contacts = (scales[:, :, None, None] * tables.contacts).sum(axis=1)
    spans = spans_of(of_cell[None]) if local else _one_span(size)
    return Areas(of_cell, spans, contacts, np.ascontiguousarray(spreading))


@lru_cache(maxsize=64)
def _share_aged(ages: Ages, first: int, last: int) -> Array:
    return ages.share_aged(first, last)


def _restricted_shares(effect: Effect, tables: AgeTables) -> Array:
    """By age group and stage."""
    shares = np.zeros((tables.shares.size, tables.states.size))
    if effect.isolation:
        shares = effect.isolation.share * shares_ill_for(tables, effect.isolation.delay).max(axis=0)
    if effect.restriction:
        share, first, last = effect.restriction
        shares = np.maximum(shares, share * _share_aged(tables.ages, first, last)[:, None])
    return np.asarray(shares * tables.plain.living[tables.states])


def restricted_people(
    world: World[CityParameters], tables: AgeTables, compartments: Compartments, counted: Array | None
) -> float:
    """In the `counted` cells, or in all. Under several restrictions, the widest counts."""
    acting = [
        (zone.cells, shares)
        for zone, effect in zip(world.interventions, world.effects, strict=True)
        if (shares := _restricted_shares(effect, tables)).any()
    ]
    if not acting:
        return 0
    size = world.terrain.sea.size
    if counted is None and all(cells.size == size for cells, _ in acting):
        by_age = [(shares * compartments.totals).sum(axis=1) for _, shares in acting]
        return float(np.max(by_age, axis=0).sum())
    restricted = np.zeros(compartments.residents.shape)
    for cells, shares in acting:
        own = np.einsum("as,asc->ac", shares, compartments.people).take(cells, axis=1)
        restricted[:, cells] = np.maximum(restricted[:, cells], own)
    return float(restricted.sum(where=True if counted is None else counted))
