"""Lessons that a teacher writes by hand."""

import json

import pytest

import epigui
from epigui.errors import InputError
from epigui.files.presets import all_presets
from epigui.files.projects import format_project, parse_project

R0 = {"label": "R0", "setting": "r0", "low": 1, "high": 4}
CHOICES = [{"label": "Mild", "value": 1.5}, {"label": "Fierce", "value": 8}]


def text_of(lesson):
    content = json.loads(all_presets()["city"].path.read_text(encoding="utf-8"))
    return json.dumps(content | {"version": 3, "rows": 8, "columns": 8, "days": 20, "lesson": lesson})


def with_control(**changes):
    control = {key: value for key, value in (R0 | changes).items() if value is not None}
    return {"question": "Why?", "controls": [control]}


def test_a_lesson_by_hand_opens_and_is_saved_as_it_was_written():
    lesson = with_control(low=None, high=None, choices=CHOICES) | {
        "question": "=1+1 <b>Wie viele</b> & 几个?",
        "explanation": "One paragraph.\n\nAnd <i>another</i>.",
        "chart": "infections",
    }
    document = parse_project(text_of(lesson), "the file")
    assert document.warnings == ()
    assert json.loads(format_project(document))["lesson"] == lesson


@pytest.mark.parametrize(
    ("lesson", "words"),
    [
        ("Why?", 'lesson cannot be "Why?". It should be written as {"question": "…"}'),
        ({}, "lesson › question is missing. Add it."),
        ({"question": " \n"}, "It is empty. Type some words."),
        ({"question": "?" * 201}, "at most 200 characters"),
        ({"question": "Why?", "explanation": "." * 1501}, "at most 1500 characters"),
        ({"question": "Why?", "answer": ""}, "answer is not known here"),
        ({"question": "Why?", "chart": "sick"}, "It should be 'ill', "),
        ({"question": "Why?", "controls": [R0 | {"setting": each} for each in "abcd"]}, "at most 3"),
        ({"question": "Why?", "controls": [R0, R0 | {"branch": "Baseline"}]}, "set the same thing"),
        (with_control(high=None), 'It has no range. Give it "low" and "high", or "choices".'),
        (with_control(low=4), "is empty. Give a low end below the high end."),
        (with_control(low="1,5"), 'low cannot be "1,5". It should be a valid number.'),
        (with_control(step=4), "A step of 4 does not suit"),
        (with_control(step=1e-9), "does not suit"),
        (with_control(choices=CHOICES), "both a range and choices"),
        (with_control(low=None, high=None, choices=CHOICES[:1]), "at least two choices"),
        (
            with_control(low=None, high=None, choices=[*CHOICES, {"label": "On", "value": True}]),
            'value cannot be "True". It should be a number, or text',
        ),
        (with_control(branch="Basline"), 'no branch called "Basline". Did you mean "Baseline"?'),
    ],
)
def test_a_bad_lesson_is_refused_with_cause_and_cure(lesson, words):
    with pytest.raises(InputError) as refusal:
        parse_project(text_of(lesson), "the file")
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"low": None, "high": None, "choices": [*CHOICES, {"label": "Odd", "value": -1}]},
            "cannot go to Odd",
        ),
        ({"setting": "R_0"}, 'no parameter called "R_0". Did you mean "r0"?'),
        ({"event": "First case"}, 'Did you mean "First cases"?'),
        ({"event": "First cases"}, 'no setting of "First cases" called "r0". Choose from: day, people.'),
        ({"setting": "immune_share", "low": 0, "high": 90}, "Give a number from 0 to 1."),
        (
            {"low": None, "high": None, "choices": [*CHOICES, {"label": "Odd", "value": "x"}]},
            "without quotation marks",
        ),
        ({"event": "First cases", "setting": "people", "low": 0.1, "high": 0.3}, "whole number"),
    ],
)
def test_a_control_that_cannot_work_is_named_and_the_rest_opens(changes, words):
    (warning,) = parse_project(text_of(with_control(**changes)), "the file").warnings
    assert warning.startswith('the file: The control "R0" cannot')
    assert words in warning


def test_the_command_line_and_python_take_a_lesson(cli, tmp_path):
    name = "lesson-herd-immunity"
    assert epigui.load(name, branch="High immunity").parameters.immune_share == 0.8
    for command, *options in (["run"], ["compare", "--runs", 4], ["report", "--runs", 4]):
        code, output, errors = cli(command, name, "--days", 20, *options)
        assert code == 0, errors
        assert command == "run" or "High immunity" in output
