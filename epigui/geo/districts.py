"""Districts from a map's named points."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from epigui.arrays import Array
from epigui.engine.events import LONGEST_NAME
from epigui.engine.geometry.districts import ELSEWHERE, Districts
from epigui.engine.terrain import Terrain
from epigui.geo import headcount
from epigui.geo.base import Place


def distinct_names(names: Sequence[str]) -> list[str]:
    """A name that comes again gets a number."""
    taken = {ELSEWHERE}
    repeats = Counter[str]()
    result = []
    for name in names:
        candidate = name[:LONGEST_NAME]
        while candidate in taken:
            repeats[name] += 1
            candidate = f"{name[: LONGEST_NAME - 10]} ({repeats[name] + 1})"
        taken.add(candidate)
        result.append(candidate)
    return result


def districts_around(
    places: Sequence[Place],
    terrain: Terrain,
    kilometres: tuple[float, float],
    countries: tuple[Array, Array] | None = None,
) -> Districts:
    """Each cell goes to the nearest place on its own landmass, or to the nearest of all if that has none.

    `countries` has a number for each cell and one for each place. A cell then stays in its own country, too.
    """
    from scipy.spatial import KDTree

    assert terrain.landmass is not None
    land = ~terrain.sea
    points = np.array([each.point for each in places])
    centres = (np.argwhere(land) + 0.5) * terrain.cell_kilometres
    sites = points[:, ::-1] * kilometres
    nearest = KDTree(sites).query(centres)[1]
    landmasses = terrain.landmass, np.array([each.landmass for each in places])
    for by_cell, homes in [landmasses, *([countries] if countries else [])]:
        belongs = by_cell[land]
        astray: Array = np.flatnonzero(homes[nearest] != belongs)
        for home in np.intersect1d(homes, belongs[astray]).tolist():
            cells = astray[belongs[astray] == home]
            own = np.flatnonzero(homes == home)
            nearest[cells] = own[KDTree(sites[own]).query(centres[cells])[1]]
    grid = np.full(land.shape, headcount.NO_AREA, np.int32)
    grid[land] = nearest
    return Districts([each.name for each in places], headcount.cells_by_area(grid, points, land), land)
