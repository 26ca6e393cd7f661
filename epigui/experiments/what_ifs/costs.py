"""What a branch's measures cost: person-days under restriction, and doses."""

from functools import cached_property

import numpy as np

from epigui.arrays import Array
from epigui.engine.events import Change
from epigui.engine.parameters import Parameters
from epigui.engine.policies.counts import infected_columns
from epigui.engine.posterior import FITTED_CONTACTS
from epigui.engine.scenario import Scenario
from epigui.engine.simulation import RunState, Simulation
from epigui.experiments.workers import stop_if_unwanted
from epigui.models.restrictions import freedoms_of, has_steady_cells, quarantines_by_itself


class CostMeter:
    """Plays runs of a scenario, and adds up their costs on the way."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._of_run_0: dict[int, Array] = {0: np.zeros(2)}

    def _restricts(self, parameters: Parameters, usual: Parameters) -> bool:
        names = freedoms_of(self._scenario.model)
        return any(getattr(parameters, name) < getattr(usual, name) for name in names)

    @cached_property
    def _restricted_by_date(self) -> Array:
        """By day. What a fit found is how people behaved, and no measure of the user's."""
        scenario = self._scenario
        usual = scenario.but(
            events=tuple(
                each for each in scenario.events if isinstance(each, Change) and each.name == FITTED_CONTACTS
            )
        )
        restricted = np.zeros(scenario.days + 1, np.bool_)
        for day in scenario.change_days:
            restricted[day:] = self._restricts(scenario.parameters_on(day), usual.parameters_on(day))
        return restricted

    def _of_today(self, state: RunState) -> Array:
        """Gives the costs of the step from today to tomorrow. Someone under several restrictions counts once."""
        world = state.world
        day = state.day
        everybody = self._restricted_by_date[day] or self._restricts(world.parameters, world.dated_parameters)
        fenced = state.automaton.fenced(day)
        if not (everybody or world.quarantines or world.campaigns) and fenced is None:
            return np.array([round(state.automaton.restricted(world)), 0.0])
        people = state.automaton.attack(world)[1].ravel()
        if everybody:
            restricted = people.sum()
        else:
            inside = np.zeros(people.size, np.bool_) if fenced is None else fenced.flatten()
            for zone in world.joined_quarantines:
                has_border = zone.cells.size < people.size
                if zone.event.inside < 1 or (zone.event.escape < 1 and has_border):
                    inside[zone.cells] = True
            restricted = people.sum(where=inside) + round(state.automaton.restricted(world, ~inside))
        doses = sum(
            people[zone.cells].sum() * zone.event.coverage / zone.event.duration
            for zone in world.campaigns
            if zone.event.daily_share(day, zone.event.coverage) > 0
        )
        return np.array([restricted, doses], np.float64)

    @cached_property
    def _infected_places(self) -> list[int]:
        model = self._scenario.model
        parameters = self._scenario.parameters
        return list(map(model.columns(parameters).index, infected_columns(model, parameters)))

    def _has_died_out(self, state: RunState) -> bool:
        """Says whether nobody can fall ill before the next event."""
        has_imports = vars(state.world.parameters).get("imports")
        return not has_imports and not any(state.rows[-1][place] for place in self._infected_places)

    def of_run_0(self, until: int) -> Array:
        """Gives the person-days and the doses of run 0, from day 0 to that one."""
        if until not in self._of_run_0:
            self._of_run_0[until] = self.play(Simulation(self._scenario, threads=1), until)
        return self._of_run_0[until]

    def play(self, simulation: Simulation, until: int) -> Array:
        """Plays on to that day, and gives the person-days and the doses on the way."""
        total = np.zeros(2)
        state = simulation.state
        doses_before = state.automaton.doses
        while (day := state.day) < until:
            stop_if_unwanted()
            daily = self._of_today(state)
            world = state.world
            zoned = world.quarantines or quarantines_by_itself(world.parameters)
            moving = zoned and not has_steady_cells(self._scenario.model, world.parameters)
            isolating = any(effect.isolation for effect in world.effects) and not self._has_died_out(state)
            if moving or isolating:
                simulation.step()
            else:
                simulation.leap(until)
            total += daily * (state.day - day)
        total[1] += state.automaton.doses - doses_before
        return total
