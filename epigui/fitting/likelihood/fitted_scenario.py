"""From a solution back to a scenario."""

from dataclasses import replace

import numpy as np

from epigui.arrays import significant
from epigui.disease.definition import NAMESPACE
from epigui.engine.events import MAX_DAYS, Change, Event, Seed
from epigui.engine.posterior import FITTED_CONTACTS
from epigui.engine.reported.cases import Cases
from epigui.engine.scenario import Scenario
from epigui.fitting.likelihood.first_cases import first_cases_that_take_off
from epigui.fitting.likelihood.known_measures import moved
from epigui.fitting.likelihood.setting import FitSetting
from epigui.fitting.likelihood.solution import Solution
from epigui.fitting.likelihood.unknowns import CONTACTS
from epigui.fitting.rounding import tidy


def event_after_fit(event: Event, setting: FitSetting, solution: Solution) -> Event:
    """Gives one of any branch's own events on its date, and with its fitted strength if it has one."""
    problem = solution.problem
    for index, strength in problem.strengths_at(solution.point).items():
        if event == setting.measures[index].event:
            event = setting.measures[index].at(round(strength, 4))
            break
    return moved(event, -setting.shift(problem.start)) if setting.has_calendar else event


def _parameters(setting: FitSetting, solution: Solution) -> dict[str, float]:
    problem = solution.problem
    numbers = problem.numbers_at(solution.point)
    values = {NAMESPACE + name: significant(numbers[name], 4) for name in problem.blocks.disease}
    if problem.blocks.contacts is not None:
        values[CONTACTS] = significant(solution.contacts, 4)
    if setting.well_mixed:
        values |= {"travel": 1, "already_ill": 0}
    return values


def _seed(setting: FitSetting, solution: Solution, first_day: int, as_modelled: bool) -> Seed:
    is_fixed = as_modelled or setting.keeps_its_days or solution.problem.has_other_sources
    if is_fixed or not setting.knows_measures:
        return setting.first_seed.but(day=first_day, people=max(1, round(solution.first_cases)))
    delay, people = first_cases_that_take_off(solution, setting.generation_days)
    return setting.first_seed.but(day=first_day + delay, people=people)


def _changes_of_contacts(setting: FitSetting, solution: Solution, first_day: int) -> list[Change]:
    problem = solution.problem
    steps = solution.point[problem.blocks.steps]
    levels = tidy(np.minimum(solution.contacts * np.exp(steps.cumsum()), 100))
    return [
        Change(
            name=setting.given_changes.get(problem.start + day, FITTED_CONTACTS),
            day=first_day + day,
            parameter=CONTACTS,
            value=level,
        )
        for day, level in zip(problem.changes.tolist(), levels.tolist(), strict=True)
    ]


def _reports(setting: FitSetting, solution: Solution, shift: int) -> list[Cases]:
    return [
        each.but(
            reporting_fraction=significant(solution.value_of(place), 4),
            joined=each.kind == "cumulative",
            times=each.times if each.dated else [day - shift for day in each.table["date"].tolist()],
        )
        for each, place in zip(setting.all_cases, solution.problem.blocks.reporting, strict=True)
    ]


def scenario_at(setting: FitSetting, solution: Solution, as_modelled: bool = False) -> Scenario:
    """Gives the fitted scenario. Unless it is `as_modelled`, its first cases come late enough to be many."""
    problem = solution.problem
    shift = setting.shift(problem.start)
    first_day = problem.start - shift
    cases, *more_cases = _reports(setting, solution, shift)
    return replace(
        setting.scenario.with_parameters(**_parameters(setting, solution)),
        events=(
            _seed(setting, solution, first_day, as_modelled),
            *(event_after_fit(each, setting, solution) for each in setting.other_events),
            *_changes_of_contacts(setting, solution, first_day),
        ),
        start_date=setting.date_of(shift),
        days=min(first_day + problem.days, MAX_DAYS),
        cases=cases,
        more_cases=tuple(more_cases),
    )
