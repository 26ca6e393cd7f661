"""A plug-in model: the ill infect their neighbours, and recover for good by chance."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from epigui.plugin import (
    SUSCEPTIBLE,
    Array,
    Chart,
    Layer,
    Model,
    Parameters,
    PeopleAutomaton,
    State,
    Step,
    Swatch,
    Transition,
    Vaccination,
    World,
    common,
    declare,
    draws,
)

IMMUNE, ILL = 2, 3
"""Zoomed out, the highest code is the one drawn."""
CATCHING, RECOVERING = 0, 1
"""Each use of random numbers has a purpose of its own."""
STATES = (common.SUSCEPTIBLE, common.INFECTIOUS, common.RECOVERED)
BOXES = [State.of(series, place) for place, series in enumerate(STATES)]


class SirParameters(Parameters):
    infection: float = declare(0.1, "Infection", "Daily chance of catching it from one neighbour.", "Disease")
    recovery: float = declare(0.2, "Recovery", "Daily chance that an ill person recovers.", "Disease")


class SirAutomaton(PeopleAutomaton[SirParameters]):
    names: ClassVar[Mapping[int, str]] = {SUSCEPTIBLE: "susceptible", ILL: "infectious", IMMUNE: "recovered"}

    def infect(self, cells: Array, day: int) -> int:
        return self.enter(self.in_states(cells, SUSCEPTIBLE, IMMUNE), ILL, day)

    def vaccinate(self, step: Step[SirParameters], cells: Array, campaign: Vaccination, purpose: int) -> None:
        share = campaign.daily_share(step.day - 1, campaign.coverage * campaign.efficacy)
        self.enter(self.draw_susceptible(step, cells, share, purpose), IMMUNE, step.day - 1)

    def step(self, step: Step[SirParameters]) -> None:
        rates, ill = step.world.parameters, np.flatnonzero(self.state == ILL)
        neighbours, weights = step.world.contacts(ill)
        uniform = np.column_stack([draws(step.key, CATCHING, ill, direction) for direction in range(8)])
        caught = self.in_states(np.unique(neighbours[uniform < rates.infection * weights]), SUSCEPTIBLE)
        self.enter(ill[draws(step.key, RECOVERING, ill) < rates.recovery], IMMUNE, step.day)
        self.new_infections = self.enter(caught, ILL, step.day)
        self.cumulative_infections += self.new_infections
        self.note_arrival(caught, step.day)

    def counts(self, world: World[SirParameters]) -> tuple[float, ...]:
        return (*self.census[[SUSCEPTIBLE, ILL, IMMUNE]], self.new_infections, self.cumulative_infections)

    def picture(self, world: World[SirParameters], layer: str) -> Array:
        return self.state.copy()


class Sir(Model[SirParameters]):
    name = "sir"
    title = "SIR: recovery by chance"
    summary = "One person a cell catches the illness from neighbours, and recovers for good."
    citation = "The example from EpiGUI's manual."
    rule = ("Each ill person may infect each of eight neighbours, and may then recover.",)
    diagram = (Transition(BOXES[0], BOXES[1], "infection"), Transition(BOXES[1], BOXES[2], "recovery"))
    bytes_per_cell = 300  # When all are ill, each has eight contacts in several arrays.
    parameters = SirParameters
    automaton = SirAutomaton

    def columns(self, parameters: SirParameters) -> tuple[str, ...]:
        return tuple(series.column for series in (*STATES, common.NEW, common.CUMULATIVE))

    def charts(self, parameters: SirParameters) -> tuple[Chart, ...]:
        return common.case_charts(STATES)

    def layers(self, parameters: SirParameters) -> tuple[Layer, ...]:
        swatches = (
            Swatch(SUSCEPTIBLE, "Susceptible", common.QUIET_COLOUR),
            Swatch(ILL, "Infectious", common.INFECTIOUS.colour),
            Swatch(IMMUNE, "Recovered", common.RECOVERED.colour),
        )
        return (Layer("state", "State", swatches),)
