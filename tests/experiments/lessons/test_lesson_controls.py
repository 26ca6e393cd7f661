"""Controls set what they name and nothing else, through every edit of the project."""

from functools import partial

import pytest

import epigui
from epigui.engine.lessons.lesson import Control, Lesson
from epigui.engine.project import Branch, Project
from epigui.engine.scenario import Scenario
from epigui.errors import InputError
from epigui.experiments.answer.answer import growing_answers
from epigui.experiments.lessons.controls import reading_of, why_faulty, why_unusable, with_value
from epigui.experiments.lessons.offers import possible_controls
from epigui.experiments.lessons.outcomes import lesson_result
from epigui.experiments.what_ifs.uncertain_values import uncertain_in
from epigui.files.projects import Document, format_project, parse_project
from epigui.models.registry import all_models

WEST = epigui.Rectangle(corners=((0, 0), (0.5, 1)))
R0 = Control(label="R0", setting="r0", low=1, high=5)
IMMUNE = Control(label="Immune", setting="immune_share", branch="Response", low=0, high=0.9, step=0.2)
START = Control(label="Start", setting="day", event="Distancing", branch="Response", low=0, high=60)


def project_with(*events, controls=(R0, IMMUNE, START)):
    town = epigui.load("city").but(rows=8, columns=8, days=60)
    events = events or (epigui.intervention("distancing", day=20),)
    branches = (Branch("Usual", town), Branch("Response", town.with_events(*events)))
    return Project(branches, lesson=Lesson(question="Why?", controls=controls))


def reopened(project):
    return parse_project(format_project(Document(project)), "the file")


def with_event(project, event):
    project = project.switched("Response")
    return project.with_scenario(project.scenario.but(events=(project.scenario.events[0], *event)))


def test_a_control_sets_its_own_branch_or_all_and_fixes_the_value():
    project = project_with()
    moved = with_value(with_value(with_value(project, R0, 3.0), IMMUNE, 0.4), START, 5)
    usual, response = (each.scenario for each in moved.branches)
    assert (usual.parameters.r0, usual.parameters.immune_share) == (3, 0)
    assert (response.parameters.r0, response.parameters.immune_share, response.events[1].day) == (3, 0.4, 5)
    assert [reading_of(moved, each).text for each in moved.lesson.controls] == ["3", "40\xa0%", "day 5"]
    assert (moved.active, moved.lesson) == (0, project.lesson)
    assert with_value(project, R0, 2.0) is project
    assert "r0" not in [each.name for each in uncertain_in(with_value(moved, R0, 2.0).scenario)]


def test_a_slider_stops_at_both_ends_and_at_round_steps():
    project = project_with()
    assert reading_of(project, IMMUNE).values == [0, 0.2, 0.4, 0.6, 0.8, 0.9]
    assert reading_of(project, START).values == list(range(61))
    reading = reading_of(project, R0.but(low=1.13))
    assert reading.values[:3] == [1.13, 1.15, 1.2]
    assert reading.values[reading.place] == 2
    assert reading_of(project, R0.but(low=3)).place == 0


def test_a_change_on_day_0_does_not_override_a_control():
    project = project_with(epigui.Change(parameter="r0", value=4), controls=())
    control = R0.but(branch="Response")
    assert reading_of(project, control).value == 4
    assert with_value(project, control, 3.0).branches[1].scenario.parameters_on(0).r0 == 3


def test_a_zone_moves_with_all_its_strokes_and_keeps_its_length():
    stroke = epigui.Quarantine(day=10, end=30, group=1, shape=WEST)
    control = START.but(event="Quarantine zone")
    events = with_value(project_with(stroke, stroke), control, 40).branches[1].scenario.events
    assert [(each.day, each.end) for each in events[1:]] == [(40, 60), (40, 60)]


def test_a_choice_sets_the_order_of_ages_and_follows_the_name_that_tells_it():
    campaign = epigui.intervention("vaccinate", name="Vaccinate all ages alike")
    project = project_with(campaign).everywhere(lambda each: each.with_ages(epigui.load_ages("Portugal")))
    (control,) = (each for each in possible_controls(project) if each.setting == "ages")
    moved = with_value(project.with_lesson(project.lesson.but(controls=(control,))), control, "oldest-first")
    event = moved.branches[1].scenario.events[1]
    assert (event.ages, event.name) == ("oldest-first", "Vaccinate the oldest first")
    reading = reading_of(moved, moved.lesson.controls[0])
    assert (reading.place, reading.text) == (0, event.name)


