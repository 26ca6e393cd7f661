"""The rule in words and as a diagram."""

from epigui.engine.diagram import State, Transition
from epigui.models import common

RULE = (
    "Recover. A share P(t) of a cell's infected become susceptible again. P is a polynomial in the day t.",
    "Infect. The cell's susceptible share, 1 − s, meets its own infected share s at the rate ε, and that of "
    "each linked neighbour at the rate movement × virulence.",
    "Round. The new share is kept between 0 and 1, and rounded to the nearest level. Nothing is left to chance.",
)
_SUSCEPTIBLE = State("Susceptible: 1 − s", common.SUSCEPTIBLE.colour, 0, 0)
_INFECTED = State("Infected: s", common.INFECTIOUS.colour, 1, 0)
DIAGRAM = (
    Transition(_SUSCEPTIBLE, _INFECTED, "own cell and linked neighbours", 0.1),
    Transition(_INFECTED, _SUSCEPTIBLE, "recovery P(t)", 0.1),
)
