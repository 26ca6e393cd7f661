"""Turns what the named interventions do today into the kernel's contact matrices and infectious weights."""

from functools import lru_cache

import numpy as np

from epigui.arrays import Array
from epigui.disease import course
from epigui.disease.age_tables import AgeTables
from epigui.engine.contacts import overlaps_of
from epigui.engine.events.intervention import Effect
from epigui.engine.world import World
from epigui.models.city.parameters import CityParameters
from epigui.models.city.pressure import Areas
from epigui.models.city.spans import spans_of
from epigui.people.ages import SETTINGS


@lru_cache(maxsize=32)
def long_ill(tables: AgeTables, delay: int) -> Array:
    """By strain, age group and stage: the share of people who fell ill at least so many days ago."""
    ill = np.array([state.role == "ill" for state in tables.disease.states])
    strains = range(tables.plain.r0.size)
    return np.array(
        [[course.share_long_ill(each, strain, ill, delay) for each in tables.groups] for strain in strains]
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


def _areas_under(acting: list[tuple[Array, Effect]], tables: AgeTables, size: int) -> Areas:
    local = [cells for cells, _ in acting if cells.size < size]
    of_cell = overlaps_of(size, local)[0] if local else np.zeros(0, np.int32)
    count = int(of_cell.max(initial=0)) + 1
    scales = np.ones((count, len(SETTINGS)))
    infectiousness = tables.stacked.infectiousness.swapaxes(0, 1)[:, :, tables.states]
    spreading = infectiousness[:, :, None].repeat(count, axis=2)
    for cells, effect in acting:
        areas = np.unique(of_cell[cells]) if cells.size < size else np.arange(count)
        scales[areas] *= [effect.contacts.get(setting, 1) for setting in SETTINGS]
        if effect.isolation:
            spreading[:, :, areas] *= (
                1 - effect.isolation.share * long_ill(tables, effect.isolation.delay)[:, :, None]
            )
    # Not a matrix product, whose rounding differs between processors.
    contacts = (scales[:, :, None, None] * tables.contacts).sum(axis=1)
    spans = spans_of(of_cell[None] if local else np.zeros((1, size), np.uint8))
    return Areas(of_cell, spans, contacts, np.ascontiguousarray(spreading))


def restricted_people(world: World[CityParameters], tables: AgeTables, people: Array) -> Array:
    """By cell. `people` goes by age group, stage and cell. Under several restrictions, the widest counts."""
    living = tables.plain.living[tables.states]
    restricted = np.zeros(people.shape[::2])
    for zone, effect in zip(world.interventions, world.effects, strict=True):
        shares = np.zeros(people.shape[:2])
        if effect.isolation:
            isolated = long_ill(tables, effect.isolation.delay).max(axis=0)
            shares = effect.isolation.share * isolated
        if effect.restriction:
            share, first, last = effect.restriction
            shares = np.maximum(shares, share * tables.ages.share_aged(first, last)[:, None])
        if not shares.any():
            continue
        own = np.einsum("as,asc->ac", shares * living, people).take(zone.cells, axis=1)
        restricted[:, zone.cells] = np.maximum(restricted[:, zone.cells], own)
    return np.asarray(restricted.sum(axis=0))
