"""Makes a new outbreak from a disease, a place and its first cases."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from epigui.arrays import Array, apportion, significant
from epigui.disease.definition import Disease
from epigui.disease.place_defaults import IMMUNE_SHARE
from epigui.engine.deterministic import Counted, Deterministic
from epigui.engine.events import Seed, Triggerable
from epigui.engine.events.ranges import range_among
from epigui.engine.model import Model
from epigui.engine.project import Branch, Project
from epigui.engine.scenario import Scenario, usual_first_cases
from epigui.engine.shapes import Point, Rectangle
from epigui.engine.terrain import ONE_CELL, Map
from epigui.engine.world import World
from epigui.errors import InputError, check_whole
from epigui.interventions.usual_response import usual_response_of
from epigui.models.registry import all_models
from epigui.people.ages import Ages

NO_RESPONSE = "No response"
USUAL_RESPONSE = "Usual response"
_PLAIN_SIDE = 50
_MAP_CELLS = 80 * 80
_FIRST_CASES_SIDE = 0.06
_SHORTEST_RUN = 100
_LONGEST_RUN = 1500
_SLOWER_IN_SPACE = 1.4
"""An outbreak that must cross a place lasts longer than a well-mixed one."""


@dataclass(frozen=True)
class Outbreak:
    """Numbers may be text, as typed. None stands for the usual value."""

    disease: Disease
    map: Map | None = None
    shape: tuple[int, int] | None = None
    width: object = None
    people: object = None
    first_cases: object = None
    point: Point | None = None
    """By default, where most people live."""
    immune_share: object = None
    already_ill: object = None

    @property
    def first_point(self) -> Point:
        return self.point or (self.map.most_populous_point if self.map else (0.5, 0.5))

    @property
    def first_count(self) -> object:
        return usual_first_cases(self.disease) if self.first_cases is None else self.first_cases

    def scenario(self) -> Scenario:
        model = disease_model()
        rows, columns = self.shape or (
            self.map.grid_for(_MAP_CELLS) if self.map else (_PLAIN_SIDE, _PLAIN_SIDE)
        )
        scenario = Scenario(
            model,
            model.parameters(),
            rows,
            columns,
            map=self.map,
            title=self.disease.title,
            description=self.disease.description,
        ).with_disease(self.disease)
        given = {"width": self.width, "people": self.people, "already_ill": self.already_ill}
        if IMMUNE_SHARE in self.disease.values and self.immune_share is not None:
            scenario = scenario.with_typed(IMMUNE_SHARE, self.immune_share)
        scenario = scenario.with_parameters(
            **{name: each for name, each in given.items() if each is not None}
        )
        if (side := cell_width(scenario)) > 2 * vars(scenario.parameters)["reach"]:
            scenario = scenario.with_parameters(reach=significant(side, 2))
        if self.map:
            scenario = scenario.with_parameters(**scenario.model.settings_for(scenario.terrain()))
        scenario = scenario.but(days=suitable_last_day(scenario))
        return with_first_cases(scenario, self.first_count, self.first_point)


def first_seeds(scenario: Scenario) -> list[Seed]:
    return [each for each in scenario.events if isinstance(each, Seed) and each.initial and each.enabled]


def with_first_cases(scenario: Scenario, first_cases: object, point: Point | None = None) -> Scenario:
    """With that many first cases, where its first cases are, or else at `point` or where most people live."""
    most = int(scenario.parameters.declaration("people").high)
    count = check_whole("The number of first cases", first_cases, 0, most)
    values = vars(scenario.parameters)
    infected = count + values["already_ill"]
    immune = values.get(IMMUNE_SHARE, 0)
    susceptible = round(scenario.people * (1 - immune))
    is_painted = any(isinstance(each, Seed) and not each.initial for each in scenario.events)
    if infected == 0 and not values["imports"] and not is_painted:
        raise InputError("Nobody is infected, so nothing would happen. Give at least 1 first case.")
    if infected > susceptible:
        who = "people who are not immune" if immune else "people"
        raise InputError(
            f"{infected:,} cannot be infected among {susceptible:,} {who}. Give fewer cases, or more people."
        )
    seeds = first_seeds(scenario)
    if not seeds:
        if count == 0:
            return scenario
        point = point or (scenario.map.most_populous_point if scenario.map else (0.5, 0.5))
        shape = _square_holding(scenario, point, count / susceptible)
        return scenario.with_events(Seed(name="First cases", initial=True, people=count, shape=shape))
    counts = iter(apportion(count, np.array([max(each.people, 1) for each in seeds])).tolist())
    events = (
        _seed_of(scenario, each, next(counts), susceptible)
        if isinstance(each, Seed) and each in seeds
        else each
        for each in scenario.events
    )
    return scenario.but(events=tuple(events))


def _seed_of(scenario: Scenario, seed: Seed, count: int, susceptible: int) -> Seed:
    """The seed with that many people, over a wider area if too few live in its own."""
    cells = seed.shape.cells(World(scenario.parameters, scenario.terrain()))
    people = _people_by_cell(scenario)
    if count == 0 or cells.size == 0 or people.flat[cells].sum() > 2 * count / susceptible * people.sum():
        return seed.but(people=count)
    row, column = np.divmod(cells, scenario.columns)
    centre = (column.mean() + 0.5) / scenario.columns, (row.mean() + 0.5) / scenario.rows
    return seed.but(people=count, shape=_square_holding(scenario, centre, count / susceptible))


def _people_by_cell(scenario: Scenario) -> Array:
    """In proportion."""
    terrain = scenario.terrain()
    return np.where(terrain.sea, 0, 1 if terrain.density is None else terrain.density)


def outbreak_project(scenario: Scenario) -> Project:
    """With a second branch for the disease's usual response, if it has one. The first is the active one."""
    disease = scenario.model.disease
    if disease is None or not disease.usual_response:
        return Project.of(scenario)
    responding = scenario.with_events(*usual_response_of(disease))
    return Project((Branch(NO_RESPONSE, scenario), Branch(USUAL_RESPONSE, responding)))


