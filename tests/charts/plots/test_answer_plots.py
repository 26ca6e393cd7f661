"""The answer's charts, maps and tables say what its runs say."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter

import epigui
from epigui.charts.export.answer_maps import answer_maps
from epigui.charts.maps.map_painter import MapPainter, legend_entries
from epigui.charts.plots.answer_plots import answer_charts, answer_plot, branch_stripes, branch_style
from epigui.charts.plots.day_map import chance_map
from epigui.charts.theme import LIGHT, branch_colour
from epigui.engine.display import QUIET_CODE
from epigui.experiments.answer.table import FigureRow, main_groups, peak_groups
from epigui.experiments.statistics import Interval
from tests.fitting.outbreak_reports import town
from tests.support import box, lively


@pytest.fixture(scope="module")
def split():
    """From one first case, about half of the runs die out."""
    first_case = epigui.Seed(shape=box((10, 10), 4, 4, 6, 6), people=1)
    scenario = town("covid", people=20_000).but(days=400, events=(first_case,), beds=50)
    answer = epigui.report(scenario, [epigui.intervention("lockdown", day=40, days=60)], runs=60)
    assert answer.baseline.is_split
    return answer


def rows_under(groups, title):
    return {row.label: row.figures for group in groups if group.title == title for row in group.rows}


def with_beds(answer, beds):
    project = answer.project.everywhere(lambda each: each.but(beds=beds))
    return replace(answer, paired=replace(answer.paired, project=project))


def test_where_runs_split_the_chart_and_the_table_take_the_first_branchs_large_outbreaks(split):
    large = split.baseline.is_large
    plot = answer_plot(split, "infections")
    figures = rows_under(main_groups(split), 'Where "Baseline" is large')["Infections"]
    bands = [each for each in plot.curves if each.low is not None and each.x.size]
    assert f"{large.sum()} of 60 runs" in plot.title
    for index, branch in enumerate(split.branches):
        median = next(each for each in plot.curves if each.label == branch.name)
        assert (median.colour, bands[index].colour) == (branch_colour(index),) * 2
        assert figures[index] == (round(median.y[-1]), bands[index].low[-1], bands[index].y[-1])
        assert figures[index].estimate == round(np.median(branch.sizes[large]))
        assert median.y[int(plot.x_range[1])] >= 0.99 * median.y[-1]


def test_a_dot_marks_the_tables_peak(split):
    plot = answer_plot(split, "hospital")
    peak = rows_under(peak_groups(split), 'Where "Baseline" is large')["Most in hospital at once"][0]
    dot = next(each for each in plot.curves if each.style == "dots")
    assert round(dot.y[0]) == peak.estimate


@pytest.mark.parametrize("key", ["ill", "hospital"])
def test_where_runs_peak_on_different_days_the_line_is_a_run_with_a_typical_peak(split, key):
    plot = answer_plot(split, key)
    runs = split.baseline.daily[key][split.baseline.is_large]
    line = next(each for each in plot.curves if each.label == "Baseline")
    low, high = np.quantile(runs.max(axis=1), (0.35, 0.65))
    assert np.median(runs, axis=0).max() < low <= line.y.max() <= high
    assert (runs == line.y).all(axis=1).any()
    assert "Median peak (each line is a typical run)" in [each.label for each in plot.curves]


def test_a_what_if_that_seldom_takes_off_has_no_peak_marked(split):
    first = split.baseline.scenario.but(days=150)
    sure = first.with_events(first.events[0].but(people=30))
    seldom = first.with_parameters(contacts=0.8)
    answer = epigui.report({"Sure": sure, "Seldom": seldom}, runs=40, uncertainty="chance")
    assert 0.05 < answer.branches[1].is_large.mean() < 0.5
    dots = [each.y[0] for each in answer_plot(answer, "ill").curves if each.style == "dots" and each.y.size]
    assert dots == [pytest.approx(answer.baseline.figure("peak_ill").estimate, abs=0.5)]


def test_where_runs_peak_together_the_line_is_their_median():
    answer = epigui.report(lively("seiqrv", initial_share=0.2), runs=10)
    line = next(each for each in answer_plot(answer, "ill").curves if each.label == "Median")
    np.testing.assert_equal(line.y, np.median(answer.baseline.daily["ill"], axis=0))


def test_the_beds_are_a_line_unless_that_would_flatten_the_curves(split):
    near = answer_plot(split, "hospital")
    far = answer_plot(with_beds(split, 100_000), "hospital")
    assert (near.curves[-1].label, set(near.curves[-1].y)) == ("Beds: 50", {50})
    assert far.curves[-1].label == "Beds: 100,000, far above the chart"
    assert far.y_limits == near.y_limits
    chance = rows_under(peak_groups(split), "In all 60 runs")["Chance of too few beds"][0]
    assert chance.estimate == (split.baseline.values("peak_hospital") > 50).mean() > 0


def test_a_long_outbreaks_new_infections_are_weekly_means(split):
    plot = answer_plot(split, "new_infections")
    week = split.baseline.daily["new_infections"][split.baseline.is_large, 77:84]
    assert "7-day mean" in plot.y_label
    assert next(each for each in plot.curves if each.label == "Baseline").y[80] in week.mean(axis=1)
    assert plot.curves[0].y[80] == np.quantile(week.mean(axis=1), 0.95, method="nearest")


def test_a_model_in_which_nobody_dies_has_no_chart_of_deaths():
    deathless = lively("seiqrv", initial_share=0.05, d1=0, d2=0)
    assert "deaths" not in answer_charts(epigui.report(deathless, runs=10))
    assert "deaths" in answer_charts(epigui.report(deathless.with_parameters(d1=0.2), runs=10))


def test_four_branches_differ_without_their_colours():
    assert len({branch_style(index) for index in range(4)}) == 4
    assert len({branch_stripes(index) for index in range(4)}) == 4


def test_each_chance_of_arrival_is_drawn_in_the_class_that_names_it():
    scenario = lively("sirs", (4, 4))
    snapshot = chance_map(scenario, np.resize([0, 0.01, 0.05, 0.24, 0.25, 0.5, 0.75, 1], (4, 4)))
    labels = {each.code: each.label for each in snapshot.layer.swatches}
    assert [labels[code] for code in snapshot.codes.flat[:8]] == [
        *("In no run", "Under 5 %", "5–25 %", "5–25 %"),
        *("25–50 %", "50–75 %", "75 % or more", "75 % or more"),
    ]


def test_the_legend_has_the_colour_of_a_cell_through_which_the_land_shows(qapp):
    scenario = epigui.load("abu-dhabi")
    snapshot = chance_map(scenario, np.full(scenario.shape, 0.6))
    entry = next(each for each in legend_entries(snapshot, LIGHT) if each.label == "50–75 %")
    image = QImage(100, 100, QImage.Format.Format_RGB32)
    image.fill(QColor(LIGHT.land))
    with QPainter(image) as painter:
        MapPainter(snapshot, LIGHT, QRectF(image.rect()), QRectF(image.rect())).paint_cells(painter)
    assert image.pixelColor(50, 50).getRgb() == pytest.approx(QColor(entry.colour).getRgb(), abs=1)


def test_the_day_of_arrival_is_left_out_where_few_runs_arrive():
    seed = epigui.Seed(shape=box((21, 21), 10, 10, 11, 11))
    answer = epigui.report(lively("sirs", (21, 21), 6, [seed], orthogonal=0.4, diagonal=0.1), runs=60)
    chance = answer.baseline.chance_of_arrival
    codes = answer_maps(answer, "day_of_arrival").panels[0][1].codes
    assert ((chance > 0) & (chance < 0.05)).any()
    np.testing.assert_equal(codes == QUIET_CODE, chance < 0.05)


def test_a_cost_that_hardly_varies_is_not_given_to_its_last_digit():
    cost = Interval(4_143_311_900.0, 4_143_311_020.0, 4_143_311_980.0)
    assert FigureRow("person_days_restricted", "", [cost]).texts() == [("4,140,000,000", "")]


def test_the_first_cases_are_not_marked_as_a_peak(split):
    first = split.baseline.scenario.but(days=30).with_parameters(contacts=0.05)
    answer = epigui.report(first.but(events=(first.events[0].but(people=30),)), runs=10, uncertainty="chance")
    assert answer.baseline.daily["new_infections"][:, 0].min() == 30
    assert not [each for each in answer_plot(answer, "new_infections").curves if each.style == "dots"]
