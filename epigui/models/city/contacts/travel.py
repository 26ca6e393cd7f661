"""Travel that fades with distance: Σ G·g·w·people, where G = 1 / (1 + (d / travel_distance)²).

It is summed between a few hundred patches of land and not between cells, so a finer grid neither changes it nor
makes it dearer. Between two patches, d² is the mean over all pairs of their people.
"""

import math
from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.engine.compiling import kernel, part
from epigui.engine.world import World
from epigui.models.city.contacts.mixing import CellGroups, Mixing, cell_kilometres
from epigui.models.city.contacts.sums import contact_weight
from epigui.models.city.parameters import CityParameters

SQUARES = 500
"""The land is cut into squares of which about this many would cover it."""


class Patches(NamedTuple):
    """A patch is the cells of one group in one square. They are in the order of their groups.

    Lengths are in units of the travel distance. If travel does not fade, there are no patches.
    """

    of_cell: Array
    group: Array
    down: Array
    across: Array
    spread: Array
    """The mean squared distance of its people from their centre."""
    totals: Array
    weights: Array
    """These two are working space."""


def travel_weights(kilometres: Array, travel_distance: float) -> Array:
    """G at these distances. A travel distance of 0 stands for travel that does not fade."""
    if travel_distance == 0:
        return np.ones(np.shape(kilometres))
    return np.asarray(1 / (1 + (kilometres / travel_distance) ** 2))


def patches_of(world: World[CityParameters], groups: CellGroups) -> Patches:
    distance = world.parameters.travel_distance
    terrain = world.terrain
    if distance == 0:
        none = np.zeros(0, np.int64)
        return Patches(none, none, *np.zeros((5, 0)))
    height, width = (side / distance for side in cell_kilometres(terrain, world.parameters))
    rows, columns = np.indices(terrain.shape).reshape(2, -1)
    down = (rows + 0.5) * height
    across = (columns + 0.5) * width
    side = math.sqrt(max(int(np.count_nonzero(~terrain.sea)), 1) * height * width / SQUARES)
    squares = (down // side * (across.max() // side + 1) + across // side).astype(np.int64)
    group = groups.of_cell.ravel().astype(np.int64)
    codes = group * (squares.max() + 1) + np.where(group > 0, squares, 0)
    _, first_cells, of_cell = np.unique(codes, return_index=True, return_inverse=True)
    # The tiny weight gives a patch without people a centre, too.
    people = np.ones(group.size) if terrain.density is None else terrain.density.ravel() + 1e-12
    shares = people / np.bincount(of_cell, people)[of_cell]
    centre_down = np.bincount(of_cell, shares * down)
    centre_across = np.bincount(of_cell, shares * across)
    from_centre = (down - centre_down[of_cell]) ** 2 + (across - centre_across[of_cell]) ** 2
    return Patches(
        of_cell=of_cell,
        group=group[first_cells],
        down=centre_down,
        across=centre_across,
        spread=np.bincount(of_cell, shares * from_centre) + (height**2 + width**2) / 12,
        totals=np.empty(first_cells.size),
        weights=np.empty(first_cells.size),
    )


@part
def _add_from(source: int, patches: Patches, met: Array) -> None:
    people = patches.totals[source]
    source_down = patches.down[source]
    source_across = patches.across[source]
    source_spread = patches.spread[source]
    for patch in range(met.size):
        down = patches.down[patch] - source_down
        across = patches.across[patch] - source_across
        squared = down * down + across * across + patches.spread[patch] + source_spread
        met[patch] += people * patches.weights[patch] / (1 + squared)


@kernel
def sum_travellers(
    people: Array, patches: Patches, groups: CellGroups, mixing: Mixing, zoned: np.bool_, met: Array
) -> None:
    """From a flat grid of people, fills `met` by patch. Only if `zoned` do zones count."""
    patches.totals[:] = 0
    for cell in range(people.size):
        patches.totals[patches.of_cell[cell]] += people[cell]
    met[:] = 0
    group = -1
    for source in range(met.size):
        if patches.totals[source] == 0:
            continue
        if patches.group[source] != group:
            group = patches.group[source]
            for patch in range(met.size):
                patches.weights[patch] = contact_weight(groups, mixing, patches.group[patch], group, zoned)
        _add_from(source, patches, met)
