"""The options --ages and --age-groups."""

from epigui.cli.console import warn
from epigui.engine.project import Project
from epigui.engine.scenario import Scenario
from epigui.errors import InputError
from epigui.files.ages import groups_in, load_ages
from epigui.people.countries import ages_of, regrouped


def _in_groups(scenario: Scenario, groups: list[int]) -> Scenario:
    if scenario.ages:
        return scenario.with_ages(regrouped(scenario.ages, groups))
    if scenario.nation:
        return scenario.with_ages(ages_of(scenario.nation, groups))
    raise InputError("People have no ages here, which --age-groups needs. Give --ages COUNTRY too.")


def with_chosen_ages(project: Project, source: str | None, groups_text: str | None) -> Project:
    groups = None if groups_text is None else groups_in(groups_text, "--age-groups")
    if source is None:
        return project.everywhere(lambda scenario: _in_groups(scenario, groups) if groups else scenario)
    is_none = source.lower() == "none"
    if is_none and groups:
        raise InputError("--ages none leaves no groups to choose. Leave --age-groups out.")
    ages = None if is_none else load_ages(source, groups, warn)
    return project.everywhere(lambda scenario: scenario.with_ages(ages))