def starts_from_present(scenario: Scenario) -> bool:
    """Whether it starts from each district's present state, as a fit by district leaves it."""
    return any(each.present for each in first_seeds(scenario))


def nobody_acts(scenario: Scenario) -> bool:
    """The contacts found by a fit by district hold whatever measures were in force."""
    return not starts_from_present(scenario) and not any(
        isinstance(event, Triggerable) and event.enabled and event.day < scenario.days
        for event in scenario.events
    )


def _square_holding(scenario: Scenario, centre: Point, share: float) -> Rectangle:
    """A small square, or one large enough to hold twice that share of the people."""
    people = _people_by_cell(scenario)
    world = World(scenario.parameters, scenario.terrain())
    half = _FIRST_CASES_SIDE / 2
    while True:
        corners = np.clip([np.subtract(centre, half), np.add(centre, half)], 0, 1).round(6).tolist()
        square = Rectangle(corners=corners)
        if half >= 1 or people.flat[square.cells(world)].sum() > 2 * share * people.sum():
            return square
        half *= 1.5


def disease_model() -> Model[Any]:
    """The model that takes any disease."""
    return next(model for model in all_models().values() if model.disease)


def well_mixed(disease: Disease, ages: Ages | None = None, first_day_of_year: int = 1) -> Deterministic:
    """The disease at its own values, where everybody meets everybody and nothing is done."""
    model = disease_model().with_disease(disease)
    world = World(model.parameters(), ONE_CELL, ages=ages, first_day_of_year=first_day_of_year)
    return model.deterministic(world)


def load_preview_kernel() -> None:
    """Previews are slow until this has been called. It may compile, so the window's own thread must not call it."""
    if disease := disease_model().disease:
        well_mixed(disease).curves((Counted(),), np.ones((1, 1, 1)), np.ones((1, 1)))


def cell_width(scenario: Scenario) -> float:
    """In kilometres."""
    width: float = scenario.map.kilometres[1] if scenario.map else vars(scenario.parameters)["width"]
    return width / scenario.columns


def suitable_last_day(scenario: Scenario) -> int:
    """Late enough for the runs that draw the lowest R0 or the fewest immune, too."""
    disease = scenario.disease
    assert disease is not None
    r0s = {
        each.r0: disease.values[each.r0]
        for each in disease.strains
        if isinstance(each.r0, str) and each.r0 in disease.values
    }
    lowest = {name: min(each.low, each.value) for name, each in r0s.items() if each.low is not None}
    draws = [disease, disease.with_numbers(lowest)]
    if fewest := _fewest_immune(scenario):
        draws.append(disease.with_numbers({IMMUNE_SHARE: fewest}))
    return max(_end_of_first_wave(each, scenario.people) for each in draws)


def _fewest_immune(scenario: Scenario) -> float | None:
    """The low end of the range from which the runs draw the share immune, if they draw it."""
    disease = scenario.model.disease
    if disease is None or IMMUNE_SHARE not in disease.values:
        return None
    key = scenario.parameters.disease_keys[IMMUNE_SHARE]
    share = getattr(scenario.parameters, key)
    if own := range_among(scenario.ranges, key, share):
        return own.low
    value = disease.values[IMMUNE_SHARE]
    return value.low if share == value.value else None


def last_day_after_move(before: Scenario, moved: Scenario) -> int:
    """A later one than before, if the new place's immunity slows the outbreak. A forecast keeps its own."""
    if moved.model.disease is None or moved.model.disease == before.model.disease or moved.cases:
        return moved.days
    return max(moved.days, suitable_last_day(moved))


def _end_of_first_wave(disease: Disease, people: int) -> int:
    """Some time after it has ebbed to a hundredth of its height, or to its lowest."""
    curves = well_mixed(disease).preview(_LONGEST_RUN)
    new = np.convolve(np.diff(curves["cumulative_infections"]), np.ones(7), "valid")
    peak = int(new.argmax())
    ebbed = np.flatnonzero((new[peak:-1] < new[peak] / 100) | (np.diff(new[peak:]) > 0))
    end = peak + int(ebbed[0]) if ebbed.size else _LONGEST_RUN
    # The curves start from 1 case in 100,000, so more people need more doublings.
    more_doublings = max(1, math.log(max(people, 1) / 50) / math.log(100_000))
    # The curves start all strains at once. In a run, one may arise later, with a wave of its own.
    later_wave = 1.5 if len(disease.strains) > 1 else 1
    days = 50 * math.ceil(end * more_doublings * later_wave * _SLOWER_IN_SPACE / 50)
    return min(max(days, _SHORTEST_RUN), _LONGEST_RUN)
