"""The people of one run, by age group, stage and cell."""

import numpy as np

from epigui.arrays import Array
from epigui.disease import course
from epigui.engine.display import ramp_codes
from epigui.engine.events import Seed, Vaccination
from epigui.engine.kernels.strips import Strips
from epigui.engine.model import Automaton, Details, Step
from epigui.engine.terrain import Terrain
from epigui.engine.world import World
from epigui.models.city.contacts.mixing import cell_kilometres
from epigui.models.city.parameters import CityParameters, tables_for
from epigui.models.city.population import cells_holding, first_people, residents_of, split, take_susceptible
from epigui.models.city.stochastic import campaigns, doses, kernel
from epigui.models.city.stochastic.effects import areas_of, restricted_people
from epigui.models.city.stochastic.present_state import LocalContacts, place_present_state
from epigui.models.city.stochastic.workspace import KernelWorkspace

ILL_SHARES = (1e-4, 0.3)
DENSITIES = (10, 100_000)
"""The ends of those layers' ramps, which are logarithmic."""


def ill_states(parameters: type[CityParameters] | CityParameters) -> list[int]:
    """Those with the role of ill or hospital; in a disease without roles, the infectious."""
    states = list(enumerate(parameters.disease.states))
    with_role = [index for index, state in states if state.role in ("ill", "hospital")]
    return with_role or [index for index, state in states if state.infectiousness]


def _on_log_scale(values: Array, ends: tuple[float, float]) -> Array:
    return np.asarray(np.log(np.maximum(values, ends[0]) / ends[0]) / np.log(ends[1] / ends[0]))


