from collections.abc import Mapping

import numpy as np

from epigui.arrays import Array, significant
from epigui.engine.display import QUIET_CODE, Chart, Layer, Ramp, Series, Swatch
from epigui.engine.model import Model
from epigui.engine.terrain import Terrain
from epigui.engine.world import World
from epigui.models import common
from epigui.models.pdca import automaton as shown
from epigui.models.pdca import cells
from epigui.models.pdca.automaton import PdcaAutomaton
from epigui.models.pdca.explanation import DIAGRAM, RULE
from epigui.models.pdca.parameters import GENERATIONS_A_MONTH, PdcaParameters

_STATES = (common.SUSCEPTIBLE, common.INFECTIOUS, common.RECOVERED)
_FULL_STACKS = Series("full_stacks", "Full stacks", common.QUARANTINED.colour)
_LONGEST_ILLNESS = 90


class Pdca(Model[PdcaParameters]):
    name = "pdca"
    title = "Pushdown automaton (H1N1)"
    summary = "Each cell holds many people, and a stack that remembers its earlier infectives."
    citation = (
        "Senthil Athithan, Vidya Prasad Shukla and Sangappa Ramachandra Biradar (2014), Epidemic spread modeling "
        "with time variant infective population using pushdown cellular automata, Journal of Computational "
        "Environmental Sciences, doi:10.1155/2014/769064."
    )
    rule = RULE
    diagram = DIAGRAM
    bytes_per_cell = 90
    unavailable_tools: Mapping[str, str] = {"links": Model.unavailable_tools["links"]}
    usual_ranges: Mapping[str, tuple[float, float]] = {
        "neighbour_contact": (0.2, 1),
        "gamma": (0.5, 3),
        "beta2": (1, 3),
    }
    parameters = PdcaParameters
    automaton = PdcaAutomaton

    def columns(self, parameters: PdcaParameters) -> tuple[str, ...]:
        people = (series.column for series in (*_STATES, common.NEW, common.CUMULATIVE))
        return (*people, "infected_cells", _FULL_STACKS.column)

    def charts(self, parameters: PdcaParameters) -> tuple[Chart, ...]:
        stacks = Chart(
            "stacks", "Infectives against full stacks", "People", (common.INFECTIOUS,), _FULL_STACKS
        )
        return (*common.case_charts(_STATES), stacks)

    def layers(self, parameters: PdcaParameters) -> tuple[Layer, ...]:
        def quiet(label: str) -> Swatch:
            return Swatch(QUIET_CODE, label, common.QUIET_COLOUR)

        states = (
            quiet("Susceptible"),
            Swatch(shown.SHOWN_STACKING, "First cases", common.EXPOSED.colour),
            Swatch(shown.SHOWN_INFECTED, "Infected", common.INFECTIOUS.colour),
            Swatch(shown.SHOWN_RECOVERED, "Recovered", common.RECOVERED.colour),
        )
        stacks = (
            quiet("Stayed empty"),
            Swatch(QUIET_CODE + cells.PARTLY_FILLED, "Partly filled", common.EXPOSED.colour),
            Swatch(QUIET_CODE + cells.WAS_FULL, "Was full", "#7b2d8b"),
        )
        crowded = f"{shown.FULL_POPULATION * parameters.people_per_cell:,}+"
        return (
            Layer("state", "State", states),
            Layer(
                "cpv",
                "Infected share (CPV)",
                (quiet("No infective"),),
                Ramp(common.INFECTION_RAMP, "0", f"{shown.FULL_CPV}+"),
            ),
            Layer("stacks", "Full and empty stacks", stacks),
            Layer(
                "population",
                "Population",
                (quiet("Nobody"),),
                Ramp(("#e3d9f0", "#9470c0", "#3f1a6b"), "1", crowded),
            ),
        )

    def people(self, terrain: Terrain, parameters: PdcaParameters) -> int:
        return terrain.open_count * parameters.people_per_cell

    def settings_for(self, terrain: Terrain) -> dict[str, object]:
        settings: dict[str, object] = {"population": "equal" if terrain.density is None else "varied"}
        if terrain.pathways.stretches.size:  # Four cells, as on Abu Dhabi.
            settings |= {
                "pathways": True,
                "pathway_reach": min(significant(4 * terrain.cell_kilometres[1], 3), 1000),
            }
        return settings

    def notes(self, parameters: PdcaParameters) -> list[str]:
        notes = [f"R0 = mean β/(μ + γ) = {parameters.r0:.3f}"]
        if parameters.lattice_r0:
            notes.append(f"R0 on a lattice = {parameters.r0_on_lattice:.3f}")
        return notes

    def hints(self, world: World[PdcaParameters], day: int) -> dict[str, str]:
        parameters = world.parameters
        pathways = world.terrain.pathways
        hints = {}
        if parameters.beta0 > parameters.beta1:
            hints["order"] = "The infection rates fit neither of the paper's orderings: both have β0 ≤ β1."
        if parameters.pathways or parameters.movement != "off":
            if pathways.stretches.size == 0:
                hints["pathways"] = "There are no pathways to travel along. Paint some, or choose a map."
        elif pathways.painted_cells.size:
            hints["pathways"] = (
                "Painted pathways do nothing until you turn on contact along roads, under Movement."
            )
        return hints

    def infectiousness(self, parameters: PdcaParameters) -> Array:
        rates = np.full(_LONGEST_ILLNESS, parameters.beta2)
        rates[:2] = parameters.beta0, parameters.beta1
        staying = np.exp(-(parameters.gamma + parameters.mu) / GENERATIONS_A_MONTH) * (
            1 - 1 / parameters.recovery_days
        )
        return np.asarray(rates * staying ** np.arange(_LONGEST_ILLNESS))
