"""Each lesson's point, each claim of its explanation and its suggestion, over many runs and against theory.

EPIGUI_LESSON_SEED gives other runs, which must meet the same margins.
"""

import os
from functools import cache

import numpy as np
import pytest
from scipy import optimize, stats

from epigui.experiments.lessons.controls import reading_of, why_faulty, with_value
from epigui.experiments.measures import people_of, take_off_size
from epigui.experiments.runner import BranchRuns
from epigui.experiments.what_ifs.uncertain_values import uncertain_in
from epigui.files.presets import all_presets, open_source

SEED = int(os.environ.get("EPIGUI_LESSON_SEED", "0"))
LESSONS = [name for name, each in all_presets().items() if each.question]
HERD = "lesson-herd-immunity"
FLATTEN = "lesson-flatten-the-curve"
SUPERSPREADING = "lesson-superspreading"
VACCINATE = "lesson-whom-to-vaccinate"
CORDON = "lesson-early-cordon"
RUNS = {HERD: 20, FLATTEN: 12, SUPERSPREADING: 20, VACCINATE: 8, CORDON: 40}


@cache
def lesson(name, *moves):
    """A move is the index of a control, and its new value."""
    project = open_source(name).project.everywhere(lambda each: each.but(seed=SEED))
    for index, value in moves:
        control = project.lesson.controls[index]
        assert value in reading_of(project, control).values, "a student could not choose it"
        project = with_value(project, control, value)
    return project


class Runs:
    """Of one branch. Arrays go by run."""

    def __init__(self, scenario, count):
        self.scenario = scenario
        self.results = list(BranchRuns(scenario).results(list(range(1, count + 1))))
        self.so_far = np.array([each.table["cumulative_infections"] for each in self.results])
        self.infections = self.so_far[:, -1]
        self.attack_rate = self.infections / scenario.people
        self.peak_day = np.array([each.ill.argmax() for each in self.results])
        self.halfway_day = (2 * self.so_far >= self.infections[:, None]).argmax(axis=1)
        self.end_day = np.array([np.flatnonzero(each.ill).max(initial=0) for each in self.results])

    def highest(self, count):
        return np.array([each.count(count).max() for each in self.results])

    @property
    def is_large(self):
        return self.infections > take_off_size(self.scenario)


@cache
def runs_of(name, branch, *moves, count=None, **changes):
    return Runs(lesson(name, *moves).branches[branch].scenario.but(**changes), count or RUNS[name])


def both(name, *moves, **options):
    return runs_of(name, 0, *moves, **options), runs_of(name, 1, *moves, **options)


def says(name, *phrases):
    """So that the words cannot change without the test that holds them."""
    text = lesson(name).lesson.explanation.replace("\N{NO-BREAK SPACE}", " ")
    assert [each for each in phrases if each not in text] == []


def final_size(reproduction):
    """Kermack and McKendrick's share of the susceptible who are infected in the end."""
    return optimize.brentq(lambda share: 1 - np.exp(-reproduction * share) - share, 1e-6, 1)


def chance_of_taking_off(r0, dispersion):
    """From one case, in a branching process with negative binomial offspring."""
    return 1 - optimize.brentq(lambda q: (1 + r0 / dispersion * (1 - q)) ** -dispersion - q, 0, 1 - 1e-6)


def is_binomial(happened, chance):
    low, high = stats.binom.interval(0.9999, happened.size, chance)
    return low <= happened.sum() <= high


def test_there_are_five_lessons_after_the_other_presets():
    assert list(all_presets())[-5:] == LESSONS == list(RUNS)


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_is_whole_and_its_outbreaks_finish(name):
    project = lesson(name)
    assert open_source(name).warnings == ()
    assert len(project.comparable().branches) == 2
    assert 1 <= len(project.lesson.controls) <= 3
    assert 3 <= project.lesson.explanation.count(". ") + 1 <= 5
    assert project.lesson.layer in [
        each.key for each in project.scenario.model.layers(project.scenario.parameters)
    ]
    for control in project.lesson.controls:
        reading = reading_of(project, control)
        assert reading.value in reading.values
    for runs in both(name):
        assert uncertain_in(runs.scenario) == []
        assert runs.end_day.max() < runs.scenario.days
        assert max(runs.scenario.terrain().cell_kilometres) < 1.5 * runs.scenario.parameters.reach