def test_the_lesson_survives_every_edit_of_the_project():
    project = project_with().switched("Response")
    distancing = project.scenario.events[1]
    for edited in (
        project.renamed("Careful"),
        project.forked(project.scenario),
        project.with_what_ifs(epigui.intervention("lockdown")),
        project.everywhere(lambda each: each.but(seed=4)),
        project.switched("Usual").without_active(),
        project.forked(project.scenario.but(days=5)).switched("Response").comparable(),
        with_event(project, [distancing.but(name="Stay apart")]),
        with_event(project, [epigui.intervention("lockdown", day=3), distancing]),
    ):
        assert [reading_of(edited, each).value for each in edited.lesson.controls] == [2, 0, 20]
        assert reopened(edited).project == edited


def test_a_deleted_branch_leaves_no_control_to_a_later_one_of_its_name():
    project = project_with().switched("Response").without_active()
    assert project.forked(project.scenario, "Response").lesson.controls == (R0,)
    with pytest.raises(InputError, match='no branch called "Response"'):
        with_value(project, START, 3)


@pytest.mark.parametrize(
    ("events", "cause"),
    [
        (lambda own: [], 'no event called "Distancing"'),
        (lambda own: [epigui.intervention("lockdown")], 'no event called "Distancing"'),
        (lambda own: [own, own], '2 events are called "Distancing". Give each a name'),
        (lambda own: [own.but(enabled=False)], "switched off"),
    ],
)
def test_a_control_that_has_lost_its_event_says_so_and_moves_nothing(events, cause):
    project = project_with()
    project = with_event(project, events(project.branches[1].scenario.events[1]))
    control = project.lesson.controls[2]
    assert cause in why_unusable(project, control)
    with pytest.raises(InputError, match=cause):
        with_value(project, control, 3)
    document = reopened(project)
    assert document.project == project
    assert [cause in each for each in document.warnings] == [True]


def test_a_control_of_all_branches_passes_over_those_without_its_event():
    project = project_with()
    moved = with_value(project, START.but(branch=None), 7)
    assert moved.branches[0] == project.branches[0]
    assert moved.branches[1].scenario.events[1].day == 7


def test_a_control_of_all_branches_does_not_pass_over_a_branch_with_two_such_events():
    project = project_with().switched("Response")
    project = project.forked(project.scenario.with_events(project.scenario.events[1]))
    assert "2 events are called" in why_unusable(project, START.but(branch=None))


def test_the_controls_on_offer_begin_with_what_the_branches_differ_in():
    offers = possible_controls(project_with())
    assert [(each.label, each.branch, each.low, each.high) for each in offers[:2]] == [
        ("Distancing: day", "Response", 0, 30),
        ("Distancing: contacts avoided", "Response", 0, 1),
    ]
    assert Control(label="R0", setting="r0", low=1.2, high=4) in offers


@pytest.mark.parametrize("model", all_models())
def test_every_control_on_offer_holds_its_value_and_works(model):
    project = Project.of(epigui.load(model))
    offers = possible_controls(project)
    assert len(offers) > 1
    for control in offers:
        reading = reading_of(project, control)
        assert why_faulty(project, control) == ""
        assert (
            reading.value in reading.values
            if control.choices
            else control.low <= reading.value <= control.high
        )
        other = next(each for each in reading.values if each != reading.value)
        assert reading_of(with_value(project, control, other), control).value == other


def test_a_result_is_worded_in_the_lessons_outcome_or_else_in_infections():
    branch = epigui.report(project_with().scenario, runs=10).baseline
    assert lesson_result(branch, "peak_ill") == branch.figure("peak_ill").text("ill at the peak", "90\xa0%: ")
    assert " infections (90" in lesson_result(branch, "deaths")
    assert lesson_result(branch, "chance_of_large_outbreak").startswith("A large outbreak in")


def test_a_lessons_typical_run_is_a_middling_one_in_every_branch():
    project = with_value(project_with(), IMMUNE, 0.4)
    for seed in range(6):
        *_, answer = growing_answers(project.everywhere(partial(Scenario.but, seed=seed)), 12, "chance")
        sizes = answer.branches[1].sizes
        assert sorted(sizes)[3] <= sizes[answer.typical_run - 1] <= sorted(sizes)[-4]
