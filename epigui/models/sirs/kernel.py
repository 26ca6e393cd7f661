"""Move, infect, then timers."""

from typing import NamedTuple

from epigui.engine.arrays import NEVER, Array
from epigui.engine.compiling import inline, kernel
from epigui.engine.contacts import Borders, any_neighbour, move_factor, neighbour_factor, neighbour_value
from epigui.engine.randomness import draw
from epigui.models.people import CODES, NOBODY, SUSCEPTIBLE, enter, swap

IMMUNE, ILL = 2, 4
MOVERS, MOVE_DOWN, MOVE_ACROSS, MOVE_ESCAPE, INFECTION = range(5)
NEW_INFECTIONS = CODES
TALLY_SIZE = CODES + 1


class Rates(NamedTuple):
    orthogonal: float
    diagonal: float
    illness_days: int
    immunity_days: int


@inline
def offset(key: int, purpose: int, cell: int, reach: int) -> int:
    return int(draw(key, purpose, cell) * (2 * reach + 1)) - reach


@kernel
def move(
    movers: Array,
    state: Array,
    since: Array,
    columns: int,
    borders: Borders,
    reach: int,
    wrap: bool,
    key: int,
) -> None:
    """On flat grids. Swaps depend on one another, so they are made in order, on one thread."""
    rows = state.size // columns
    for cell in movers:
        row = cell // columns + offset(key, MOVE_DOWN, cell, reach)
        column = cell % columns + offset(key, MOVE_ACROSS, cell, reach)
        if wrap:
            row, column = row % rows, column % columns
        elif not (0 <= row < rows and 0 <= column < columns):
            continue
        other = row * columns + column
        if state[other] != NOBODY and draw(key, MOVE_ESCAPE, cell) < move_factor(borders, cell, other):
            swap(state, cell, other)
            swap(since, cell, other)


@inline
def infection_chance(
    before: Array, state: Array, row: int, column: int, borders: Borders, rates: Rates
) -> float:
    sides = corners = 0.0
    for direction in range(0, 8, 2):
        if neighbour_value(before, row, column, direction) == ILL:
            sides += neighbour_factor(borders, row, column, direction, state)
        if neighbour_value(before, row, column, direction + 1) == ILL:
            corners += neighbour_factor(borders, row, column, direction + 1, state)
    return rates.orthogonal * sides / 4 + rates.diagonal * corners / 4


@kernel
def infect_and_age(
    first_row: int,
    end_row: int,
    tally: Array,
    before: Array,
    state: Array,
    since: Array,
    arrival: Array,
    borders: Borders,
    rates: Rates,
    day: int,
    key: int,
) -> None:
    columns = state.shape[1]
    for row in range(first_row, end_row):
        for column in range(columns):
            old = state[row, column]
            if old == SUSCEPTIBLE:
                if not any_neighbour(before, row, column, ILL):
                    continue
                chance = infection_chance(before, state, row, column, borders, rates)
                if draw(key, INFECTION, row * columns + column) < chance:
                    enter(tally, state, since, row, column, ILL, day)
                    tally[NEW_INFECTIONS] += 1
            elif old == ILL and day - since[row, column] > rates.illness_days:
                enter(tally, state, since, row, column, IMMUNE, day)
            elif old == IMMUNE and day - since[row, column] > rates.immunity_days:
                enter(tally, state, since, row, column, SUSCEPTIBLE, day)
            if (old == ILL or state[row, column] == ILL) and arrival[row, column] == NEVER:
                arrival[row, column] = day
