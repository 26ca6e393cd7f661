import numpy as np

from epigui.engine.arrays import Array, bordered, share_of
from epigui.engine.display import QUIET_CODE, ramp_codes
from epigui.engine.model import Details, Step
from epigui.engine.randomness import draws
from epigui.engine.terrain import Terrain
from epigui.engine.world import World
from epigui.models.coverage import CoveredAutomaton
from epigui.models.pdca import cells as stored
from epigui.models.pdca import kernel, network, table, travel
from epigui.models.pdca.cells import I0, I1, I2, RECOVEREDS, SUSCEPTIBLES, Cells, Fences
from epigui.models.pdca.parameters import PdcaParameters
from epigui.models.pdca.population import home_population

SHOWN_RECOVERED, SHOWN_STACKING, SHOWN_INFECTED = 2, 3, 4
FULL_CPV = 0.5
FULL_POPULATION = 5
"""The top of those layers' ramps; the population's is in multiples of the mean."""
_STATE_NAMES = np.array(["susceptible", "recovered", "infected"], object)


class PdcaAutomaton(CoveredAutomaton[PdcaParameters]):
    def __init__(self, world: World[PdcaParameters], key: int) -> None:
        super().__init__(world, key)
        size = self.arrival.size
        self.population_key = key
        self.people = np.zeros((size, 5), np.int32)
        self.people[:, SUSCEPTIBLES] = home_population(world.terrain, world.parameters, key)
        self.state = np.zeros(size, np.uint8)
        self.depth = np.zeros(size, np.uint8)
        self.since = np.zeros(size, np.uint16)
        self.rule = np.zeros(size, np.uint8)
        self.stack_record = np.zeros(size, np.uint8)
        self.fenced_until = np.zeros(0, np.uint16)
        """The last day on which each cell's block is closed; empty while none is."""
        self.wrap = world.parameters.wrap
        self.tally = np.zeros(kernel.TALLY_SIZE, np.int64)
        self.tally[SUSCEPTIBLES] = self.people[:, SUSCEPTIBLES].sum()
        self.cumulative_infections = 0

    def seed(self, world: World[PdcaParameters], cells: Array, level: float, day: int) -> None:
        cells = cells[self.people[cells].any(axis=1)]
        self._count(cells, -1)
        wanted = np.full(cells.size, world.parameters.seed_size)
        for group in (SUSCEPTIBLES, RECOVEREDS):
            taken = np.minimum(wanted, self.people[cells, group])
            self.people[cells, group] -= taken
            self.people[cells, I0] += taken
            wanted -= taken
            self.tally[kernel.NEW_INFECTIONS] += taken.sum()
            self.cumulative_infections += int(taken.sum())
        self.people[cells, I1] += self.people[cells, I2]
        self.people[cells, I2] = 0
        self.since[cells[self.state[cells] != table.INFECTED]] = day
        self.state[cells], self.depth[cells], self.rule[cells] = table.INFECTED, 1, table.SEEDED
        self._count(cells, +1)
        self.note_arrival(cells, day)

    def remodel(self, world: World[PdcaParameters], before: Terrain) -> None:
        terrain = world.terrain
        if terrain.blocked is before.blocked and terrain.residents is before.residents:
            return
        wanted = home_population(terrain, world.parameters, self.population_key)
        changed = wanted != home_population(before, world.parameters, self.population_key)
        cells = np.flatnonzero(changed | (terrain.blocked != before.blocked).ravel())
        self._count(cells, -1)
        room = wanted[cells]
        for group in (I2, I1, I0, RECOVEREDS):  # If there is less room, the healthy leave first.
            self.people[cells, group] = np.minimum(self.people[cells, group], room)
            room -= self.people[cells, group]
        self.people[cells, SUSCEPTIBLES] = room
        emptied = cells[wanted[cells] == 0]
        self.state[emptied], self.depth[emptied], self.rule[emptied] = table.SUSCEPTIBLE, 0, table.IDLE
        self._count(cells, +1)

    def _count(self, cells: Array, sign: int) -> None:
        people = self.people[cells]
        self.tally[:5] += sign * people.sum(axis=0)
        self.tally[kernel.INFECTED_CELLS] += sign * np.count_nonzero(self.state[cells] == table.INFECTED)
        self.tally[kernel.FULL_STACKS] += sign * np.count_nonzero(people[:, I0:].all(axis=1))

    def step(self, step: Step[PdcaParameters]) -> None:
        parameters, terrain, borders = step.world.parameters, step.world.terrain, step.world.borders
        if parameters.vaccinates_on(step.day):
            self._vaccinate_hot_spots(step)
        fences = self._fence_full_stacks(step)
        cells = Cells(
            *(self.people if name == "people" else getattr(self, name).ravel() for name in Cells._fields)
        )
        if parameters.movement != "off":
            self._move(step, cells, fences)
        rates = kernel.Rates(*(getattr(parameters, name) for name in kernel.Rates._fields))
        pressure = np.empty(self.state.size)
        step.bands.run(kernel.find_pressure, 0, self.people, pressure, terrain.shape[1], rates)
        from_afar = np.zeros(self.state.size if parameters.pathways else 0)
        if parameters.pathways:
            choices = network.within_reach(terrain, parameters.wrap, parameters.pathway_reach)
            travel.feel_from_afar(choices, self.state, pressure, from_afar, borders, fences, step.key)
        before = bordered(self.state.reshape(terrain.shape), parameters.wrap)
        self.tally = step.bands.run(
            kernel.generation,
            kernel.TALLY_SIZE,
            cells,
            before,
            pressure,
            from_afar,
            borders,
            fences,
            rates,
            step.day,
            step.key,
        )
        self.cumulative_infections += int(self.tally[kernel.NEW_INFECTIONS])

    def _vaccinate_hot_spots(self, step: Step[PdcaParameters]) -> None:
        """Draw the round's cells from twice as many: those with the most infectives."""
        infectives = self._infectives()
        candidates = np.flatnonzero(infectives)
        if self.covered.size:
            candidates = candidates[self.covered[candidates] < 1]
        count = share_of(step.world.parameters.vaccination_share, candidates.size)
        ties = draws(step.key, stored.VACCINATION, candidates)
        worst = candidates[np.lexsort((ties, -infectives[candidates]))[: 2 * count]]
        drawn = worst[np.argsort(draws(step.key, stored.VACCINATION, worst, attempt=1))[:count]]
        self._cover(drawn, 1.0, step.world.parameters.efficacy)

    def _fence_full_stacks(self, step: Step[PdcaParameters]) -> Fences:
        parameters = step.world.parameters
        if not parameters.auto_quarantine:
            self.fenced_until = np.zeros(0, np.uint16)
            return Fences(stored.NO_CENTRES, 1.0, parameters.wrap)
        if self.fenced_until.size == 0:
            self.fenced_until = np.zeros(self.state.size, np.uint16)
        full = (self.people[:, I0] > 0) & (self.people[:, I1] > 0) & (self.people[:, I2] > 0)
        self.fenced_until[full] = step.day + parameters.quarantine_days - 1
        return Fences(
            (self.fenced_until >= step.day).reshape(step.world.shape), parameters.escape, parameters.wrap
        )

    def _move(self, step: Step[PdcaParameters], cells: Cells, fences: Fences) -> None:
        parameters = step.world.parameters
        choices = network.next_inhabited(step.world.terrain, parameters.wrap)
        moves = travel.Moves(
            parameters.movement == "random",
            parameters.movement_chance,
            parameters.movement_threshold,
            parameters.moving_share,
            parameters.move_from_full_stacks,
        )
        parties = np.zeros((choices.cells.size, travel.DESTINATION + 1), np.int64)
        travel.move(choices, cells, parties, step.world.borders, fences, moves, step.key)

    def _infectives(self) -> Array:
        return self.people[:, I0] + self.people[:, I1] + self.people[:, I2]

    def _residents(self) -> Array:
        return self._infectives() + self.people[:, SUSCEPTIBLES] + self.people[:, RECOVEREDS]

    def counts(self, world: World[PdcaParameters]) -> tuple[float, ...]:
        susceptible, recovered, *cohorts, new, infected_cells, full_stacks = self.tally.tolist()
        return (
            susceptible,
            sum(cohorts),
            recovered,
            new,
            self.cumulative_infections,
            infected_cells,
            full_stacks,
        )

    def picture(self, world: World[PdcaParameters], layer: str) -> Array:
        blocked = world.terrain.blocked.ravel()
        if layer == "cpv":
            infectives = self._infectives()
            codes = ramp_codes(
                infectives / np.maximum(self._residents(), 1) / FULL_CPV, infectives == 0, blocked
            )
        elif layer == "population":
            people = self._residents()
            codes = ramp_codes(
                people / (FULL_POPULATION * world.parameters.people_per_cell), people == 0, blocked
            )
        elif layer == "stacks":
            codes = (self.stack_record + QUIET_CODE) * ~blocked
        else:
            codes = np.maximum(self.state + QUIET_CODE, (self.depth > 0) * np.uint8(SHOWN_STACKING))
            codes[self.state == table.RECOVERED] = SHOWN_RECOVERED
            codes += self.state == table.INFECTED
            codes *= ~blocked
        return codes.reshape(world.shape)

    def fenced(self, day: int) -> Array | None:
        if self.fenced_until.size == 0:
            return None
        rows, columns = self.arrival.shape
        centres = bordered((self.fenced_until >= day).reshape(rows, columns), self.wrap)
        shifted = [
            centres[down : down + rows, across : across + columns] for down in range(3) for across in range(3)
        ]
        return np.asarray(np.any(shifted, axis=0))

    def describe(self, world: World[PdcaParameters], row: int, column: int, day: int) -> Details:
        cell, parameters = row * world.shape[1] + column, world.parameters
        susceptible, recovered, *cohorts = people = self.people[cell].tolist()
        state, depth = int(self.state[cell]), int(self.depth[cell])
        may_move = (
            parameters.movement != "off"
            and cell in network.next_inhabited(world.terrain, parameters.wrap).cells
            and (not parameters.move_from_full_stacks or self.stack_record[cell] == stored.WAS_FULL)
        )
        flags = f"I {state == table.INFECTED:d} · R {state == table.RECOVERED:d} · M {may_move:d}"
        return [
            ("State", f"{_STATE_NAMES[state]} ({table.LETTERS[state]},{depth})"),
            ("People", f"{susceptible} susceptible, {sum(cohorts)} infective, {recovered} recovered"),
            ("Status word", f"CPV {sum(cohorts) / max(sum(people), 1):.2f} · {flags}"),
            (
                "Stack",
                f"I0 {cohorts[0]} | I1 {cohorts[1]} | I2 {cohorts[2]} | ${' (full)' if all(cohorts) else ''}",
            ),
            ("Rule", table.describe_rule(int(self.rule[cell]))),
            *self._describe_cover(row, column),
        ]

    def grids(self) -> dict[str, Array]:
        groups = dict(zip(("susceptible", "recovered", "i0", "i1", "i2"), self.people.T, strict=True))
        cpv = self._infectives() / np.maximum(self._residents(), 1)
        flat = {"state": _STATE_NAMES[self.state], "depth": self.depth, **groups, "cpv": cpv}
        return {name: values.reshape(self.arrival.shape) for name, values in flat.items()}
