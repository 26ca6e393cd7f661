"""s' = g((1 − P)·s + (1 − s)·(epsilon·s + Σ c·m·virulence·s_neighbour))"""

from typing import NamedTuple

from epigui.engine.arrays import NEVER, Array
from epigui.engine.compiling import inline, kernel
from epigui.engine.contacts import Borders, any_neighbour, contact_factor, neighbour_factor, neighbour_value
from epigui.engine.links import USUAL


class Rates(NamedTuple):
    top: int
    """The highest level."""
    recovering: float
    epsilon: float
    virulence: float
    movement: float
    stride: int
    """2 leaves out the diagonal neighbours."""


@inline
def nearest_level(share: float, top: int) -> int:
    """The paper's g. The allowance keeps an exact half from being rounded down by float error."""
    return int(min(max(share, 0.0), 1.0) * top + 0.5 + 1e-9)


@inline
def link_movement(links: Array, row: int, column: int, direction: int, usual: float) -> float:
    if links.size == 0 or links[row, column, direction] == USUAL:
        return usual
    return float(links[row, column, direction]) / 100


@kernel
def spread(
    first_row: int,
    end_row: int,
    tally: Array,
    before: Array,
    level: Array,
    arrival: Array,
    blocked: Array,
    links: Array,
    protection: Array,
    borders: Borders,
    rates: Rates,
    day: int,
) -> None:
    columns = level.shape[1]
    for row in range(first_row, end_row):
        for column in range(columns):
            if blocked[row, column] or not any_neighbour(before, row, column, 0xFF):
                continue
            cell = row * columns + column
            visitors = 0.0
            for direction in range(0, 8, rates.stride):
                visitors += (
                    neighbour_value(before, row, column, direction)
                    * link_movement(links, row, column, direction, rates.movement)
                    * neighbour_factor(borders, row, column, direction, level)
                )
            share = level[row, column] / rates.top
            force = (
                rates.epsilon * share * contact_factor(borders, cell, cell)
                + rates.virulence * visitors / rates.top
            )
            if protection.size:
                force *= 1 - protection[cell]
            new = nearest_level((1 - rates.recovering) * share + (1 - share) * force, rates.top)
            tally[level[row, column]] -= 1
            tally[new] += 1
            level[row, column] = new
            if new > 0 and arrival[row, column] == NEVER:
                arrival[row, column] = day
