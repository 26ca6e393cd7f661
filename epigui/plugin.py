"""All that a model or an intervention in another package needs. docs/how-to/plug-ins.md shows how to write one."""

from epigui.arrays import Array
from epigui.engine.diagram import State, Transition
from epigui.engine.display import BLOCKED_CODE, QUIET_CODE, Chart, Layer, Ramp, Series, Swatch, ramp_codes
from epigui.engine.events import Vaccination
from epigui.engine.events.intervention import (
    Default,
    Doses,
    Effect,
    Intervention,
    Isolation,
    Restriction,
    Situation,
)
from epigui.engine.model import Automaton, Details, Model, Step
from epigui.engine.parameters import Parameters, declare
from epigui.engine.randomness import draws
from epigui.engine.terrain import Terrain
from epigui.engine.world import World
from epigui.models import common
from epigui.models.people import SUSCEPTIBLE, PeopleAutomaton

__all__ = [
    "BLOCKED_CODE",
    "QUIET_CODE",
    "SUSCEPTIBLE",
    "Array",
    "Automaton",
    "Chart",
    "Default",
    "Details",
    "Doses",
    "Effect",
    "Intervention",
    "Isolation",
    "Layer",
    "Model",
    "Parameters",
    "PeopleAutomaton",
    "Ramp",
    "Restriction",
    "Series",
    "Situation",
    "State",
    "Step",
    "Swatch",
    "Terrain",
    "Transition",
    "Vaccination",
    "World",
    "common",
    "declare",
    "draws",
    "ramp_codes",
]
