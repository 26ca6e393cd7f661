"""s' = g((1 − P)·s + (1 − s)·(epsilon·s + Σ c·m·virulence·s_neighbour))"""

from typing import NamedTuple

from epigui.engine.arrays import NEVER, Array
from epigui.engine.compiling import inline, kernel
from epigui.engine.contacts import Borders, contact_factor, neighbour_factor, neighbour_value
from epigui.engine.links import USUAL
from epigui.engine.rows import Band, any_around, any_bits, corners, find_flagged, look_around, sides

_LEVEL = 0xFF


class Rates(NamedTuple):
    top: int
    """The highest level."""
    recovering: float
    epsilon: float
    virulence: float
    movement: float
    moore: bool


@inline
def next_level(level: int, contact: float, visitors: float, protection: float, rates: Rates) -> int:
    """`visitors` is Σ c·m·level. The allowance in g keeps float error from rounding an exact half down."""
    step = 1 / rates.top
    share = level * step
    force = (rates.epsilon * share * contact + rates.virulence * visitors * step) * (1 - protection)
    return int(
        min(max((1 - rates.recovering) * share + (1 - share) * force, 0.0), 1.0) * rates.top + 0.5 + 1e-9
    )


@inline
def weighed_visitors(
    window: Array, level: Array, row: int, column: int, links: Array, borders: Borders, rates: Rates
) -> float:
    visitors = 0.0
    for direction in range(0, 8, 1 if rates.moore else 2):
        neighbour = neighbour_value(window, column, direction)
        if neighbour:
            own = links.size > 0 and links[row, column, direction] != USUAL
            movement = links[row, column, direction] / 100 if own else rates.movement
            visitors += neighbour * movement * neighbour_factor(borders, row, column, direction, level)
    return visitors


@kernel
def spread(
    band: Band,
    tally: Array,
    level: Array,
    arrival: Array,
    busy: Array,
    blocked: Array,
    links: Array,
    protection: Array,
    borders: Borders,
    rates: Rates,
    day: int,
) -> None:
    columns, window = level.shape[1], band.window
    plain = links.size == 0 and borders.district.size == 0
    for row in range(band.first, band.end):
        if not band.wanted[row]:
            continue
        look_around(band, level, row)
        levels, arrivals, closed = level[row], arrival[row], blocked[row]
        for column in range(columns):
            band.flags[column] = any_around(window, column, _LEVEL) & (not closed[column])
        for column in band.found[: find_flagged(band)]:
            cell, old = row * columns + column, levels[column]
            if plain:
                contact, visitors = (
                    1.0,
                    rates.movement
                    * (sides(window, column, _LEVEL) + rates.moore * corners(window, column, _LEVEL)),
                )
            else:
                contact, visitors = (
                    contact_factor(borders, cell, cell),
                    weighed_visitors(window, level, row, column, links, borders, rates),
                )
            new = levels[column] = next_level(
                old, contact, visitors, protection[cell] if protection.size else 0.0, rates
            )
            if new != old:
                tally[old] -= 1
                tally[new] += 1
                if arrivals[column] == NEVER:
                    arrivals[column] = day
        busy[row] = any_bits(levels, _LEVEL)
