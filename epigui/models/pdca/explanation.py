"""The rule in words and as a diagram."""

from epigui.engine.diagram import State, Transition
from epigui.models import common

RULE = (
    "Infect. A cell's people catch the illness from its own infectives, and more weakly from infected "
    "neighbour cells. Cases of the first, second and later days infect at the rates β0, β1 and β2. The paper "
    "gives these rates and a table of states, but joining them in this way is our reading.",
    "Recover. Infectives recover at the rate γ, and people are replaced by susceptible ones at the rate μ.",
    "Stack. Each cell keeps its earlier infectives on a stack of depth 0 to 2, and the paper's table moves "
    "the cell's state and depth by how many neighbours are infected: few (0 to 3), half "
    "(4 or 5) or most (6 to 8). It applies only to cells that hold an infective. The diagram shows a cell's states.",
    "Travel and control. If they are switched on, infection and people follow the roads, the block around a "
    "full stack is closed, and the worst cells are vaccinated.",
)
_CLEAR = State.of(common.SUSCEPTIBLE, 0, 0)
_FIRST = State("First cases", common.EXPOSED.colour, 1, 0)
_INFECTED = State("Infected", common.INFECTIOUS.colour, 1, 0.3)
_RECOVERED = State.of(common.RECOVERED, 0, 0.3)
DIAGRAM = (
    Transition(_CLEAR, _FIRST, "a resident is infected", 0.04),
    Transition(_FIRST, _CLEAR, "no infective is left", 0.04),
    Transition(_FIRST, _INFECTED, "within 3 days"),
    Transition(_INFECTED, _RECOVERED, "by chance, or no infective is left"),
    Transition(_RECOVERED, _CLEAR, "immunity ends"),
)
