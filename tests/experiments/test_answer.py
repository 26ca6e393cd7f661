import datetime
import json
from dataclasses import replace

import numpy as np
import pytest

import epigui
from epigui.engine.posterior import PosteriorValue
from epigui.engine.project import Project
from epigui.experiments.answer.answer import growing_answers
from epigui.experiments.answer.contributions import contributions
from epigui.experiments.answer.sentences import comparison, headline, uncertainty_text, unfinished_text
from epigui.experiments.answer.table import ages_table, branches_table, main_groups
from epigui.experiments.ensemble import Ensemble

SMALL = ("city", "--disease", "covid", "--size", 4, "--days", 120, "--runs", 10)


def town(disease="covid", days=300):
    return epigui.load("city").with_disease(epigui.load_disease(disease)).but(rows=4, columns=4, days=days)


def infections_by_title(answer):
    return {
        title: row.figures for title, rows in main_groups(answer) for row in rows if row.label == "Infections"
    }


def outcomes_of_separate_draws(scenario, runs):
    """Each value that has a range is drawn evenly from it, by a generator and with seeds of this test's own."""
    generator = np.random.default_rng(5)
    values = scenario.disease.values
    ranges = {
        name: (each.low, each.high)
        for name, each in values.items()
        if each.low and each.high and isinstance(getattr(scenario.parameters, name), float)
    }
    for run in range(runs):
        numbers = {name: generator.uniform(*ends) for name, ends in ranges.items()}
        result = epigui.run(scenario.with_numbers(numbers), seed=1000 + run)
        yield {
            "infections": result.table["cumulative_infections"][-1],
            "deaths": result.dead[-1],
            "peak_hospital": result.count("hospital").max(),
        }


@pytest.mark.slow
def test_the_interval_holds_runs_whose_values_were_drawn_separately():
    outcomes = list(outcomes_of_separate_draws(town(), 150))

    def share_held(uncertainty, measure):
        figure = epigui.report(town(), uncertainty=uncertainty).baseline.figure(measure)
        return np.mean([figure.low <= each[measure] <= figure.high for each in outcomes])

    for measure in ("infections", "deaths", "peak_hospital"):
        assert 0.8 <= share_held("all", measure) < 0.99
    assert share_held("chance", "infections") < 0.2


@pytest.mark.parametrize(
    "nothing",
    [
        epigui.intervention("vaccinate", day=10, efficacy=0),
        epigui.intervention("isolate-cases", day=10, share=0),
        epigui.Change(day=10, parameter="contacts", value=1),
    ],
    ids=lambda event: event.label,
)
def test_a_what_if_that_does_nothing_averts_exactly_0(nothing):
    answer = epigui.report(town(days=80), [nothing], runs=10)
    figures = answer.figures()["branches"][1]
    assert figures["infections"]["low"] < figures["infections"]["high"]
    assert figures["infections_averted"] == figures["deaths_averted"] == {"median": 0, "low": 0, "high": 0}
    assert "averts nothing" in comparison(answer.branches[1], answer.baseline)


def test_the_typical_run_can_be_played_alone_and_is_typical_in_size_and_in_timing():
    answer = epigui.report(town(), runs=21)
    played = epigui.run(answer.scenario_of_run(town(), answer.typical_run))
    size = played.table["cumulative_infections"][-1]
    assert size == answer.baseline.sizes[answer.typical_run - 1]
    for measure, value in (("infections", size), ("peak_day", played.ill.argmax())):
        low, high = np.quantile(answer.baseline.values(measure), (0.3, 0.7))
        assert low <= value <= high


def test_runs_that_split_are_told_apart():
    scenario = town("measles", 400).with_typed("immune_share", 0.85)
    scenario = scenario.but(events=tuple(each.but(people=1) for each in scenario.events))
    answer = epigui.report(scenario, runs=40)
    branch = answer.baseline
    large = int(branch.is_large.sum())
    assert 3 <= large <= 37
    assert (
        branch.figure("infections", ~branch.is_large).high
        < 100
        < branch.figure("infections", branch.is_large).low
    )
    assert headline(branch).startswith(f"A large outbreak in {large} of 40 runs: about ")
    assert f"The other {40 - large} die out" in headline(branch)
    assert infections_by_title(answer) == {
        "If the outbreak is large": [branch.figure("infections", branch.is_large)],
        "If the outbreak is small": [branch.figure("infections", ~branch.is_large)],
    }
    assert branches_table(answer)["cases_median"].tolist() == [branch.figure("infections").estimate]


def test_where_only_a_what_if_splits_each_branch_gives_its_own_kinds_of_outbreak():
    scenario = town("measles", 400).with_typed("immune_share", 0.85)
    many, one = (scenario.but(events=(scenario.events[0].but(people=count),)) for count in (50, 1))
    *_, answer = growing_answers(Project.of(many).forked(one), runs=40)
    first, second = answer.branches
    assert (first.is_split, second.is_split) == (False, True)
    assert infections_by_title(answer) == {
        "If the outbreak is large": [
            first.figure("infections", first.is_large),
            second.figure("infections", second.is_large),
        ],
        "If the outbreak is small": [None, second.figure("infections", ~second.is_large)],
    }


