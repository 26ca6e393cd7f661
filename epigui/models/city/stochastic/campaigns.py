"""Turns the interventions that give doses into the kernel's campaigns, and keeps those whose doses are pending."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.disease.age_tables import AgeTables
from epigui.engine.events.intervention import Doses
from epigui.engine.world import World
from epigui.models.city.parameters import CityParameters
from epigui.models.city.stochastic.doses import NO_TURN, PROTECTED, Campaigns, VaccineStages
from epigui.people.ages import Ages


class Campaign(NamedTuple):
    """It is never changed, so checkpoints can share it."""

    cells: Array
    doses: Doses
    turns: Array
    pending: Array
    """These two are its own rows of `Campaigns`."""

    def is_continued_by(self, cells: Array, doses: Doses) -> bool:
        return doses._replace(a_day=0) == self.doses._replace(a_day=0) and np.array_equal(cells, self.cells)


def new_ledger(groups: int, cells: int) -> Array:
    ledger = np.ones((4, groups, cells))
    ledger[PROTECTED] = 0
    return ledger


@lru_cache(maxsize=8)
def vaccine_stages(tables: AgeTables) -> VaccineStages:
    vaccine = tables.disease.vaccine
    names = tables.disease.state_names

    def stages_of(states: tuple[str, ...]) -> Array:
        return np.flatnonzero([names[state] in states for state in tables.states])

    return VaccineStages(
        sources=stages_of(tuple(vaccine.sources) if vaccine else ()),
        protected=stages_of((vaccine.to,) if vaccine else ()),
    )


def turns_of(doses: Doses, ages: Ages) -> Array:
    """By age group: its place in the order."""
    turns = np.full(len(ages.groups), NO_TURN)
    for first, last in doses.order:
        served = [first <= year <= last for year in ages.groups]
        turns[(turns == NO_TURN) & served] = turns.max() + 1
    return turns


def _begun(cells: Array, doses: Doses, ages: Ages) -> Campaign:
    turns = turns_of(doses, ages)
    return Campaign(cells, doses, turns, np.zeros((doses.delay + 1, turns.size)))


def campaigns_today(
    earlier: tuple[Campaign, ...], world: World[CityParameters], ages: Ages
) -> tuple[Campaign, ...]:
    """Those in force, and then those that are over but still have doses pending."""
    if world.parameters.disease.vaccine is None:
        return ()
    others = list(earlier)
    in_force = []
    for zone, effect in zip(world.interventions, world.effects, strict=True):
        if effect.doses is None:
            continue
        same = [place for place, each in enumerate(others) if each.is_continued_by(zone.cells, effect.doses)]
        if same:
            in_force.append(others.pop(same[0])._replace(doses=effect.doses))
        else:
            in_force.append(_begun(zone.cells, effect.doses, ages))
    over = [each._replace(doses=each.doses._replace(a_day=0)) for each in others if each.pending.any()]
    return (*in_force, *over)


def for_kernel(campaigns: tuple[Campaign, ...], ledger: Array, given: float, tables: AgeTables) -> Campaigns:
    _, groups, cells = ledger.shape
    days = max((len(each.pending) for each in campaigns), default=0)
    covered = np.zeros((len(campaigns), cells))
    turns = np.zeros((len(campaigns), groups), np.int64)
    pending = np.zeros((len(campaigns), days, groups))
    for place, each in enumerate(campaigns):
        covered[place, each.cells] = 1
        turns[place] = each.turns
        pending[place, : len(each.pending)] = each.pending
    return Campaigns(
        covered=covered,
        a_day=np.array([each.doses.a_day for each in campaigns], np.float64),
        uptake=np.array([each.doses.uptake for each in campaigns], np.float64),
        efficacy=np.array([each.doses.efficacy for each in campaigns], np.float64),
        delay=np.array([each.doses.delay for each in campaigns], np.int64),
        turns=turns,
        pending=pending,
        ledger=ledger,
        given=np.array([given]),
        stages=vaccine_stages(tables),
        by_cell=np.empty((2, cells)),
        by_age=np.empty((2, groups)),
    )


def after_kernel(campaigns: tuple[Campaign, ...], changed: Campaigns) -> tuple[Campaign, ...]:
    return tuple(
        each._replace(turns=turns, pending=pending[: len(each.pending)])
        for each, turns, pending in zip(campaigns, changed.turns, changed.pending, strict=True)
    )