@pytest.mark.parametrize("name", LESSONS)
def test_every_control_changes_its_branches_alone_and_works_at_both_ends(name):
    def course(scenario):
        """With enough first cases that the run cannot die out before a control matters."""
        seed, *others = scenario.events
        scenario = scenario.but(days=90, events=(seed.but(people=seed.people + 40), *others))
        return Runs(scenario, 1).so_far.tolist()

    project = lesson(name)
    for control in project.lesson.controls:
        assert why_faulty(project, control) == ""
        values = reading_of(project, control).values
        low, high = (with_value(project, control, each) for each in (values[0], values[-1]))
        for before, lowest, highest in zip(project.branches, low.branches, high.branches, strict=True):
            if control.acts_on(before.name):
                assert course(lowest.scenario) != course(highest.scenario), control.label
            else:
                assert lowest == before == highest


def test_herd_immunity_protects_those_who_are_not_immune():
    says(HERD, "would infect 4 people", "With 40 % immune, most of the others", "80 % immune hardly any")
    low, high = both(HERD)
    assert low.attack_rate / 0.6 == pytest.approx(final_size(4 * 0.6), abs=0.015)
    assert (high.attack_rate / 0.2).max() < 0.05
    # Each first case starts 1 / (1 − R) infections. That needs even mixing: in mid-town, cases infect more.
    well_mixed = Runs(high.scenario.with_parameters(travel=1), 100)
    assert well_mixed.infections.mean() == pytest.approx(20 / (1 - 4 * 0.2), rel=0.25)


@pytest.mark.parametrize(("r0", "below", "above"), [(4, 0.68, 0.79), (10, 0.86, 0.92)])
def test_the_threshold_of_herd_immunity_is_that_of_theory(r0, below, above):
    says(HERD, "more than 3 in 4", "1 − 1/R0", "Raise R0 to 10")
    assert below < 1 - 1 / r0 < above
    spreading = runs_of(HERD, 1, (2, r0), (1, below), count=10)
    assert np.median(spreading.attack_rate) / (1 - below) == pytest.approx(
        final_size(r0 * (1 - below)), abs=0.04
    )
    assert np.median(runs_of(HERD, 1, (2, r0), (1, above)).infections) < 300


def test_distancing_keeps_the_hospital_within_its_beds():
    says(
        FLATTEN,
        "30 % fewer",
        "less than half as high",
        "450 beds",
        "twice as many",
        "a third fewer",
        "months",
    )
    usual, distancing = both(FLATTEN)
    assert usual.scenario.beds == distancing.scenario.beds == 450
    assert distancing.highest("hospital").max() < min(450, usual.highest("hospital").min() / 2)
    assert usual.highest("hospital") == pytest.approx(2 * 450, rel=0.25)
    assert 1 - distancing.infections / usual.infections == pytest.approx(1 / 3, abs=0.05)
    assert np.median(distancing.end_day - usual.end_day) > 90
    assert usual.attack_rate == pytest.approx(final_size(2), abs=0.015)
    assert distancing.attack_rate == pytest.approx(final_size(2 * 0.7), abs=0.025)


def test_after_short_strict_distancing_the_wave_comes_back():
    says(FLATTEN, "60 % of contacts for only 60 days", "just as high")
    usual = runs_of(FLATTEN, 0)
    short = runs_of(FLATTEN, 1, (0, 0.6), (2, 60))
    assert np.median(short.attack_rate * short.so_far[:, 80] / short.infections) < 0.01
    assert np.median(short.highest("hospital")) == pytest.approx(
        np.median(usual.highest("hospital")), rel=0.12
    )
    assert np.median(short.peak_day - usual.peak_day) > 50


def test_with_superspreading_one_case_seldom_takes_off_as_theory_says():
    says(
        SUPERSPREADING,
        "infects 2 others",
        "three cases in four infect nobody",
        "dozens",
        "1 time in 10",
        "8 times",
    )
    alike = runs_of(SUPERSPREADING, 0, count=600, days=40)
    uneven = runs_of(SUPERSPREADING, 1, count=600, days=40)
    assert round(chance_of_taking_off(2, 100), 1) == 0.8
    assert round(chance_of_taking_off(2, 0.1), 1) == 0.1
    for runs, dispersion in ((alike, 100), (uneven, 0.1)):
        goes_on = np.array([each.table["exposed"][-1] + each.ill[-1] > 0 for each in runs.results])
        assert is_binomial(goes_on, chance_of_taking_off(2, dispersion))
        assert is_binomial(runs.infections == 1, (1 + 2 / dispersion) ** -dispersion)
    offspring = stats.nbinom(0.1, 0.1 / (0.1 + 2))
    assert offspring.pmf(0) == pytest.approx(0.75, abs=0.02)
    assert 0.01 < offspring.sf(23) < 0.03


