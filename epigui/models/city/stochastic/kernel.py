"""A day, from the counts at its start: give doses, find the force of infection, infect, and move people on."""

import math
from typing import NamedTuple

import numpy as np

from epigui.arrays import NEVER, Array
from epigui.disease.definition import MAX_STATES, MAX_STRAINS
from epigui.disease.tables import DiseaseTables
from epigui.engine.compiling import part, routine
from epigui.engine.kernels.many_days import repeated_daily
from epigui.engine.randomness import draw_from, stream_of
from epigui.models.city.sampling.binomial import binomial, binomial_with_log, log_of_likelier
from epigui.models.city.sampling.purposes import (
    DISPERSION,
    ENTRY,
    INFECTION,
    LEAVING,
    OUTCOME,
    STRAIN,
    key_of_group,
)
from epigui.models.city.sampling.quantiles import Quantiles, make_quantiles
from epigui.models.city.stochastic import doses, force
from epigui.models.city.stochastic.force import Areas, CityRates, Contacts
from epigui.models.city.stochastic.moves import move_all, move_some, possible_cells, put, take
from epigui.models.city.stochastic.occupancy import (
    Compartment,
    Compartments,
    cell_at,
    compartment,
    lowest_bit,
    make_bitsets,
)

PRESENT = 0
ENTERED = MAX_STATES
IMPORTED_MILLIONTHS = 2 * MAX_STATES
INFECTED = 2 * MAX_STATES + 1
"""Where a tally's parts begin: people by state, today's entries by state, the imported share of the first
strain's infections, and today's infections by strain."""
TALLY_SIZE = INFECTED + MAX_STRAINS


class CityCounts(NamedTuple):
    infections: Array
    arrival: Array
    by_age: Array
    """By age group: today's tally."""
    infected_so_far: Array
    """By age group and strain."""


class DayGrids(NamedTuple):
    """Working space, for one age group at a time. Its compartments are empty between turns."""

    force: Array
    """λ, by strain and then by cell."""
    hazard: Array
    leaving: Compartment
    infected: Compartment
    """With a row for each strain."""
    entering: Compartment
    """With a row for each state."""
    quantiles: Quantiles


def make_day_grids(cells: int, disease: DiseaseTables) -> DayGrids:
    def empty(*shape: int) -> Compartment:
        return Compartment(np.zeros(shape, np.int64), make_bitsets(*shape))

    return DayGrids(
        force=np.empty((disease.r0.size, cells)),
        hazard=np.empty(cells),
        leaving=empty(cells),
        infected=empty(disease.r0.size, cells),
        entering=empty(disease.living.size, cells),
        quantiles=make_quantiles(cells),
    )


@part
def row_of(rows: Compartment, row: int) -> Compartment:
    return Compartment(rows.people[row], rows.occupied[row])


@part
def share_among_strains(
    people: int, word: int, bit: np.uint64, stage: int, susceptibility: Array, grids: DayGrids, key: int
) -> None:
    """Strains share one cell's newly infected in proportion to their force."""
    cell = cell_at(word, bit)
    hazard = grids.hazard[cell]
    last = susceptibility.size - 1
    while last > 0 and susceptibility[last] * grids.force[last, cell] <= 0:
        last -= 1
    for strain in range(last):
        own = susceptibility[strain] * grids.force[strain, cell]
        uniform = draw_from(stream_of(key, STRAIN, stage * MAX_STRAINS + strain), cell)
        taken = binomial(uniform, people, min(own / max(hazard, 1e-300), 1.0))
        put(row_of(grids.infected, strain), word, bit, taken)
        people = people - taken
        hazard = hazard - own
    put(row_of(grids.infected, last), word, bit, people)


@routine
def infect(source: Compartment, stage: int, susceptibility: Array, grids: DayGrids, key: int) -> int:
    """`susceptibility` goes by strain. Returns how many were infected."""
    grids.hazard[:] = 0
    for strain in range(susceptibility.size):
        force.add_weighted(grids.hazard, grids.force[strain], susceptibility[strain])
    stream = stream_of(key, INFECTION, stage)
    total = 0
    for word in range(source.occupied.size):
        waiting = possible_cells(source, grids.hazard, stream, word)
        while waiting:
            bit = lowest_bit(waiting)
            waiting ^= bit
            cell = cell_at(word, bit)
            hazard = grids.hazard[cell]
            chance = -math.expm1(-hazard)
            log = -hazard if chance <= 0.5 else log_of_likelier(chance)
            infected = binomial_with_log(draw_from(stream, cell), source.people[cell], chance, log)
            take(source, word, bit, infected)
            share_among_strains(infected, word, bit, stage, susceptibility, grids, key)
            total += infected
    return total


@routine
def share_out(
    source: Compartment,
    shares: Array,
    grids: DayGrids,
    tally: Array,
    key: int,
    purpose: np.int64,
    origin: int,
) -> None:
    """Sends all these people to the states, by their shares."""
    last = shares.size - 1
    while shares[last] == 0:
        last -= 1
    left = 1.0
    for state in range(last):
        if shares[state] > 0:
            chance = min(shares[state] / left, 1.0)
            stream = stream_of(key, int(purpose), origin * MAX_STATES + state)
            target = row_of(grids.entering, state)
            tally[ENTERED + state] += move_some(source, target, chance, stream, grids.quantiles)
            left = max(left - shares[state], 1e-300)
    tally[ENTERED + last] += move_all(source, row_of(grids.entering, last))


@part
def note_infections(counts: CityCounts, infected: Compartment, day: int) -> int:
    total = 0
    for word in range(infected.occupied.size):
        waiting = infected.occupied[word]
        while waiting:
            bit = lowest_bit(waiting)
            waiting ^= bit
            cell = cell_at(word, bit)
            counts.infections[cell] += infected.people[cell]
            counts.arrival[cell] = day if counts.arrival[cell] == NEVER else counts.arrival[cell]
            total += infected.people[cell]
    return total


