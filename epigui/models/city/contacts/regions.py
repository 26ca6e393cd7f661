"""The parts of a place between which one can go on foot or by a bridge."""

from functools import lru_cache

import numpy as np

from epigui.arrays import Array, frozen
from epigui.engine.geometry.pathways import ANY_BANK, PAINTED
from epigui.engine.terrain import Terrain


def _links(terrain: Terrain, lands: Array, first_stretch: int) -> Array:
    """Pairs of things that touch. Pieces of land are numbered first, and then the pathways' stretches."""
    (rows, columns) = terrain.shape
    (cells, banks) = terrain.pathways.stretches.T
    crossings = terrain.pathways.crossings
    pairs = []
    for down in (-1, 0, 1):
        for across in (-1, 0, 1):
            row = cells // columns + down
            column = cells % columns + across
            own = np.flatnonzero((row >= 0) & (row < rows) & (column >= 0) & (column < columns))
            near = row[own] * columns + column[own]
            ashore = lands.flat[near] > 0
            if terrain.landmass is not None:
                ashore &= (banks[own] <= ANY_BANK) | (banks[own] == terrain.landmass.flat[near])
            pairs.append([first_stretch + own[ashore], lands.flat[near[ashore]]])
            firsts = cells.searchsorted(near)
            ends = cells.searchsorted(near, "right")
            for offset in range((ends - firsts).max(initial=0)):
                one = own[firsts + offset < ends]
                other = (firsts + offset)[firsts + offset < ends]
                joined = (banks[one] == banks[other]) | (np.minimum(banks[one], banks[other]) <= ANY_BANK)
                pairs.append([first_stretch + one[joined], first_stretch + other[joined]])
    keys = (cells << 32) + banks - PAINTED
    pairs.append(
        [
            first_stretch + keys.searchsorted((crossings[:, 0] << 32) + crossings[:, side] - PAINTED)
            for side in (1, 2)
        ]
    )
    return np.concatenate(pairs, axis=1)


@lru_cache(maxsize=4)
def regions_of(terrain: Terrain) -> Array:
    """A grid of numbers from 1, with 0 for blocked cells."""
    if terrain.open_count == terrain.blocked.size:
        return frozen(np.ones(terrain.shape, np.int32))
    from scipy import ndimage, sparse  # Slow to import.

    lands, count = ndimage.label(~terrain.blocked, np.ones((3, 3)))
    size = count + 1 + len(terrain.pathways.stretches)
    links = _links(terrain, lands, count + 1)
    graph = sparse.coo_array((np.ones(links.shape[1], np.bool_), tuple(links)), (size, size))
    return frozen(sparse.csgraph.connected_components(graph, directed=False)[1][lands])
