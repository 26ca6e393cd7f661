"""Short runs that between them call every kernel with every type of argument that the product gives it.

They are made from what each model declares, so a new option or tool is covered without a line here.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from epigui.arrays import Array
from epigui.engine.events import PAINTINGS, Event
from epigui.engine.model import Model
from epigui.engine.parameters import Declaration, Value
from epigui.engine.reported.cases import Cases
from epigui.engine.scenario import Scenario
from epigui.engine.shapes import Rectangle
from epigui.engine.simulation import Simulation
from epigui.errors import InputError
from epigui.experiments.runs import result_of, simulate
from epigui.files.presets import all_presets, first_scenario, open_source
from epigui.fitting.likelihood.setting import FitSetting
from epigui.models.registry import all_models

Exercise = Callable[[], Iterator[Array]]
"""It yields its results, so that processors can be compared."""
_DAYS = 6


def _other_values(declaration: Declaration) -> list[Value]:
    """Each choice, and for a number that is 0 as it comes, one that switches its rule on."""
    default = declaration.default
    if isinstance(default, bool):
        return [not default]
    if isinstance(default, str):
        return [value for value, _ in declaration.choices if value != default]
    if default == 0:
        return [1 if isinstance(default, int) else min(0.1, declaration.high)]
    return []


def _with_each_option(scenario: Scenario) -> Iterator[Scenario]:
    """Each option alone, and with all the earlier ones."""
    yield scenario
    together = scenario
    for name, declaration in scenario.parameters.declarations().items():
        needed = {declaration.needs[0]: declaration.needs[1][0]} if declaration.needs else {}
        for value in _other_values(declaration):
            try:
                yield scenario.with_parameters(**needed, **{name: value})
                together = together.with_parameters(**needed, **{name: value})
                yield together
            except InputError:  # Not all options go together.
                continue


def _paintings(model: Model[Any]) -> list[Event]:
    """One of each tool, on patches side by side."""
    kinds = [kind for name, kind in PAINTINGS.items() if name not in model.unavailable_tools]
    edges = [index / len(kinds) for index in range(len(kinds) + 1)]
    return [
        kind(day=1, shape=Rectangle(corners=((left, 0.2), (right, 0.6))))
        for kind, left, right in zip(kinds, edges, edges[1:], strict=False)
    ]


def _scenarios(model: Model[Any]) -> Iterator[Scenario]:
    presets = [
        open_source(name).project.scenario for name, each in all_presets().items() if each.model == model.name
    ]
    for scenario in presets:
        yield scenario.but(days=_DAYS)
    paintings = _paintings(model)
    yield presets[0].but(days=_DAYS).with_events(*paintings)
    for scenario in _with_each_option(Scenario(model, model.parameters(), 16, 24, _DAYS)):
        yield scenario.with_events(paintings[0])
        yield scenario.with_events(*paintings)


def _run_model(model: Model[Any]) -> Iterator[Array]:
    scenarios = list(_scenarios(model))
    yield from Simulation(scenarios[0]).state.world.contacts(np.arange(3))  # What plug-ins build on.
    for daily in (True, False):  # As the window plays, and then as ensembles run.
        for scenario in scenarios:
            yield from result_of(
                simulate(scenario, watch=lambda simulation: None, daily=daily)
            ).table.values()


def _fit_disease() -> Iterator[Array]:
    model = next(model for model in all_models().values() if model.disease)
    reports = Cases(kind="new", times=tuple(range(20)), values=tuple(range(10, 30)))
    setting = FitSetting(first_scenario(model.name).but(cases=reports))
    problem = setting.problem(setting.usual_start)
    yield problem.curves(problem.usual_point[None])


def all_exercises() -> dict[str, Exercise]:
    """One for each model of EpiGUI's own, and one for the fit."""
    own = [model for model in all_models().values() if type(model).__module__.startswith("epigui.")]
    return {model.name: partial(_run_model, model) for model in own} | {"fit": _fit_disease}