def test_many_first_cases_take_off_either_way_and_infect_as_many():
    says(SUPERSPREADING, "just as many", "Try 30 first cases")
    assert chance_of_taking_off(2, 0.1) > 1 - 0.05 ** (1 / 30)
    for runs in both(SUPERSPREADING, (0, 30)):
        assert runs.is_large.mean() >= 0.75
        assert np.median(runs.attack_rate[runs.is_large]) == pytest.approx(final_size(2), abs=0.015)


def test_the_oldest_first_saves_more_lives_and_the_most_contacts_first_averts_more_infections():
    says(VACCINATE, "saves more lives", "prevents more infections", "kills mostly the old", "the same doses")
    oldest, contacts = both(VACCINATE)
    assert 2 * oldest.highest("dead").max() < contacts.highest("dead").min()
    assert contacts.infections.max() < 0.7 * oldest.infections.min()
    assert contacts.attack_rate.min() > 0.3
    ages = contacts.scenario.ages
    deaths = contacts.results[0].by_age()["dead"][-len(ages.groups) :]
    assert deaths[-1] > 0.6 * deaths.sum()
    busiest = np.argsort(-ages.contacts().sum(axis=(0, 2)))[:2]
    assert [ages.labels[each] for each in busiest] == ["5-19", "20-49"]
    assert contacts.scenario.events[1].ages.startswith("5-19/20-49/")
    assert contacts.scenario.events[1].but(ages="oldest-first") == oldest.scenario.events[1]


def test_with_enough_doses_the_most_contacts_first_wins_on_both_counts():
    says(VACCINATE, "Try 3,000 doses a day")
    oldest, contacts = both(VACCINATE, (0, 3000))
    assert np.median(contacts.attack_rate) < 0.04 < 0.25 < oldest.attack_rate.min()
    assert np.median(contacts.highest("dead")) < 0.75 * np.median(oldest.highest("dead"))


def is_held_in(runs):
    """Whether fewer were infected than live within the cordon."""
    scenario = runs.scenario
    inside = people_of(scenario).flat[scenario.events[1].shape.cells(scenario)].sum()
    assert runs.infections.max() < inside or runs.infections.max() > 4 * inside
    return runs.infections < inside, inside


def test_only_an_early_cordon_holds_the_outbreak_in():
    says(CORDON, "On day 5 only about ten", "By day 30 about a thousand", "most of those inside")
    late, early = both(CORDON)
    held, inside = is_held_in(early)
    assert held.mean() >= 0.8
    assert is_held_in(late)[0].mean() <= 0.15
    assert np.median(early.infections) > 0.8 * inside
    assert 7 <= np.median(early.so_far[:, 5]) <= 14
    assert 650 < np.median(late.so_far[:, 30]) < 1500


def test_a_leaking_cordon_only_buys_time():
    says(CORDON, "just 1 %", "about a month")
    leaking = runs_of(CORDON, 1, (2, 0.01), count=20)
    no_cordon = Runs(leaking.scenario.but(events=leaking.scenario.events[:1]), 20)
    assert np.median(leaking.attack_rate) == pytest.approx(final_size(2.5), abs=0.02)
    assert 22 < np.median(leaking.peak_day - no_cordon.peak_day) < 45


@pytest.mark.parametrize("name", [HERD, FLATTEN, VACCINATE, CORDON])
def test_a_finer_grid_gives_the_same_outbreaks(name):
    for branch, own in enumerate(both(name)):
        if not own.is_large.any():
            continue
        fine = runs_of(name, branch, count=3, rows=2 * own.scenario.rows, columns=2 * own.scenario.columns)
        assert np.median(fine.infections) == pytest.approx(np.median(own.infections), rel=0.06)
        assert np.median(fine.halfway_day) == pytest.approx(np.median(own.halfway_day), rel=0.25)
