"""One generation: infection, recovery, ageing, then the transition table."""

import math
from typing import NamedTuple

from epigui.engine.arrays import NEVER, Array
from epigui.engine.compiling import inline, kernel
from epigui.engine.contacts import Borders, any_neighbour, contact_factor, neighbour_cell, neighbour_value
from epigui.engine.randomness import binomial, draw
from epigui.models.pdca import cells as stored
from epigui.models.pdca import table
from epigui.models.pdca.cells import (
    I0,
    I1,
    I2,
    RECOVEREDS,
    SUSCEPTIBLES,
    Cells,
    Fences,
    fence_factor,
    infectives,
    residents,
)
from epigui.models.pdca.parameters import GENERATIONS_A_MONTH
from epigui.models.pdca.table import INFECTED, RECOVERED, SUSCEPTIBLE

DT = 1 / GENERATIONS_A_MONTH
# A tally holds the number in each group of people, and then these.
NEW_INFECTIONS, INFECTED_CELLS, FULL_STACKS, TALLY_SIZE = range(5, 9)


class Rates(NamedTuple):
    beta0: float
    beta1: float
    beta2: float
    gamma: float
    mu: float
    neighbour_contact: float
    recovery_days: int
    immunity_days: int
    vaccinated_recovery: float


@kernel
def find_pressure(
    first_row: int, end_row: int, tally: Array, people: Array, pressure: Array, columns: int, rates: Rates
) -> None:
    for cell in range(first_row * columns, end_row * columns):
        pressure[cell] = 0
        if infectives(people, cell):
            weighted = (
                rates.beta0 * people[cell, I0]
                + rates.beta1 * people[cell, I1]
                + rates.beta2 * people[cell, I2]
            )
            pressure[cell] = weighted / residents(people, cell)


@inline
def chance_in_a_generation(rate: float) -> float:
    return -math.expm1(-rate * DT)


@inline
def still_infective(
    cells: Cells, cell: int, cohort: int, recovery: float, replacement: float, key: int
) -> int:
    """Let a cohort recover or be replaced, and say how many are left."""
    count = int(cells.people[cell, I0 + cohort])
    recovered = binomial(key, stored.RECOVERY_0 + cohort, cell, count, recovery)
    replaced = binomial(key, stored.REPLACED_0 + cohort, cell, count - recovered, replacement)
    cells.people[cell, RECOVEREDS] += recovered
    cells.people[cell, SUSCEPTIBLES] += replaced
    return count - recovered - replaced


@inline
def infect_and_recover(
    cells: Cells, cell: int, felt: float, usual_recovery: float, replacement: float, rates: Rates, key: int
) -> int:
    """Steps 1 to 3. Returns the number of new infectives."""
    people = cells.people
    infection = chance_in_a_generation(felt) if felt > 0 and cells.state[cell] != RECOVERED else 0.0
    recovery = usual_recovery
    if cells.covered.size and cells.covered[cell] > 0:
        infection *= 1.0 - cells.protection[cell]
        recovery = chance_in_a_generation(
            rates.gamma * (1 + (rates.vaccinated_recovery - 1) * cells.covered[cell])
        )
    new = binomial(key, stored.INFECTION, cell, people[cell, SUSCEPTIBLES], infection)
    newest = still_infective(cells, cell, 0, recovery, replacement, key)
    older = still_infective(cells, cell, 1, recovery, replacement, key)
    oldest = still_infective(cells, cell, 2, recovery, replacement, key)
    replaced = binomial(key, stored.REPLACED_RECOVERED, cell, people[cell, RECOVEREDS], replacement)
    people[cell, RECOVEREDS] -= replaced
    people[cell, SUSCEPTIBLES] += replaced - new
    people[cell, I0], people[cell, I1], people[cell, I2] = new, newest, older + oldest
    return new


