"""What the city declares: its columns, charts, layers and hints."""

import json
import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import Any, Self

import numpy as np

from epigui.arrays import Array, significant
from epigui.disease import course
from epigui.disease.definition import Disease, number_of, plain_words
from epigui.disease.drawing import colours_of
from epigui.disease.place_defaults import IMMUNE_SHARE
from epigui.disease.problems import columns_of, reachable, require_sound
from epigui.disease.reading import disease_from
from epigui.engine.deterministic import Counted
from epigui.engine.diagram import diagram_of
from epigui.engine.display import QUIET_CODE, Chart, Layer, Ramp, Series, Swatch
from epigui.engine.events import Event, Seed
from epigui.engine.model import Model
from epigui.engine.terrain import ONE_CELL, Terrain
from epigui.engine.world import World
from epigui.locations import RESOURCES
from epigui.models import common
from epigui.models.city.automaton import DENSITIES, ILL_SHARES, CityAutomaton, ill_states
from epigui.models.city.contacts.mixing import cell_kilometres
from epigui.models.city.deterministic.by_district import CityByDistrict
from epigui.models.city.deterministic.model import CityDeterministic
from epigui.models.city.deterministic.strata import mixing_between
from epigui.models.city.parameters import CityParameters, parameters_for, tables_for
from epigui.models.city.population import cells_holding, first_people, people_in, residents_of

USUAL_TRAVEL_KILOMETRES = 20.0
"""An assumption, for regions and countries."""
_LARGEST_TOWN_KILOMETRES = 150
_WIDEST_CELL_IN_REACHES = 1.5
"""Such cells still keep the variance of the contacts' bell to within a few per cent."""
_STRAIN_COLOURS = ("#e69f00", "#0072b2", "#009e73", "#cc79a7", "#56b4e9", "#8a6d5f", "#7f7f7f", "#6a66ad")


@cache
def _first_disease() -> Disease:
    return disease_from(json.loads((RESOURCES / "diseases" / "seir.json").read_bytes()), "seir")


@lru_cache(maxsize=64)
def _profile(parameters: CityParameters) -> Array:
    return course.infectiousness_profile(tables_for(parameters).plain)


def _infected_states(disease: Disease) -> list[str]:
    """Names those that lead to illness or to spread, or are such themselves, whatever the values' numbers."""
    arrows = {state.name: state.next for state in disease.states}
    ends = {
        state.name for state in disease.states if state.infectiousness or state.role in ("ill", "hospital")
    }
    return [name for name in disease.state_names if reachable([name], arrows) & ends]