def test_the_tables_run_0_is_that_of_a_single_run():
    scenario = town(days=60).with_ages(epigui.load_ages("Portugal"))
    answer = epigui.report(scenario, runs=10)
    infections = epigui.run(scenario).table["cumulative_infections"][-1]
    assert infections != answer.baseline.sizes[0]
    assert branches_table(answer)["cases_run_0"].tolist() == [infections]
    assert ages_table(answer)["cases_run_0"].sum() == infections


def test_the_value_that_matters_is_named():
    scenario = town("seir").with_range("r0", 1.5, 4)
    answer = epigui.report(scenario, runs=20)
    assert contributions(answer.baseline, "infections")[0].label == "R0"
    assert '"R0" for infections' in uncertainty_text(answer, answer.baseline)
    alone = epigui.report(scenario, runs=10, uncertainty="chance")
    assert "chance alone" in uncertainty_text(alone, alone.baseline)


def test_a_last_day_that_cuts_the_outbreak_short_is_named():
    assert "day 30" in unfinished_text(epigui.report(town(days=30), runs=10))
    incubating = epigui.report(town("measles", days=2), runs=10)
    assert incubating.baseline.figure("peak_ill").high == 0
    assert "in 10 of 10 runs" in unfinished_text(incubating)
    over = epigui.report(town("seir", 1000), runs=10)
    assert unfinished_text(over) == ""
    assert over.end_day < 1000


def test_threads_do_not_change_the_answer():
    one, several = (epigui.report(town(days=60), runs=12, threads=count).figures() for count in (1, 3))
    assert one == several


def test_the_command_prints_what_its_python_twin_gives(cli):
    code, output, _ = cli("report", *SMALL, "--what-if", "lockdown:day=20,days=30")
    printed = json.loads(output)
    what_if = epigui.intervention("lockdown", day=20, days=30)
    assert code == 0
    assert printed == epigui.report(town(days=120), [what_if], runs=10).figures()
    assert [each["name"] for each in printed["branches"]] == ["Baseline", what_if.label]
    assert printed["branches"][1]["infections_averted"]["median"] > 0


def test_set_fixes_a_value_or_gives_it_a_range(cli):
    def width(*options):
        figure = json.loads(cli("report", *SMALL, "--disease", "seir", "--days", 600, *options)[1])
        return figure["branches"][0]["infections"]["high"] - figure["branches"][0]["infections"]["low"]

    assert width("--set", "r0=1.5:3") > 10 * width("--set", "disease.r0=2.5")


@pytest.mark.parametrize("command", ["compare", "ensemble"])
def test_released_commands_keep_their_results_and_say_what_is_left_out(cli, command):
    _, usual, errors = cli(command, *SMALL)
    assert "--uncertainty all" in errors
    _, by_chance, errors = cli(command, *SMALL, "--uncertainty", "chance")
    assert by_chance == usual
    assert "--uncertainty" not in errors
    assert cli(command, *SMALL, "--uncertainty", "all")[1] != usual
    code, _, errors = cli(command, *SMALL, "--uncertainty", "most")
    assert code == 2
    assert "chance" in errors


def test_a_fitted_outbreak_has_happened_so_its_runs_are_not_split_by_their_first_cases():
    scenario = town(days=3)
    seed = scenario.events[0].but(people=900)
    posterior = PosteriorValue(name="people", event=seed, fitted=900, draws=(100, 5000))
    answer = epigui.report(scenario.but(events=(seed,), doubt=(posterior,)), runs=10)
    assert answer.baseline.is_large.sum() == 5
    assert headline(answer.baseline).startswith("The fitted outbreak, up to day 3: about ")
    assert "The other" not in headline(answer.baseline)
    dated = answer.baseline.scenario.but(start_date=datetime.date(2024, 5, 14))
    assert "up to 17 May 2024:" in headline(replace(answer.baseline, scenario=dated))


def test_an_outbreak_whose_fitted_value_was_set_anew_is_no_longer_called_fitted():
    scenario = town(days=3)
    posterior = PosteriorValue(name="r0", fitted=scenario.parameters.r0, draws=(2.0, 3.0))
    fitted = scenario.but(doubt=(posterior,))
    assert epigui.report(fitted, runs=10).baseline.is_fitted
    assert not epigui.report(fitted.with_parameters(r0=1.1), runs=10).baseline.is_fitted


def test_an_ensemble_is_other_work_once_it_would_draw_other_values():
    seed = town().events[0]
    posterior = PosteriorValue(name="people", event=seed, fitted=seed.people, draws=(100, 5000))
    cases = epigui.Cases(kind="new", times=(5, 6), values=(1, 2), counts="dead")
    fitted = town().but(doubt=(posterior,), cases=cases)
    essence = Ensemble(uncertainty="all").essence
    assert essence(fitted) == essence(fitted.but(title="Another"))
    assert essence(fitted) != essence(fitted.but(cases=None))
    assert essence(fitted) != essence(fitted.but(events=(seed.but(name="Renamed"),)))


def test_a_model_without_chance_says_so():
    answer = epigui.report(epigui.load("sis-three-seeds").but(days=10), runs=10)
    assert "the same in every run" in headline(answer.baseline)
    assert "no intervals" in uncertainty_text(answer, answer.baseline)