class CityAutomaton(Automaton[CityParameters]):
    def __init__(self, world: World[CityParameters], key: int) -> None:
        super().__init__(world, key)
        self.first_parameters = world.parameters
        self.tables = tables_for(world.parameters, world.ages)
        self.reproduction = self.tables.reproduction
        """Of day 0's values, so that a dated change of a stay keeps β."""
        groups, strains = self.tables.infectious_days.shape
        self.people = np.zeros((groups, 0, self.arrival.size), np.int64)
        """By age group, stage and cell."""
        self.infections = np.zeros(self.arrival.size, np.int64)
        self.tally = np.zeros((groups, kernel.TALLY_SIZE), np.int64)
        """Today's, by age group."""
        self.infected_so_far = np.zeros((groups, strains), np.int64)
        self.dose_ledger = campaigns.new_ledger(groups, 0)
        self.campaigns: tuple[campaigns.Campaign, ...] = ()
        self.local_contacts: LocalContacts | None = None
        self._workspace: KernelWorkspace | None = None

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_workspace": None}

    def begin(self, world: World[CityParameters]) -> None:
        first = first_people(world.terrain, self.first_parameters, self.tables)
        self.people = first.people
        for strain, infected in enumerate(first.infected):
            self._count_infections(np.arange(self.arrival.size), infected, strain, 0)
        self._count_people()

    def take_as_first(self, parameters: CityParameters) -> None:
        self.reproduction = tables_for(parameters, self.tables.given_ages).reproduction
        self._workspace = None

    def _count_infections(self, cells: Array, infected: Array, strain: int, day: int) -> None:
        """`infected` goes by age group, and then by these cells."""
        self.infections[cells] += infected.sum(axis=0)
        self.tally[:, kernel.INFECTED + strain] += infected.sum(axis=1)
        self.infected_so_far[:, strain] += infected.sum(axis=1)
        self.note_arrival(cells[infected.any(axis=0)], day)

    def _by_state(self, by_stage: Array, axis: int = 0) -> Array:
        return np.add.reduceat(by_stage, self.tables.plain.first_stage[:-1], axis)

    def _count_people(self) -> None:
        """Call it whenever anything but a kernel has changed them."""
        self._workspace = None
        counts = self._by_state(self.people.sum(axis=2), axis=1)
        self.tally[:, kernel.PRESENT : kernel.PRESENT + counts.shape[1]] = counts

    def seed(self, world: World[CityParameters], cells: Array, level: float, day: int) -> None:
        self._seed(cells, cells.size, 0, day)

    def apply_seed(self, world: World[CityParameters], cells: Array, seed: Seed) -> None:
        if placed := place_present_state(self.people, self.tables, world.terrain, seed):
            infected, self.local_contacts = placed
            # They were infected before the run began, so they are not among its infections.
            self.note_arrival(np.flatnonzero(infected.any(axis=0)), seed.day)
            self._count_people()
            return
        names = [strain.name for strain in world.parameters.disease.strains]
        strain = names.index(seed.strain) if seed.strain else 0
        if seed.initial:  # Their number is what was asked for. A painted seed keeps to its shape.
            cells = cells_holding(self.people, self.tables, cells, seed.people, strain, world.shape[1])
        self._seed(cells, seed.people, strain, seed.day)

    def _seed(self, cells: Array, count: int, strain: int, day: int) -> None:
        infected = take_susceptible(self.people, self.tables, cells, count, strain)
        state = course.seeded_state(self.tables.disease, strain)
        self.people[:, self.tables.plain.first_stage[state], cells] += infected
        self.tally[:, kernel.ENTERED + state] += infected.sum(axis=1)
        self._count_infections(cells, infected, strain, day)
        self._count_people()

    def vaccinate(
        self, step: Step[CityParameters], cells: Array, campaign: Vaccination, purpose: int
    ) -> None:
        chance = min(campaign.daily_share(step.day - 1, campaign.coverage * campaign.efficacy), 1.0)
        chances = np.zeros(self.arrival.size)
        chances[cells] = chance
        compartments = self._kernel_workspace().compartments
        stages = campaigns.vaccine_stages(self.tables)
        uncounted = np.zeros(chances.size)
        for age in range(len(self.people)):
            doses.protect(compartments, stages, age, chances, uncounted, step.key, np.int64(purpose))

    def remodel(self, world: World[CityParameters], before: Terrain) -> None:
        same = world.terrain.blocked is before.blocked and world.terrain.residents is before.residents
        if same or self.people.size == 0:
            return
        wanted = residents_of(world.terrain, world.parameters)
        cells = np.flatnonzero(wanted != self.people.sum(axis=(0, 1)))
        for people, room in zip(self.people, split(wanted[cells], self.tables.shares), strict=True):
            for stage in people[:0:-1]:  # If there is less room, those of the first state leave first.
                stage[cells] = np.minimum(stage[cells], room)
                room -= stage[cells]
            people[0, cells] = room
        self._count_people()

    def step(self, step: Step[CityParameters]) -> None:
        self.run_days(step.world, step.bands, range(step.day, step.day + 1), step.run_key)

    def _kernel_workspace(self) -> KernelWorkspace:
        if self._workspace is None or self._workspace.compartments.people is not self.people:
            self._workspace = KernelWorkspace(self.people)
        return self._workspace

    def run_days(self, world: World[CityParameters], bands: Strips, days: range, run_key: int) -> Array:
        workspace = self._kernel_workspace()
        setting = workspace.setting(world, self.reproduction)
        tables = setting.tables
        ages, strains = self.infected_so_far.shape
        before = self.infected_so_far.sum(axis=0)
        under_way = campaigns.campaigns_today(self.campaigns, world, tables.ages)
        if under_way and self.dose_ledger.size == 0:
            self.dose_ledger = campaigns.new_ledger(ages, self.arrival.size)
        areas = areas_of(world, tables)
        if self.local_contacts:
            days = self.local_contacts.alike_days(days)
            areas = self.local_contacts.within(areas, days[0])
        arguments = kernel.CityDay(
            compartments=workspace.compartments,
            counts=kernel.CityCounts(
                infections=self.infections,
                arrival=self.arrival.ravel(),
                by_age=self.tally,
                infected_so_far=self.infected_so_far,
            ),
            disease=tables.stacked,
            rates=setting.rates,
            areas=areas,
            contacts=setting.contacts,
            grids=setting.grids,
            campaigns=campaigns.for_kernel(under_way, self.dose_ledger, self.doses, self.tables),
        )
        tallies = kernel.run_days(arguments, days, run_key)
        self.campaigns = campaigns.after_kernel(under_way, arguments.campaigns)
        self.doses = float(arguments.campaigns.given[0])
        if world.parameters.imports:
            shares = tallies[:, kernel.IMPORTED_MILLIONTHS] / 1e6
            self.note_introduced(days[0], shares * tallies[:, kernel.INFECTED])
        return self._columns(tallies, before + tallies[:, kernel.INFECTED :][:, :strains].cumsum(axis=0))

    def _columns(self, tallies: Array, so_far: Array) -> Array:
        states = self.first_parameters.disease.states
        with_role = [kernel.ENTERED + index for index, state in enumerate(states) if state.role]
        parts = [
            tallies[:, kernel.PRESENT : kernel.PRESENT + len(states)],
            tallies[:, kernel.INFECTED :].sum(axis=1, keepdims=True),
            so_far.sum(axis=1, keepdims=True),
            tallies.take(with_role, axis=1),
            so_far if so_far.shape[1] > 1 else so_far[:, :0],
        ]
        return np.concatenate(parts, axis=1)

    def counts(self, world: World[CityParameters]) -> tuple[float, ...]:
        return tuple(self._columns(self.tally, self.infected_so_far).sum(axis=0).tolist())

    def counts_by_age(self, world: World[CityParameters]) -> Array:
        columns = self._columns(self.tally, self.infected_so_far)
        people = columns[:, : len(self.first_parameters.disease.states)].sum(axis=1)
        return np.column_stack([people, columns])

    def restricted(self, world: World[CityParameters], counted: Array | None = None) -> float:
        return restricted_people(world, self.tables, self._kernel_workspace().compartments, counted)

    def _in_states(self, states: list[int] | Array) -> Array:
        stages = np.isin(self.tables.states, states)
        return np.asarray(self.people.sum(axis=(0, 1), where=stages[:, None]))

    def attack(self, world: World[CityParameters]) -> tuple[Array, Array]:
        return self.infections, self.people.sum(axis=(0, 1))

    def picture(self, world: World[CityParameters], layer: str) -> Array:
        people = self.people.sum(axis=(0, 1))
        if layer == "population":
            area = np.prod(cell_kilometres(world.terrain, world.parameters))
            shown = people
            share = _on_log_scale(people / area, DENSITIES)
        elif layer == "attack":
            shown = self.infections
            share = self.infections / np.maximum(people, 1)
        else:
            ill = self._in_states(ill_states(world.parameters))
            infected = course.infected_with_any(self.tables.plain)
            # Those who are not yet ill get the palest colour, so that a painted seed shows at once.
            shown = ill + self._in_states(np.flatnonzero(infected))
            share = _on_log_scale(ill / np.maximum(people, 1), ILL_SHARES)
        return ramp_codes(share, shown == 0, world.terrain.blocked.ravel()).reshape(world.shape)

    def describe(self, world: World[CityParameters], row: int, column: int, day: int) -> Details:
        cell = row * world.shape[1] + column
        states = world.parameters.disease.states
        counts = self._by_state(self.people[:, :, cell].sum(axis=0)).tolist()
        height, width = cell_kilometres(world.terrain, world.parameters)
        infections = int(self.infections[cell])
        return [
            ("People", f"{sum(counts):,} on {height * width:.3g} km²"),
            ("Infections so far", f"{infections:,} ({100 * infections / max(sum(counts), 1):.0f} %)"),
            *((state.title, f"{count:,}") for state, count in zip(states, counts, strict=True) if count),
        ]

    def grids(self) -> dict[str, Array]:
        names = self.first_parameters.disease.state_names
        counts = self._by_state(self.people.sum(axis=0))
        flat = dict(zip(names, counts, strict=True)) | {"cumulative_infections": self.infections}
        return {name: values.reshape(self.arrival.shape) for name, values in flat.items()}
