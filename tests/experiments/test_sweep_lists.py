import datetime

import pytest

import epigui
from epigui.experiments.varying.ranges import Range
from tests.support import scenario_of

SMALL = scenario_of("sirs", (12, 12), 8, initial_share=0.05)


def test_a_list_gives_the_runs_of_its_values_and_choices():
    table = epigui.sweep(SMALL, {"illness_days": [5, 1, 2], "wrap": [True, False]}).table
    assert table["illness_days"].tolist() == [1, 1, 2, 2, 5, 5]
    assert table["wrap"].tolist() == ["false", "true"] * 3
    for days, wrap, size in zip(
        table["illness_days"], table["wrap"], table["cumulative_infections"], strict=True
    ):
        alone = epigui.run(SMALL.with_parameters(illness_days=int(days), wrap=wrap))
        assert alone.table["cumulative_infections"][-1] == size


def test_a_tuple_is_still_a_range_and_a_list_like_one_is_remarked_on():
    assert epigui.sweep(SMALL, {"illness_days": (1, 7, 3)}).table["illness_days"].tolist() == [1, 4, 7]
    with pytest.warns(UserWarning, match="as a set"):
        assert epigui.sweep(SMALL, {"illness_days": [1, 7, 3]}).table["illness_days"].tolist() == [1, 4, 7]
    assert epigui.sweep(SMALL, {"illness_days": {1, 7, 3}}).table["illness_days"].tolist() == [1, 3, 7]


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({"illness_days": [1.5]}, "whole numbers"),
        ({"orthogonal": ["nan"]}, "cannot be"),
        ({"orthogonal": []}, "empty"),
        ({"wrap": ["perhaps"]}, "no value of wrap"),
        ({"wrap": (0, 1, 2)}, "false,true"),
    ],
)
def test_bad_lists_are_refused(vary, words):
    with pytest.raises(epigui.InputError, match=words):
        epigui.sweep(SMALL, vary)


def test_a_list_is_saved_and_a_range_is_saved_as_before():
    listed = Range.checked({"name": "q1", "values": [0.1, 0.5]})
    assert Range.checked(listed.model_dump(mode="json")) == listed
    assert list(Range(name="q1", low=0, high=1).model_dump()) == ["name", "low", "high", "count"]


def test_varying_the_size_names_both_numbers_of_people():
    with pytest.warns(UserWarning, match="from 100 .* to 400 .* city"):
        epigui.sweep(SMALL, {"size": {10, 20}})


def test_python_traces_a_run_as_the_command_does(cli, tmp_path):
    dated = SMALL.but(start_date=datetime.date(2020, 2, 27))
    epigui.save(dated, tmp_path / "dated.epigui")
    flags = ["--at", "2020-03-01:orthogonal=0.9", "--run", 3, "--rt", "--provenance"]
    cli("run", tmp_path / "dated.epigui", *flags, "--csv", tmp_path / "command.csv")
    change = epigui.Change(day=dated.day_of(datetime.date(2020, 3, 1)), parameter="orthogonal", value=0.9)
    table = epigui.run(dated.with_events(change), run=3, rt=True, provenance=True).table
    epigui.save_csv(table, tmp_path / "python.csv")
    assert (change.day, table["run"][0], list(table)[-2:]) == (3, 3, ["rt", "seed"])
    assert (tmp_path / "python.csv").read_text() == (tmp_path / "command.csv").read_text()


@pytest.mark.parametrize(("source", "warned"), [("sars-paper", True), ("city", False)])
def test_the_size_option_warns_where_it_changes_the_people(source, warned, capsys):
    from epigui.cli.options.scenario import ScenarioOptions

    ScenarioOptions(source, size="30").project()
    assert (f"from {epigui.load(source).people:,} (" in capsys.readouterr().err) == warned
