"""Puts a scenario on a map, and says what becomes of its people and its events."""

from dataclasses import replace

from epigui.engine.events import Change, Event, Seed
from epigui.engine.events.intervention import Intervention
from epigui.engine.preflight import check_memory
from epigui.engine.scenario import Scenario
from epigui.engine.terrain import Map
from epigui.errors import quoted
from epigui.files.atlas.countries import with_country
from epigui.files.presets import without_preset_words
from epigui.geo.vector import VectorMap

USUAL_CELLS = 120 * 120


def on_map(scenario: Scenario, source: Map | None) -> Scenario:
    """The scenario on another map, with about as many cells as before."""
    if source == scenario.map:
        return scenario.with_map(source)
    if scenario.map and scenario.title == scenario.map.name:
        scenario = scenario.but(title="")
    return without_preset_words(scenario.with_map(source))


def with_country_found(scenario: Scenario) -> Scenario:
    """Gives the scenario with the defaults of its map's country. Maps in projects of formats 1 and 2 name none."""
    if isinstance(scenario.map, VectorMap):
        return scenario.with_map(with_country(scenario.map))
    return scenario


def use_of_people(scenario: Scenario) -> str | None:
    """What becomes of the map's people, if they are not simply the scenario's."""
    terrain = scenario.terrain()
    model = scenario.model
    found = f"The map's {terrain.people:,} people"
    if scenario.map and scenario.map.estimated:
        found = "The map's estimated people"
    if not terrain.people or (model.seeds_have_people and scenario.people == terrain.people):
        return None
    if model.disease and not dict(scenario.parameters)["people"]:
        return (
            f"Only the {scenario.people:,} people at risk are simulated, {100 * model.disease.at_risk:.3g} % of the "
            "map's. To change that, set the parameter people."
        )
    if model.seeds_have_people:
        return f"{found} are scaled to {scenario.people:,}, as the parameter people asks. Set it to 0 to keep them."
    is_weighted = model.settings_for(terrain) != model.settings_for(replace(terrain, density=None))
    use = (
        "are only weights: they say where this model's own people live"
        if is_weighted
        else "are not used: this model's cells are all alike"
    )
    return f"{found} {use}. To simulate them all, use the model city."


def _suits_any_place(event: Event) -> bool:
    if isinstance(event, Intervention):
        return event.is_everywhere
    return isinstance(event, Change) or (isinstance(event, Seed) and event.initial)


def interventions_left_behind(scenario: Scenario) -> list[str]:
    """Names those that `moved_to` leaves out, because they cover districts or a shape of the old place."""
    interventions = (each for each in scenario.events if isinstance(each, Intervention))
    return [quoted(each.label) for each in interventions if not _suits_any_place(each)]


def moved_to(scenario: Scenario, source: Map, shape: tuple[int, int]) -> Scenario:
    """A fresh start on an imported map: the rates stay, and what belonged to the old place goes."""
    kept = tuple(filter(_suits_any_place, scenario.events))
    cases = None if scenario.cases and scenario.cases.credit else scenario.cases
    moved = (
        scenario.but(events=kept)
        .with_map(source)
        .but(
            rows=shape[0],
            columns=shape[1],
            probes=(),
            cases=cases,
            title=source.name,
            description="",
        )
    )
    check_memory(moved)
    return moved.with_parameters(**scenario.model.settings_for(moved.terrain()))
