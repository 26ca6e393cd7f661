from collections.abc import Mapping
from typing import ClassVar

from epigui.engine.arrays import Array, bordered, share_of
from epigui.engine.events import Vaccination
from epigui.engine.model import Step
from epigui.engine.randomness import pick_cells
from epigui.engine.world import World
from epigui.models.people import SUSCEPTIBLE, PeopleAutomaton
from epigui.models.sirs import kernel
from epigui.models.sirs.kernel import ILL, IMMUNE
from epigui.models.sirs.parameters import SirsParameters


class SirsAutomaton(PeopleAutomaton[SirsParameters]):
    names: ClassVar[Mapping[int, str]] = {SUSCEPTIBLE: "susceptible", ILL: "infectious", IMMUNE: "recovered"}

    def _infect(self, cells: Array, day: int) -> int:
        return self._enter(self._in_states(cells, SUSCEPTIBLE, IMMUNE), ILL, day)

    def vaccinate(
        self, step: Step[SirsParameters], cells: Array, campaign: Vaccination, purpose: int
    ) -> None:
        # The model has no vaccinated state: those in whom the vaccine takes become immune.
        share = campaign.daily_share(step.day - 1, campaign.coverage * campaign.efficacy)
        self._enter(self._draw_susceptible(step, cells, share, purpose), IMMUNE, step.day - 1)

    def step(self, step: Step[SirsParameters]) -> None:
        parameters, terrain, borders = step.world.parameters, step.world.terrain, step.world.borders
        if count := share_of(parameters.moving_share, terrain.open_count):
            kernel.move(
                pick_cells(step.key, kernel.MOVERS, terrain.blocked, count),
                self.state.ravel(),
                self.since.ravel(),
                terrain.shape[1],
                borders,
                parameters.move_reach,
                parameters.wrap,
                step.key,
            )
        tally = step.bands.run(
            kernel.infect_and_age,
            kernel.TALLY_SIZE,
            bordered(self.state, parameters.wrap),
            self.state,
            self.since,
            self.arrival,
            borders,
            kernel.Rates(*(getattr(parameters, name) for name in kernel.Rates._fields)),
            step.day,
            step.key,
        )
        self._count_step(tally, int(tally[kernel.NEW_INFECTIONS]))

    def counts(self, world: World[SirsParameters]) -> tuple[float, ...]:
        census = self.census.tolist()
        return (
            census[SUSCEPTIBLE],
            census[ILL],
            census[IMMUNE],
            self.new_infections,
            self.cumulative_infections,
        )

    def picture(self, world: World[SirsParameters], layer: str) -> Array:
        return self.state.copy()