@inline
def next_status(
    cells: Cells, cell: int, infected_neighbours: int, rates: Rates, day: int, key: int
) -> tuple[int, int, int]:
    """Step 4: the new state and depth, and the rule that gave them."""
    state, depth = int(cells.state[cell]), int(cells.depth[cell])
    if state == RECOVERED:
        if day - cells.since[cell] >= rates.immunity_days:
            return SUSCEPTIBLE, 0, table.IMMUNITY_ENDED
        return RECOVERED, 0, table.WAITING
    if infectives(cells.people, cell) == 0:
        if state == INFECTED:
            return RECOVERED, 0, table.CLEARED
        return SUSCEPTIBLE, 0, table.EMPTIED if depth else table.IDLE
    neighbourhood = 0 if infected_neighbours <= 3 else 1 if infected_neighbours <= 5 else 2
    rule = table.RULE_NUMBER[state, depth, neighbourhood]
    odds = 1 / rates.recovery_days if table.OUTCOMES[rule, 1, 0] == RECOVERED else 0.5
    choice = 1 if draw(key, stored.TABLE, cell) < odds else 0
    return table.OUTCOMES[rule, choice, 0], table.OUTCOMES[rule, choice, 1], table.FIRST_RULE + rule


@inline
def pour(people: Array, cell: int, source: int, target: int) -> None:
    people[cell, target] += people[cell, source]
    people[cell, source] = 0


@inline
def take_status(cells: Cells, cell: int, state: int, depth: int, day: int) -> None:
    if state != cells.state[cell]:
        if state == RECOVERED:
            for cohort in range(I0, I2 + 1):
                pour(cells.people, cell, cohort, RECOVEREDS)
        elif cells.state[cell] == RECOVERED:
            pour(cells.people, cell, RECOVEREDS, SUSCEPTIBLES)
        cells.state[cell], cells.since[cell] = state, day
    cells.depth[cell] = depth
    if depth < 2:
        pour(cells.people, cell, I2, I1)


@inline
def count_cell(cells: Cells, cell: int, tally: Array) -> None:
    people = cells.people
    for group in range(5):
        tally[group] += people[cell, group]
    tally[INFECTED_CELLS] += cells.state[cell] == INFECTED
    if people[cell, I0] and people[cell, I1] and people[cell, I2]:
        tally[FULL_STACKS] += 1
        cells.stack_record[cell] = stored.WAS_FULL
    elif people[cell, I1] or people[cell, I2]:
        cells.stack_record[cell] = max(cells.stack_record[cell], stored.PARTLY_FILLED)


@kernel
def generation(
    first_row: int,
    end_row: int,
    tally: Array,
    cells: Cells,
    before: Array,
    pressure: Array,
    from_afar: Array,
    borders: Borders,
    fences: Fences,
    rates: Rates,
    day: int,
    key: int,
) -> None:
    rows, columns = before.shape[0] - 2, before.shape[1] - 2
    recovery, replacement = chance_in_a_generation(rates.gamma), chance_in_a_generation(rates.mu)
    for row in range(first_row, end_row):
        for column in range(columns):
            cell = row * columns + column
            from_others = from_afar[cell] if from_afar.size else 0.0
            infected_neighbours = 0
            if any_neighbour(before, row, column, INFECTED):
                for direction in range(8):
                    if neighbour_value(before, row, column, direction) == INFECTED:
                        other = neighbour_cell(row, column, direction, rows, columns)
                        factor = contact_factor(borders, cell, other) * fence_factor(fences, cell, other)
                        from_others += factor * pressure[other]
                        infected_neighbours += factor > 0
            felt = (
                pressure[cell] * contact_factor(borders, cell, cell) + rates.neighbour_contact * from_others
            )
            tally[NEW_INFECTIONS] += infect_and_recover(cells, cell, felt, recovery, replacement, rates, key)
            if cells.arrival[cell] == NEVER and infectives(cells.people, cell):
                cells.arrival[cell] = day
            state, depth, cells.rule[cell] = next_status(cells, cell, infected_neighbours, rates, day, key)
            take_status(cells, cell, state, depth, day)
            count_cell(cells, cell, tally)
