"""Gathers the grid's cells into the strata of the deterministic model."""

import numpy as np

from epigui.arrays import Array
from epigui.engine.world import World
from epigui.models.city.contacts.mixing import cell_groups_of, mixing_of
from epigui.models.city.contacts.sums import make_sum_workspace, sum_contacts
from epigui.models.city.contacts.travel import patches_of, sum_travellers
from epigui.models.city.parameters import CityParameters


def mixing_between(world: World[CityParameters], residents: Array, stratum_of_cell: Array) -> Array:
    """The share of one stratum's contacts that the kernel's rule makes with another. Both arguments are flat."""
    groups = cell_groups_of(world)
    mixing = mixing_of(world)
    patches = patches_of(world, groups)
    work = make_sum_workspace(groups, mixing)

    def met(people: Array, zoned: bool) -> Array:
        """How many of these people each cell meets nearby, and how many anywhere."""
        nearby = np.empty(world.shape)
        anywhere = np.zeros(groups.region.size)
        grid = people.reshape(world.shape).astype(np.float64)
        sum_contacts(grid, groups, mixing, work, np.bool_(zoned), nearby, anywhere)
        if patches.group.size == 0:
            return np.array([nearby.ravel(), anywhere[groups.of_cell.ravel()]])
        far = np.empty(patches.group.size)
        sum_travellers(grid.ravel(), patches, groups, mixing, np.bool_(zoned), far)
        return np.array([nearby.ravel(), far[patches.of_cell]])

    denominators = np.maximum(met(residents, zoned=False), 1e-300)
    weights = np.array([1 - mixing.travel, mixing.travel])
    people = np.bincount(stratum_of_cell, residents)
    contacts = np.empty((people.size, people.size))
    for other in range(people.size):
        shares = weights @ (met(residents * (stratum_of_cell == other), zoned=True) / denominators)
        contacts[:, other] = np.bincount(stratum_of_cell, residents * shares)
    return np.asarray(contacts / np.maximum(people, 1)[:, None])
