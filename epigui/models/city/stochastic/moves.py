"""Moves people from one compartment to another. Each function returns how many moved."""

import numpy as np

from epigui.arrays import Array
from epigui.engine.compiling import part, routine
from epigui.engine.randomness import draw_from
from epigui.models.city.sampling.binomial import log_of_likelier
from epigui.models.city.sampling.quantiles import Quantiles, table_for, tabled_binomial
from epigui.models.city.stochastic.occupancy import (
    NO_BITS,
    WORD,
    Compartment,
    bit_if,
    cell_at,
    cells_of,
    lowest_bit,
)


@routine
def move_some(
    source: Compartment, target: Compartment, chance: float, stream: np.uint64, quantiles: Quantiles
) -> int:
    """Each person moves with this chance."""
    table = quantiles.tables[table_for(quantiles, chance)]
    log = log_of_likelier(chance)
    total = 0
    for word in range(source.occupied.size):
        waiting = source.occupied[word]
        staying = NO_BITS
        arrived = NO_BITS
        while waiting:
            bit = lowest_bit(waiting)
            waiting ^= bit
            cell = cell_at(word, bit)
            people = source.people[cell]
            moved = tabled_binomial(table, draw_from(stream, cell), people, chance, log)
            source.people[cell] = people - moved
            target.people[cell] += moved
            total += moved
            staying |= bit * np.uint64(moved < people)
            arrived |= bit * np.uint64(moved > 0)
        source.occupied[word] = staying
        target.occupied[word] |= arrived
    return total


@routine
def move_all(source: Compartment, target: Compartment) -> int:
    total = 0
    for word in range(source.occupied.size):
        waiting = source.occupied[word]
        target.occupied[word] |= waiting
        source.occupied[word] = 0
        while waiting:
            bit = lowest_bit(waiting)
            waiting ^= bit
            cell = cell_at(word, bit)
            total += source.people[cell]
            target.people[cell] += source.people[cell]
            source.people[cell] = 0
    return total


@part
def take(source: Compartment, word: int, bit: np.uint64, people: int) -> None:
    cell = cell_at(word, bit)
    source.people[cell] -= people
    source.occupied[word] &= ~(bit * np.uint64(source.people[cell] == 0))


@part
def put(target: Compartment, word: int, bit: np.uint64, people: int) -> None:
    target.people[cell_at(word, bit)] += people
    target.occupied[word] |= bit * np.uint64(people > 0)


@part
def possible_cells(source: Compartment, rates: Array, stream: np.uint64, word: int) -> np.uint64:
    """The cells of this word whose draw might move anybody, given at least each cell's chance as its rate."""
    possible = NO_BITS
    if source.occupied[word]:
        people = source.people[cells_of(word)]
        own = rates[cells_of(word)]
        for place in range(people.size):
            uniform = draw_from(stream, word * WORD + place)
            possible |= bit_if(uniform >= 1 - people[place] * own[place], place)
    return possible
