"""For models with one person a cell whose kernel takes many days in one call."""

import copy
from abc import abstractmethod
from collections.abc import Callable
from typing import ClassVar

import numpy as np

from epigui.arrays import Array
from epigui.engine.kernels.many_days import RunBatch
from epigui.engine.kernels.strips import Strips
from epigui.engine.model import RepeatableAutomaton
from epigui.engine.world import ModelParameters, World
from epigui.models.people import CODES, SUSCEPTIBLE, People, PeopleAutomaton

Entries = Callable[[int], Array]
"""From an entry of a tally, its value on each day."""


class LeapingAutomaton(PeopleAutomaton[ModelParameters], RepeatableAutomaton[ModelParameters]):
    newly_infected: ClassVar[int]
    """The state that a seed gives."""
    changing_grids: ClassVar[tuple[str, ...]] = People._fields
    """The attributes that the kernel writes to."""

    @abstractmethod
    def _tally_days(
        self, world: World[ModelParameters], strips: Strips, days: range, which: int | RunBatch
    ) -> Array:
        """Calls the kernel's `run_days`."""

    def _draw_day_0(self, stacked: Array, run_keys: list[int]) -> None:
        """For a model whose cells differ by chance from the start."""

    @abstractmethod
    def _columns(self, daily: Entries, total: Entries) -> list[Array]:
        """The model's columns, from the entries of the tallies and their running totals."""

    def run_days(self, world: World[ModelParameters], bands: Strips, days: range, run_key: int) -> Array:
        tallies = self._tally_days(world, bands, days, run_key)
        totals = self._count_steps(tallies)
        return np.array(self._columns(lambda entry: tallies[:, entry], lambda entry: totals[:, entry])).T

    def run_many(
        self,
        world: World[ModelParameters],
        strips: Strips,
        days: range,
        run_keys: list[int],
        first_cases: Array,
    ) -> tuple[list[Array], Array]:
        grids = {name: getattr(self, name) for name in self.changing_grids}
        layout = np.dtype([(name, grid.dtype, grid.shape) for name, grid in grids.items()], align=True)
        records = np.empty(1 + len(run_keys), layout)
        stand_in = copy.copy(self)
        for name, grid in grids.items():
            records[name][1:] = grid
            setattr(stand_in, name, records[name][0])
        stacked = records[1:]
        memory = records.view(np.uint8).reshape(len(records), -1)
        self._draw_day_0(stacked, run_keys)
        seeded = self._seed_each(stacked, first_cases)
        later = stand_in._tally_days(
            world, strips, days, RunBatch(np.array(run_keys, np.int64), memory[0], memory[1:])
        )

        tallies = np.zeros((len(run_keys), 1 + len(days), later.shape[2]), np.int64)
        tallies[:, 0, :CODES] = self.census
        tallies[:, 1:] = later
        tallies[:, 0, SUSCEPTIBLE] -= seeded
        tallies[:, 0, self.newly_infected] += seeded
        tallies[:, 0, CODES] = self.new_infections + seeded
        columns = self._columns(
            lambda entry: tallies[..., entry], lambda entry: tallies[..., entry].cumsum(axis=1)
        )
        return columns, stacked["arrival"]

    def _seed_each(self, stacked: Array, cells: Array) -> Array:
        """Says how many that infects in each run. On day 0, whoever is not susceptible has just been seeded."""
        runs = np.arange(len(cells))[:, None]
        rows, columns = np.divmod(cells, self.state.shape[1])
        stacked["state"][runs, rows, columns] = self.newly_infected
        stacked["arrival"][runs, rows, columns] = 0
        stacked["busy"][runs, rows] = True
        return np.asarray(np.count_nonzero(self.state[rows, columns] == SUSCEPTIBLE, axis=1))
