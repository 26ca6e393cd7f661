"""What the kernel keeps from call to call, so that a run that goes a day at a time does not make it anew."""

from epigui.arrays import Array
from epigui.disease.age_tables import AgeTables
from epigui.engine.world import World
from epigui.models.city.kernel import DayGrids, make_day_grids
from epigui.models.city.mixing import groups_of, mixing_of
from epigui.models.city.occupancy import compartments_of
from epigui.models.city.parameters import CityParameters
from epigui.models.city.pressure import Contacts, make_contacts


class KernelWorkspace:
    """All of it follows from the people, so no checkpoint holds it, and no result depends on its age."""

    def __init__(self, people: Array) -> None:
        self.compartments = compartments_of(people)
        self._contacts: Contacts | None = None
        self._grids: DayGrids | None = None
        self._tables: AgeTables | None = None

    def contacts(self, world: World[CityParameters], strains: int) -> Contacts:
        groups = groups_of(world)
        mixing = mixing_of(world)
        known = self._contacts
        if known is None or known.groups is not groups or not known.mixing.is_like(mixing):
            known = make_contacts(groups, mixing, strains=strains, ages=len(self.compartments.people))
            self._contacts = known
        return known

    def grids(self, tables: AgeTables) -> DayGrids:
        if self._grids is None or tables is not self._tables:
            self._grids = make_day_grids(self.compartments.people.shape[2], tables.plain)
            self._tables = tables
        return self._grids