class City(Model[CityParameters]):
    name = "city"
    title = "City: any disease, in people and km"
    summary = "People catch any disease from those who live near them, and from a few anywhere in the place."
    citation = (
        "This model is EpiGUI's own, and comes from no paper. Each value of a disease names its source."
    )
    rule = (
        "Meet. Most contacts are made near home, fading with distance as a bell as wide as the reach. The "
        "share called travel is made anywhere in the place, and may fade with distance. Quarantine zones "
        "prevent some contacts, and few cross water or a wall where there is no bridge.",
        "Infect. Each person's chance of infection grows with the infectious share of those whom they meet. It is "
        "scaled so that one case causes R0 others while nobody is immune. Strains compete for the same people.",
        "Move on. People leave a state after its days, on average, and follow its arrows by their shares. "
        "The more stages a state has, the more regular the stay.",
    )
    revision = 3
    seeds_have_people = True
    automaton = CityAutomaton
    disease: Disease

    def __init__(self, disease: Disease | None = None) -> None:
        self.disease = disease = disease or _first_disease()
        require_sound(disease)
        self.parameters = parameters_for(disease)
        self.diagram = diagram_of(disease)
        self.ill_columns = tuple(disease.states[index].name for index in ill_states(self.parameters))
        self.silent_columns = tuple(
            name for name in _infected_states(disease) if name not in self.ill_columns
        )
        self.dead_columns = tuple(state.name for state in disease.states if state.role == "dead")
        stages = sum(int(number_of(state.stages, disease.numbers)) for state in disease.states)
        self.bytes_per_cell = 120 + 8 * (2 * stages + len(disease.states) + 2 * len(disease.strains))
        declared = self.parameters.declarations()
        keys = self.parameters.disease_keys.values()
        self.usual_ranges = {key: usual for key in keys if (usual := declared[key].usual)} | {
            "contacts": (0.4, 1.2),
            "travel": (0, 0.3),
            "reach": (0.5, 3),
            "people": (100_000, 10_000_000),
        }
        self.unavailable_tools = {"links": Model.unavailable_tools["links"]}
        if disease.vaccine is None:
            self.unavailable_tools["vaccination"] = (
                "This disease has no vaccine. Give it one in the disease editor."
            )

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.disease,)

    def alike_revisions(self, events: Sequence[Event]) -> range:
        """Revision 1 gives the same runs. Only its likelihood fit differs, which left out `imports`."""
        return range(1, 4)

    def first_sound_revision(
        self, start: Callable[[], World[CityParameters]], events: Sequence[Event]
    ) -> int:
        """Before revision 3, first cases were lost if too few people lived in their cells."""
        world = start()
        tables = tables_for(world.parameters, world.ages)
        people = first_people(world.terrain, world.parameters, tables).people
        for seed in events:
            if isinstance(seed, Seed) and seed.initial and seed.enabled:
                cells = seed.shape.cells(world)
                strain = self.strains.index(seed.strain) if seed.strain else 0
                if (
                    cells_holding(people, tables, cells, seed.people, strain, world.shape[1]).size
                    > cells.size
                ):
                    return 3
        return 0

    def with_disease(self, disease: Disease) -> Self:
        return type(self)(disease)

    def columns(self, parameters: CityParameters) -> tuple[str, ...]:
        return columns_of(self.disease)

    def charts(self, parameters: CityParameters) -> tuple[Chart, ...]:
        disease = self.disease
        colours = colours_of(self.disease)
        states = {
            state.name: Series(state.name, state.title, colours[state.name]) for state in disease.states
        }
        strains = tuple(
            Series(f"cumulative_{strain.name}", plain_words(strain.name), colour)
            for strain, colour in zip(disease.strains, _STRAIN_COLOURS, strict=False)
            if len(disease.strains) > 1
        )
        charts = common.case_charts(
            tuple(states.values()),
            tuple(states[name] for name in self.ill_columns),
            cumulative=(common.CUMULATIVE, *strains),
        )
        for role, present, new in (
            ("hospital", "In hospital", "Admissions"),
            ("dead", "Deaths", "New deaths"),
        ):
            if own := [states[state.name] for state in disease.states if state.role == role]:
                entries = tuple(Series(f"new_{each.column}", each.label, each.colour) for each in own)
                charts += (
                    Chart(role, present, "People", tuple(own)),
                    Chart(f"new-{role}", new, "People a day", entries),
                )
        return charts

    def layers(self, parameters: CityParameters) -> tuple[Layer, ...]:
        def layer(key: str, title: str, quiet: str, ramp: Ramp) -> Layer:
            return Layer(key, title, (Swatch(QUIET_CODE, quiet, common.QUIET_COLOUR),), ramp)

        return (
            layer(
                "state",
                "Share ill",
                "No case",
                Ramp(
                    common.INFECTION_RAMP,
                    f"{100 * ILL_SHARES[0]:g} %",
                    f"{100 * ILL_SHARES[1]:g} % ill (log scale)",
                ),
            ),
            layer(
                "attack",
                "Attack rate",
                "No case yet",
                Ramp(("#dcdaf0", "#8f8bc9", "#2b2766"), "0 %", "100 % infected so far"),
            ),
            layer(
                "population",
                "People",
                "Nobody",
                Ramp(
                    ("#e3d9f0", "#9470c0", "#3f1a6b"),
                    f"{DENSITIES[0]}",
                    f"{DENSITIES[1]:,} a km² (log scale)",
                ),
            ),
        )

    def people(self, terrain: Terrain, parameters: CityParameters) -> int:
        return people_in(terrain, parameters)

    def deterministic(self, world: World[CityParameters], strata: Array | None = None) -> CityDeterministic:
        parameters = world.parameters
        residents = residents_of(world.terrain, parameters)
        if strata is None:
            people = np.array([float(residents.sum())])
            mixing = np.ones((1, 1))
        else:
            people = np.bincount(strata.ravel(), residents)
            mixing = mixing_between(world, residents, strata.ravel())
        return CityDeterministic(
            parameters=parameters,
            tables=tables_for(parameters, world.ages),
            people=people,
            mixing=mixing,
            first_day_of_year=world.first_day_of_year,
        )

    def by_district(self, world: World[CityParameters], people: Array, counted: Counted) -> CityByDistrict:
        return CityByDistrict(world, people, counted)

    def settings_for(self, terrain: Terrain) -> dict[str, object]:
        side = max(terrain.cell_kilometres)
        settings: dict[str, object] = {}
        if side > 2 * self.parameters().reach:
            settings["reach"] = significant(side, 2)
        if max(np.multiply(terrain.cell_kilometres, terrain.shape)) > _LARGEST_TOWN_KILOMETRES:
            settings["travel_distance"] = USUAL_TRAVEL_KILOMETRES
        return settings

    def cell_widening(self, terrain: Terrain, parameters: CityParameters) -> float:
        if parameters.travel == 1 and parameters.travel_distance == 0:
            return math.inf
        return _WIDEST_CELL_IN_REACHES * parameters.reach / max(cell_kilometres(terrain, parameters))

    def notes(self, parameters: CityParameters) -> list[str]:
        figures = self.deterministic(World(parameters, ONE_CELL)).figures()
        has_immune = parameters.disease_numbers().get(IMMUNE_SHARE)
        doubling = (
            "With nobody immune, infections would double" if has_immune else "Unchecked, infections double"
        )
        return [
            (f"{plain_words(name)}: " if len(figures) > 1 else "")
            + (
                f"{doubling} in {each.doubling_days:.1f} days."
                if math.isfinite(each.doubling_days)
                else "With R0 at most 1, it dies out."
            )
            for name, each in figures.items()
        ]

    def hints(self, world: World[CityParameters], day: int) -> dict[str, str]:
        parameters = world.parameters
        terrain = world.terrain
        hints = {}
        side = max(cell_kilometres(terrain, parameters))
        if side > 2 * parameters.reach and parameters.travel < 1:
            hints["reach"] = (
                f"A cell is {side:.3g} km wide, more than twice the reach of {parameters.reach:g} km, so spread from "
                f"cell to cell is too slow. Use a finer grid, or a reach of {0.505 * side:.3g} km or more."
            )
        if terrain.blocked is not terrain.sea and parameters.across_water > 0:
            hints["walls"] = (
                f"A closed wall still lets {100 * parameters.across_water:.3g} % of contacts pass. "
                "To seal it, set Across water (across_water) to 0."
            )
        return hints

    def infectiousness(self, parameters: CityParameters) -> Array:
        return _profile(parameters)
