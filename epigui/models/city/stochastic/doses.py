"""Vaccination in a day's step: who gets a dose today, and whom earlier doses protect.

People are not marked as having had a dose. Each cell keeps the share of each age group that has had none.
"""

from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.engine.compiling import kernel, part, routine
from epigui.engine.randomness import draw_from, key_of_day, stream_of
from epigui.models.city.sampling.binomial import binomial
from epigui.models.city.sampling.purposes import DOSES, key_of_group
from epigui.models.city.stochastic.force import add_weighted, count_living
from epigui.models.city.stochastic.moves import possible_cells, put, take
from epigui.models.city.stochastic.occupancy import Compartments, cell_at, compartment, lowest_bit

UNDOSED, NONE_DUE, UNPROTECTED, PROTECTED = range(4)
"""The rows of a ledger, by age group and cell: the share who have had no dose, the share who have had none whose
delay has passed, the share of the susceptible whom no dose has protected, and the number whom one has."""
NO_TURN = -1


class VaccineStages(NamedTuple):
    sources: Array
    """The stages from which the vaccine takes people."""
    protected: Array
    """The stages of the state to which it takes them."""


class Campaigns(NamedTuple):
    """Those that give doses, or whose doses have yet to protect. The first seven arrays go by campaign."""

    covered: Array
    """And by cell."""
    a_day: Array
    uptake: Array
    efficacy: Array
    delay: Array
    turns: Array
    """And by age group: its place in the order, or `NO_TURN` if it has none or has reached the uptake."""
    pending: Array
    """And by the days until they protect, and age group: the share of those without a dose who got one."""
    ledger: Array
    given: Array
    """Its one entry adds up the doses."""
    stages: VaccineStages
    by_cell: Array
    by_age: Array
    """Working space, two rows each."""


@kernel
def protect(
    compartments: Compartments,
    stages: VaccineStages,
    age: int,
    chances: Array,
    protected: Array,
    key: int,
    purpose: np.int64,
) -> None:
    """Protects each person of that age with their cell's chance, and adds them to `protected`."""
    target = compartment(compartments, age, stages.protected[0])
    for stage in stages.sources:
        source = compartment(compartments, age, stage)
        stream = stream_of(key_of_group(key, age), int(purpose), stage)
        total = 0
        for word in range(source.occupied.size):
            waiting = possible_cells(source, chances, stream, word)
            while waiting:
                bit = lowest_bit(waiting)
                waiting ^= bit
                cell = cell_at(word, bit)
                moved = binomial(draw_from(stream, cell), source.people[cell], chances[cell])
                take(source, word, bit, moved)
                put(target, word, bit, moved)
                protected[cell] += moved
                total += moved
        compartments.totals[age, stage] -= total
        compartments.totals[age, stages.protected[0]] += total


@part
def _count_undosed(
    campaigns: Campaigns, campaign: int, compartments: Compartments, age: int, is_living: Array
) -> tuple[float, float]:
    """Gives those of that age and the campaign's cells who have had no dose, and those who want none."""
    living = campaigns.by_cell[0]
    protected = campaigns.by_cell[1]
    count_living(compartments, age, is_living, living)
    protected[:] = 0
    for stage in campaigns.stages.protected:
        add_weighted(protected, compartments.people[age, stage], 1.0)
    covered = campaigns.covered[campaign]
    by_doses = campaigns.ledger[PROTECTED, age]
    undosed = campaigns.ledger[UNDOSED, age]
    eligible = 0.0
    everybody = 0.0
    for cell in range(living.size):
        vaccinated_otherwise = max(protected[cell] - by_doses[cell], 0.0)
        eligible += covered[cell] * (living[cell] - vaccinated_otherwise) * undosed[cell]
        everybody += covered[cell] * living[cell]
    return eligible, (1 - campaigns.uptake[campaign]) * everybody


@part
def _give(campaigns: Campaigns, campaign: int, compartments: Compartments, is_living: Array) -> None:
    """Gives a day's doses to the age groups whose turn it is, in proportion to those who wait."""
    turns = campaigns.turns[campaign]
    covered = campaigns.covered[campaign]
    eligible = campaigns.by_age[0]
    willing = campaigns.by_age[1]
    left = campaigns.a_day[campaign]
    for turn in range(turns.size):
        if left <= 0:
            break
        waiting = 0.0
        for age in range(turns.size):
            if turns[age] == turn:
                eligible[age], unwilling = _count_undosed(campaigns, campaign, compartments, age, is_living)
                willing[age] = max(eligible[age] - unwilling, 0.0)
                waiting += willing[age]
        used = min(left, waiting)
        left -= used
        campaigns.given[0] += used
        for age in range(turns.size):
            if turns[age] != turn:
                continue
            if willing[age] > 0:
                share = min(willing[age] * used / waiting / eligible[age], 1.0)
                campaigns.pending[campaign, campaigns.delay[campaign], age] = share
                undosed = campaigns.ledger[UNDOSED, age]
                for cell in range(undosed.size):
                    undosed[cell] *= 1 - share * covered[cell]
            if used == waiting:
                turns[age] = NO_TURN


@part
def _take_effect(campaigns: Campaigns, campaign: int, compartments: Compartments, age: int, key: int) -> None:
    """The doses whose delay ends today protect people of that age."""
    share = campaigns.pending[campaign, 0, age]
    efficacy = campaigns.efficacy[campaign]
    covered = campaigns.covered[campaign]
    undosed = campaigns.ledger[NONE_DUE, age]
    unprotected = campaigns.ledger[UNPROTECTED, age]
    chances = campaigns.by_cell[0]
    for cell in range(chances.size):
        dosed = covered[cell] * share * undosed[cell]
        chances[cell] = min(efficacy * dosed / max(unprotected[cell], 1e-300), 1.0)
        undosed[cell] -= dosed
        unprotected[cell] *= 1 - chances[cell]
    protected = campaigns.ledger[PROTECTED, age]
    protect(compartments, campaigns.stages, age, chances, protected, key, np.int64(DOSES))


@routine
def vaccinate(campaigns: Campaigns, compartments: Compartments, is_living: Array, key: int) -> None:
    count, days, ages = campaigns.pending.shape
    for campaign in range(count):
        _give(campaigns, campaign, compartments, is_living)
    # A campaign with no doses due takes no key, so that it moves no other's draws.
    earlier = 0
    for campaign in range(count):
        pending = campaigns.pending[campaign]
        for age in range(ages):
            if pending[0, age] > 0:
                _take_effect(campaigns, campaign, compartments, age, key_of_day(key, earlier))
        earlier += pending[0].any()
        for day in range(days):
            for age in range(ages):
                pending[day, age] = pending[day + 1, age] if day + 1 < days else 0.0
