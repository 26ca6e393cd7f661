import numpy as np
import pytest

import epigui
from epigui.engine.events.ranges import range_in
from epigui.experiments.statistics import Interval
from epigui.experiments.what_ifs.sampling import scenario_of_run, with_all_drawn
from epigui.experiments.what_ifs.uncertain_values import uncertain_in
from epigui.models.outbreak import well_mixed


def town(disease="covid"):
    return epigui.load("city").with_disease(epigui.load_disease(disease)).but(rows=4, columns=4, days=200)


def drawn(scenario, name, runs=40):
    return np.array([getattr(with_all_drawn(scenario, run).parameters, name) for run in range(1, runs + 1)])


def test_draws_span_the_range_with_the_usual_value_as_their_median():
    own = town().disease.values["r0"]
    values = drawn(town(), "r0")
    width = own.high - own.low
    assert own.low <= values.min() < own.low + width / 10
    assert own.high - width / 10 < values.max() <= own.high
    assert (values < own.value).sum() == 20


def test_a_typed_value_is_fixed_even_if_it_is_the_usual_one():
    usual = town().parameters.r0
    assert set(drawn(town().with_typed("r0", usual), "r0")) == {usual}
    assert set(drawn(town().with_parameters(r0=2.0), "r0")) == {2.0}
    assert np.ptp(drawn(town().with_typed("r0", usual).without_range("r0"), "r0")) > 1


def test_a_given_range_is_drawn_from_until_the_value_is_set_anew():
    ranged = town().with_range("r0", 5, 6)
    values = drawn(ranged, "r0")
    assert 5 <= values.min() < 5.1
    assert 5.9 < values.max() <= 6
    assert set(drawn(ranged.with_parameters(r0=4), "r0")) == {4}


def test_branches_draw_alike_whatever_else_they_fix_or_add():
    other = town().with_typed("r0", 2).with_events(epigui.intervention("lockdown"))
    names = [each.name for each in uncertain_in(other) if each.event is None]
    assert len(names) > 3
    for name in names:
        np.testing.assert_equal(drawn(other, name, 5), drawn(town(), name, 5))


def test_an_intervention_draws_only_what_was_not_typed():
    def efficacies(**settings):
        scenario = town().with_events(epigui.intervention("vaccinate", **settings))
        return [with_all_drawn(scenario, run).events[-1].efficacy for run in range(1, 21)]

    assert np.ptp(efficacies()) > 0.25
    assert set(efficacies(efficacy=0.85)) == {0.85}
    ranged = efficacies(efficacy=(0.1, 0.2))
    assert 0.1 <= min(ranged) < max(ranged) <= 0.2


def test_ranges_are_saved(tmp_path):
    scenario = town().with_range("r0", 2, 3).with_events(epigui.intervention("vaccinate", delay=(3, 9)))
    epigui.save(scenario, tmp_path / "a.epigui")
    assert uncertain_in(epigui.load(tmp_path / "a.epigui")) == uncertain_in(scenario)


@pytest.mark.parametrize(("low", "high"), [(3, 2), (-1, 2), ("two", 3)])
def test_an_impossible_range_is_refused(low, high):
    with pytest.raises(epigui.InputError, match="Give"):
        town().with_range("r0", low, high)


@pytest.mark.parametrize("name", epigui.diseases())
def test_every_draw_of_a_library_disease_can_be_run(name):
    scenario = town(name).but(days=2)
    assert all(epigui.run(scenario_of_run(scenario, run, "all")).last_day == 2 for run in (1, 2, 3))


def test_no_draw_of_covid_doubles_faster_than_any_one_range_allows():
    def doubling(scenario):
        (figures,) = well_mixed(scenario.disease).figures().values()
        return figures.doubling_days

    ends = [
        town().with_parameters(**{each.name: end})
        for each in uncertain_in(town())
        for end in (each.low, each.high)
    ]
    fastest = min(map(doubling, ends))
    # The draws are held to a rough growth rate, and this is the exact one.
    assert min(doubling(with_all_drawn(town(), run)) for run in range(1, 41)) > 0.9 * fastest


@pytest.mark.parametrize(
    ("text", "ends"),
    [("12:18", ("12", "18")), ("85 to 95 %", ("85", "95 %")), ("1e-3–0.5", ("1e-3", "0.5")), ("1e-3", None)],
)
def test_typed_ranges(text, ends):
    assert range_in(text) == ends


@pytest.mark.parametrize(
    ("interval", "text"),
    [
        ((6064, 7, 6838), "6,100 (7 to 6,800)"),
        ((636282, 632726, 639756), "636,000 (633,000 to 640,000)"),
        ((636282, 210726, 939756), "640,000 (210,000 to 940,000)"),
        ((3.4812, 3.4391, 3.5502), "3.48 (3.44 to 3.55)"),
        ((0, 0, 0), "0"),
    ],
)
def test_figures_have_the_digits_that_their_interval_supports(interval, text):
    assert Interval(*interval).text() == text
