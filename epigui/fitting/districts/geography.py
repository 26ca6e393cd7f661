"""Who meets whom among districts, at a cost that grows in proportion to their number."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from epigui.arrays import Array
from epigui.engine.terrain import Terrain

NEIGHBOURS = 8
"""So many of the nearest districts lend a district their trend."""
_EXACT = 24
"""Travel to so many of the nearest is exact. Further ones are reached by way of their cluster."""
_HALVINGS = 6
"""There are 2 to this power of clusters."""


class Travellers(NamedTuple):
    near: Any
    far: Array
    gather: Any
    """The first and last are sparse. `near` holds what the clusters get wrong about the nearest."""

    def met(self, shares: Array) -> Array:
        """Averages these shares, by run and district, over those whom each district's travellers meet."""
        return np.asarray(np.maximum(self.near @ shares.T + self.far @ (self.gather @ shares.T), 0).T)


@dataclass(frozen=True, eq=False)
class Geography:
    people: Array
    centres: Array
    """In km, by district and axis."""
    spreads: Array
    """The mean squared distance of a district's people from its centre."""

    @classmethod
    def of(cls, terrain: Terrain, residents: Array) -> Self:
        districts = terrain.districts
        centres = np.zeros((districts.named, 2))
        spreads = np.zeros(districts.named)
        for index, name in enumerate(districts.names[: districts.named]):
            cells = districts.cells_of(name)
            if cells.size:
                points = np.column_stack(np.divmod(cells, terrain.shape[1])) * terrain.cell_kilometres
                weights = residents.flat[cells] + 1e-9
                centres[index] = weights @ points / weights.sum()
                spreads[index] = weights @ ((points - centres[index]) ** 2).sum(axis=1) / weights.sum()
        within_a_cell = np.square(terrain.cell_kilometres).sum() / 12
        people = np.maximum(districts.totals(residents)[: districts.named], 1.0)
        return cls(people, centres, spreads + within_a_cell)

    @cached_property
    def _nearest(self) -> Array:
        """By district, the nearest first. It is itself among them."""
        from scipy.spatial import KDTree  # Slow to import.

        count = min(_EXACT, self.people.size)
        return np.asarray(KDTree(self.centres).query(self.centres, count)[1]).reshape(-1, count)

    @cached_property
    def spacing(self) -> float:
        """The usual distance from a district's people to those of the next, in km."""
        return float(np.median(self._kilometres[0][:, min(1, self.people.size - 1)]))

    @cached_property
    def _cluster(self) -> Array:
        """By district. Each group is halved across its longer side, again and again."""
        groups = [np.arange(self.people.size)]
        for _ in range(_HALVINGS):
            halves = []
            for group in groups:
                along = self.centres[group, np.ptp(self.centres[group], axis=0).argmax()]
                halves += np.array_split(group[along.argsort(kind="stable")], min(2, group.size))
            groups = halves
        cluster = np.zeros(self.people.size, np.intp)
        for number, group in enumerate(groups):
            cluster[group] = number
        return cluster

    @cached_property
    def _kilometres(self) -> tuple[Array, Array]:
        """From each district to its nearest, and to each cluster: the root mean square over pairs of people."""

        def mean_by_cluster(values: Array) -> Array:
            return np.bincount(self._cluster, self.people * values) / np.bincount(self._cluster, self.people)

        def distances(centres: Array, spreads: Array) -> Array:
            squares = ((self.centres[:, None] - centres) ** 2).sum(axis=2)
            return np.asarray(np.sqrt(squares + self.spreads[:, None] + spreads))

        centres = np.column_stack([mean_by_cluster(each) for each in self.centres.T])
        spreads = mean_by_cluster(((self.centres - centres[self._cluster]) ** 2).sum(axis=1) + self.spreads)
        to_nearest = distances(self.centres[self._nearest], self.spreads[self._nearest])
        return to_nearest, distances(centres, spreads)

    def _sparse(self, weights: Array, columns: Array) -> Any:
        from scipy import sparse

        rows = np.arange(self.people.size + 1) * columns.shape[1]
        return sparse.csr_array((weights.ravel(), columns.ravel(), rows), (self.people.size,) * 2)

    def travellers(self, weights_at: Callable[[Array], Array]) -> Travellers:
        """Travel goes to people in proportion to their number and to the weight of their distance in km."""
        from scipy import sparse

        exact, far = map(weights_at, self._kilometres)
        near = exact - np.take_along_axis(far, self._cluster[self._nearest], axis=1)
        near *= self.people[self._nearest]
        totals = (near.sum(axis=1) + far @ np.bincount(self._cluster, self.people))[:, None]
        gather = sparse.csr_array((self.people, (self._cluster, np.arange(self.people.size))))
        return Travellers(self._sparse(near / totals, self._nearest), far / totals, gather)

    @cached_property
    def _neighbours(self) -> Any:
        columns = self._nearest[:, : NEIGHBOURS + 1]
        return self._sparse(np.ones(columns.shape), columns)

    def around(self, values: Array) -> Array:
        """Sums values, by run and district, over each district and its neighbours."""
        return np.asarray((self._neighbours @ values.T).T)
