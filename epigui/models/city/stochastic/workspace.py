"""What the kernel keeps from call to call, so that a run that goes a day at a time does not make it anew."""

from typing import NamedTuple

import numpy as np

from epigui.arrays import Array
from epigui.disease import course
from epigui.disease.age_tables import AgeTables
from epigui.engine.world import World
from epigui.models.city.contacts.mixing import cell_groups_of, mixing_of
from epigui.models.city.contacts.travel import patches_of
from epigui.models.city.parameters import CityParameters, tables_for
from epigui.models.city.stochastic.force import CityRates, Contacts, make_contacts
from epigui.models.city.stochastic.kernel import DayGrids, make_day_grids
from epigui.models.city.stochastic.occupancy import compartments_of


class KernelSetting(NamedTuple):
    """What lasts until the parameters, the terrain or the quarantine zones change."""

    world: World[CityParameters]
    tables: AgeTables
    rates: CityRates
    contacts: Contacts
    grids: DayGrids

    def holds_in(self, world: World[CityParameters]) -> bool:
        own = self.world
        return (
            own.parameters is world.parameters
            and own.terrain is world.terrain
            and own.borders is world.borders
        )


def _rates(world: World[CityParameters], tables: AgeTables, reproduction: Array) -> CityRates:
    states = tables.states
    return CityRates(
        transmission=course.transmission_rates(tables.plain, reproduction) * world.parameters.contacts,
        seasonality=tables.of_strains["seasonality"],
        peak=tables.of_strains["peak_day"] - world.first_day_of_year,
        dispersion=tables.of_strains["dispersion"] / np.maximum(tables.infectious_days, 1e-9),
        living=tables.plain.living[states].astype(np.float64),
        susceptibility=tables.stacked.susceptibility[:, 0].take(states, axis=1),
        imports=world.parameters.imports,
    )


class KernelWorkspace:
    """All of it follows from the people and the world, so no checkpoint holds it."""

    def __init__(self, people: Array) -> None:
        self.compartments = compartments_of(people)
        self._setting: KernelSetting | None = None

    def setting(self, world: World[CityParameters], reproduction: Array) -> KernelSetting:
        if self._setting is None or not self._setting.holds_in(world):
            tables = tables_for(world.parameters, world.ages)
            ages, _, cells = self.compartments.people.shape
            groups = cell_groups_of(world)
            patches = patches_of(world, groups)
            self._setting = KernelSetting(
                world=world,
                tables=tables,
                rates=_rates(world, tables, reproduction),
                contacts=make_contacts(groups, mixing_of(world), patches, tables.plain.r0.size, ages),
                grids=make_day_grids(cells, tables.plain),
            )
        return self._setting
