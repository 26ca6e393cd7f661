"""The scenarios that some ranges span, and the designs that explore them."""

from abc import ABC
from collections import defaultdict
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from epigui.arrays import Array
from epigui.disease.definition import NAMESPACE, name_beside
from epigui.engine.preflight import bytes_needed, checked_terrain
from epigui.engine.scenario import Scenario
from epigui.errors import InputError, unknown_name
from epigui.experiments.experiment import Design
from epigui.experiments.grid_size import change_of_people
from epigui.experiments.measures import measure_runs
from epigui.experiments.varying.ranges import REPORTING, Range, Variable, check_range
from epigui.experiments.varying.variables import (
    choices_of,
    put_size,
    variables_of,
)

MAX_VARIED = 12


def _as_known(name: str, known: dict[str, Variable], scenario: Scenario) -> str:
    """A disease's value may be named with or without its namespace."""
    bare = name.removeprefix(NAMESPACE)
    if name in known or bare not in scenario.parameters.disease_keys:
        return name
    return NAMESPACE + bare if NAMESPACE + bare in known else bare


class Space:
    """The scenarios that some ranges span. A point is a value for each range."""

    def __init__(self, scenario: Scenario, ranges: Sequence[Range], fitting: bool = False) -> None:
        known = variables_of(scenario, fitting) | choices_of(scenario)
        ranges = tuple(
            span.model_copy(update={"name": _as_known(span.name, known, scenario)}) for span in ranges
        )
        self.scenario = scenario
        self.ranges = ranges
        self.names = [span.name for span in ranges]
        for span in ranges:
            if span.name == REPORTING and not fitting:
                raise InputError(f"{REPORTING} changes no run, so only a fit can vary it. Leave it out.")
            if span.name not in known:
                raise unknown_name("number to vary", span.name, known)
            if self.names.count(span.name) > 1:
                raise InputError(f"{known[span.name].named} is varied twice. Give it one range.")
            check_range(span, known[span.name])
        if {"seeds", "initial_share"} <= set(self.names):
            both = " and ".join(known[name].named for name in ("seeds", "initial_share"))
            raise InputError(f"{both} set the same thing. Vary one of them.")
        self.variables = [known[name] for name in self.names]
        self._order = [self.names.index(name) for name in known if name in self.names]
        self.listed = [sorted(set(map(known[span.name].number_of, span.values))) for span in ranges]
        """For each range, the values that it lists, if any."""
        ends = [values or [span.low, span.high] for span, values in zip(ranges, self.listed, strict=True)]
        self.low, self.high = np.array([(each[0], each[-1]) for each in ends], float).T
        self.whole = np.array([each.whole for each in self.variables])

    def at(self, point: Array) -> Scenario:
        scenario = self.scenario
        for index in self._order:
            value = float(point[index])
            scenario = self.variables[index].put(scenario, round(value) if self.whole[index] else value)
        return scenario

    def points(self, shares: Array) -> Array:
        """From shares of each range. Every whole number gets an equal part."""
        values = self.low + shares * (self.high - self.low + self.whole)
        return np.asarray(np.clip(np.where(self.whole, np.floor(values), values), self.low, self.high))

    def shares(self, points: Array) -> Array:
        return np.asarray((points - self.low + self.whole / 2) / (self.high - self.low + self.whole))

    def columns(self, points: Array, results: dict[str, Array]) -> dict[str, Array]:
        """A table of the points, and after them the columns of their results."""
        columns = {}
        for each, values in zip(self.variables, points.T, strict=True):
            column = values.astype(np.int64) if each.whole else values
            columns[name_beside(each.name, results)] = (
                np.array(list(dict(each.choices)), object)[column] if each.choices else column
            )
        return columns | results

    @property
    def warnings(self) -> list[str]:
        if "size" not in self.names:
            return []
        ends = (put_size(self.scenario, each[self.names.index("size")]) for each in (self.low, self.high))
        return [text] if (text := change_of_people(*ends)) else []

    def check(self) -> None:
        for corner in (self.low, self.high):
            checked_terrain(self.at(corner))


class Varying(Design, ABC):
    """A design over ranges."""

    fitting: ClassVar[bool] = False
    takes_lists: ClassVar[bool] = False

    vary: tuple[Range, ...] = ()

    def variables(self, scenario: Scenario) -> dict[str, Variable]:
        return variables_of(scenario, self.fitting) | (choices_of(scenario) if self.takes_lists else {})

    def space(self, scenario: Scenario) -> Space:
        if not 0 < len(self.vary) <= MAX_VARIED:
            raise InputError(f"Choose 1 to {MAX_VARIED} things to vary, each with its range.")
        if not self.takes_lists and any(span.values for span in self.vary):
            raise InputError("Only a sweep takes a list of values. Give a low and a high end.")
        return Space(scenario, self.vary, self.fitting)

    def bytes_a_run(self, scenario: Scenario) -> int:
        space = self.space(scenario)
        return bytes_needed(space.at(space.high))


def measure_points(space: Space, items: list[Array]) -> list[Array]:
    """An item is a point, and then a run's number. The runs of one point are made together."""
    places = defaultdict(list)
    for place, item in enumerate(items):
        places[item[:-1].tobytes()].append(place)
    found: dict[int, Array] = {}
    for own in places.values():
        runs = [int(items[place][-1]) for place in own]
        found.update(zip(own, measure_runs(space.at(items[own[0]]), runs), strict=True))
    return [found[place] for place in range(len(items))]
