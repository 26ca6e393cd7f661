"""Move, quarantine, infect, then timers."""

import math
from typing import NamedTuple

from epigui.engine.arrays import NEVER, Array
from epigui.engine.compiling import inline, kernel
from epigui.engine.contacts import Borders, any_neighbour, move_factor, neighbour_factor, neighbour_value
from epigui.engine.randomness import draw, draw_again
from epigui.models.people import CODES, NOBODY, SUSCEPTIBLE, enter, swap

# A zone has its own efficacy, so whether its vaccine takes is drawn when it is given.
RECOVERED, VACCINATED, VACCINE_TAKES, VACCINE_FAILS, DEAD, QUARANTINED, EXPOSED, INFECTIOUS = range(2, 10)
CONTAGIOUS = 8
"""The bit that only EXPOSED and INFECTIOUS have."""
RESISTANCE, MOVERS, PARTNER, MOVE_ESCAPE, ISOLATION, INFECTIVITY, INFECTION, OUTCOME, VACCINE = range(9)
NEW_INFECTIONS, NEW_DIAGNOSED = CODES, CODES + 1
TALLY_SIZE = CODES + 2


class Rates(NamedTuple):
    q1: float
    q2: float
    exposed_infectiousness: float
    p1: float
    d1: float
    d2: float
    incubation_days: int
    illness_days: int
    quarantine_days: int
    immunity_days: int
    vaccination_day: int
    vaccination_share: float
    vaccine_delay: int
    vaccine_protection: float


@inline
def partner(state: Array, cell: int, key: int) -> int:
    """A uniformly random inhabited cell."""
    attempt = 0
    while True:
        other = int(draw_again(key, PARTNER, cell, attempt) * state.size)
        if state[other] != NOBODY:
            return other
        attempt += 1


@inline
def is_confined(state: int) -> bool:
    return DEAD <= state <= QUARANTINED


@kernel
def move(
    movers: Array,
    state: Array,
    since: Array,
    resistance: Array,
    borders: Borders,
    keep_in_place: bool,
    key: int,
) -> None:
    """On flat grids. Swaps depend on one another, so they are made in order, on one thread."""
    for cell in movers:
        other = partner(state, cell, key)
        if keep_in_place and (is_confined(state[cell]) or is_confined(state[other])):
            continue
        if draw(key, MOVE_ESCAPE, cell) < move_factor(borders, cell, other):
            swap(state, cell, other)
            swap(since, cell, other)
            swap(resistance, cell, other)


@kernel
def quarantine(
    first_row: int,
    end_row: int,
    tally: Array,
    state: Array,
    since: Array,
    arrival: Array,
    rates: Rates,
    day: int,
    key: int,
) -> None:
    columns = state.shape[1]
    for row in range(first_row, end_row):
        for column in range(columns):
            old = state[row, column]
            if not old & CONTAGIOUS:
                continue
            if arrival[row, column] == NEVER:  # Someone has moved in.
                arrival[row, column] = day
            if draw(key, ISOLATION, row * columns + column) < (rates.q1 if old == EXPOSED else rates.q2):
                enter(tally, state, since, row, column, QUARANTINED, day)
                tally[NEW_DIAGNOSED] += old == EXPOSED


@inline
def infection_chance(
    before: Array, resistance: Array, row: int, column: int, borders: Borders, rates: Rates, key: int
) -> float:
    """The largest of √(f·(1 − r))/distance, found as the root of the largest square."""
    cell = row * resistance.shape[1] + column
    largest = 0.0
    for direction in range(8):
        source = int(neighbour_value(before, row, column, direction))
        if source & CONTAGIOUS:
            infectivity = draw_again(key, INFECTIVITY, cell, direction)
            if source == EXPOSED:
                infectivity *= rates.exposed_infectiousness
            squared_distance = 1 + direction % 2
            factor = neighbour_factor(borders, row, column, direction, resistance)
            largest = max(largest, infectivity / squared_distance * factor * factor)
    return math.sqrt(largest * (1.0 - resistance[row, column]))


@inline
def after_timers(state: int, waited: int, cell: int, rates: Rates, day: int, key: int) -> int:
    if state == SUSCEPTIBLE:
        if day == rates.vaccination_day and draw(key, VACCINE, cell) < rates.vaccination_share:
            return VACCINATED
    elif state == RECOVERED:
        if waited >= rates.immunity_days:
            return SUSCEPTIBLE
    elif state == EXPOSED:
        if waited >= rates.incubation_days:
            return INFECTIOUS if draw(key, OUTCOME, cell) < rates.p1 else SUSCEPTIBLE
    elif state == INFECTIOUS:
        if waited >= rates.illness_days:
            return DEAD if draw(key, OUTCOME, cell) < rates.d1 else RECOVERED
    elif state == QUARANTINED:
        if waited >= rates.quarantine_days:
            return DEAD if draw(key, OUTCOME, cell) < rates.d2 else RECOVERED
    elif VACCINATED <= state <= VACCINE_FAILS and waited >= rates.vaccine_delay:
        takes = state == VACCINE_TAKES or (
            state == VACCINATED and draw(key, OUTCOME, cell) < rates.vaccine_protection
        )
        return RECOVERED if takes else SUSCEPTIBLE
    return state


@kernel
def infect_and_age(
    first_row: int,
    end_row: int,
    tally: Array,
    before: Array,
    state: Array,
    since: Array,
    resistance: Array,
    arrival: Array,
    borders: Borders,
    rates: Rates,
    day: int,
    key: int,
) -> None:
    columns = state.shape[1]
    for row in range(first_row, end_row):
        for column in range(columns):
            old, cell = int(state[row, column]), row * columns + column
            if (
                (old == SUSCEPTIBLE or VACCINATED <= old <= VACCINE_FAILS)
                and any_neighbour(before, row, column, CONTAGIOUS)
                and draw(key, INFECTION, cell)
                < infection_chance(before, resistance, row, column, borders, rates, key)
            ):
                enter(tally, state, since, row, column, EXPOSED, day)
                tally[NEW_INFECTIONS] += 1
                if arrival[row, column] == NEVER:
                    arrival[row, column] = day
                continue
            new = after_timers(old, day - since[row, column], cell, rates, day, key)
            if new != old:
                enter(tally, state, since, row, column, new, day)
                tally[NEW_DIAGNOSED] += new == INFECTIOUS