@part
def move_on(
    compartments: Compartments,
    age: int,
    state: int,
    disease: DiseaseTables,
    grids: DayGrids,
    tally: Array,
    key: int,
) -> None:
    """From the last stage to the first, so that nobody moves twice."""
    totals = compartments.totals[age]
    for stage in range(disease.first_stage[age, state + 1] - 1, disease.first_stage[age, state] - 1, -1):
        if totals[stage] == 0:
            continue
        stays = stage < disease.last_stage[age, state]
        source = compartment(compartments, age, stage)
        target = compartment(compartments, age, stage + 1) if stays else grids.leaving
        stream = stream_of(key, LEAVING, stage)
        moved = move_some(source, target, disease.leaving[age, state], stream, grids.quantiles)
        totals[stage] -= moved
        if stays:
            totals[stage + 1] += moved
        elif moved:
            share_out(target, disease.following[age, state], grids, tally, key, np.int64(OUTCOME), stage)


@routine
def meet(compartments: Compartments, rates: CityRates, areas: Areas, contacts: Contacts, key: int) -> bool:
    """Finds each strain's prevalence among those whom each cell meets. Returns whether there is any force."""
    strains, ages, _ = contacts.prevalence.shape
    spreading = rates.imports > 0
    for strain in range(strains):
        for age in range(ages):
            spreading |= force.is_anybody_infectious(compartments.totals[age], areas.spreading[strain, age])
    if not spreading:
        return False
    weighed = contacts.weighed.reshape(-1)
    for strain in range(strains):
        for age in range(ages):
            weights = areas.spreading[strain, age]
            if not force.is_anybody_infectious(compartments.totals[age], weights):
                contacts.prevalence[strain, age] = 0
                continue
            force.update_denominators(compartments, age, rates.living, contacts)
            force.weigh_infectious(compartments, age, weights, areas.of_cell, weighed, contacts.spreaders)
            if rates.dispersion[age, strain] > 0:
                stream = stream_of(key_of_group(key, age), DISPERSION, strain)
                force.disperse(weighed, contacts.spreaders, rates.dispersion[age, strain], stream)
            force.find_prevalence(contacts.prevalence[strain, age], age, contacts)
    return True


@routine
def infect_and_move_on(
    compartments: Compartments,
    counts: CityCounts,
    age: int,
    disease: DiseaseTables,
    grids: DayGrids,
    spreading: bool,
    day: int,
    key: int,
) -> None:
    """One age group's turn, under the force in `grids`. Each of the disease's tables goes by age group."""
    first_stage = disease.first_stage[age]
    totals = compartments.totals[age]
    tally = counts.by_age[age]
    tally[:] = 0
    for state in range(first_stage.size - 1):
        susceptibility = disease.susceptibility[age, :, state]
        if spreading and susceptibility.any():
            for stage in range(first_stage[state], first_stage[state + 1]):
                if totals[stage]:
                    source = compartment(compartments, age, stage)
                    totals[stage] -= infect(source, stage, susceptibility, grids, key)
        if disease.leaving[age, state] > 0:
            move_on(compartments, age, state, disease, grids, tally, key)
    if spreading:
        for strain in range(len(grids.force)):
            infected = row_of(grids.infected, strain)
            tally[INFECTED + strain] = note_infections(counts, infected, day)
            counts.infected_so_far[age, strain] += tally[INFECTED + strain]
            share_out(infected, disease.entering[age, strain], grids, tally, key, np.int64(ENTRY), strain)
    for state in range(first_stage.size - 1):
        first = first_stage[state]
        if tally[ENTERED + state]:
            totals[first] += move_all(row_of(grids.entering, state), compartment(compartments, age, first))
        for stage in range(first, first_stage[state + 1]):
            tally[PRESENT + state] += totals[stage]


class CityDay(NamedTuple):
    """All that a day reads and changes."""

    compartments: Compartments
    counts: CityCounts
    disease: DiseaseTables
    rates: CityRates
    areas: Areas
    contacts: Contacts
    grids: DayGrids
    campaigns: doses.Campaigns


def one_day(arguments: CityDay, tally: Array, day: int, key: int) -> None:
    compartments, counts, disease, rates, areas, contacts, grids, campaigns = arguments
    ages = len(compartments.totals)
    if campaigns.a_day.size:
        doses.vaccinate(campaigns, compartments, rates.living, key)
    spreading = meet(compartments, rates, areas, contacts, key)
    susceptible = 0.0
    for age in range(ages):
        susceptible += force.weighted_total(compartments.totals[age], rates.susceptibility[age])
    imported = 0.0
    total = 0.0
    for age in range(ages):
        if spreading:
            for strain in range(rates.transmission.size):
                rate = force.transmission_on(rates, strain, day - 1)
                force.find_force(grids.force[strain], age, strain, rate, areas, contacts)
        if rates.imports > 0:
            own_imported, own_total = force.add_imports(
                hazard=rates.imports / max(susceptible, 1.0),
                groups=contacts.groups,
                people=compartments.people[age],
                susceptibility=rates.susceptibility[age],
                susceptible=grids.hazard,
                force=grids.force[0],
            )
            imported += own_imported
            total += own_total
        infect_and_move_on(compartments, counts, age, disease, grids, spreading, day, key_of_group(key, age))
        for place in range(tally.size):
            tally[place] += counts.by_age[age, place]
    tally[IMPORTED_MILLIONTHS] = round(1e6 * (imported / max(total, 1e-300)))


run_days = repeated_daily(one_day, TALLY_SIZE)
