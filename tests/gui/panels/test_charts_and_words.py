import re

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import epigui
from epigui.experiments.varying.labels import in_labels
from epigui.files.designs import DESIGNS
from epigui.models.registry import all_models
from tests.gui.user import LEFT, NO_KEYS
from tests.support import as_cases, scenario_of

NAME = re.compile(r"[a-z0-9]_[a-z0-9]|\borthogonal\b")


def zoom_in(chart, notches=3):
    at = QPointF(chart.rect().center())
    turn = QPoint(), QPoint(0, 120 * notches), Qt.MouseButton.NoButton, NO_KEYS, Qt.ScrollPhase.NoScrollPhase
    QApplication.sendEvent(chart.viewport(), QWheelEvent(at, chart.mapToGlobal(at), *turn, False))


@pytest.fixture
def small(user):
    scenario = scenario_of("sirs", (20, 30), 25, initial_share=0.02)
    user.load(scenario.but(cases=as_cases(epigui.run(scenario.with_parameters(orthogonal=0.3), seed=5))))


@pytest.mark.usefixtures("small")
def test_a_chart_zooms_pans_and_comes_back(user):
    chart = user.window.results.chart
    user.scrub(15)
    zoom_in(chart)
    low, high = chart.bottom.range
    assert high - low == pytest.approx(25 * 0.8**3)
    middle = chart.rect().center()
    QTest.mousePress(chart.viewport(), LEFT, pos=middle)
    QTest.mouseMove(chart.viewport(), middle - QPoint(30, 0))
    QTest.mouseRelease(chart.viewport(), LEFT, pos=middle - QPoint(30, 0))
    panned = list(chart.bottom.range)
    assert panned[0] > low
    user.scrub(20)
    assert chart.bottom.range == panned
    for way_back in (
        lambda: QTest.mouseDClick(chart.viewport(), LEFT, pos=middle),
        lambda: user.press("Show all"),
        lambda: user.choose(user.window.results.chart_choice, "This run: New"),
    ):
        zoom_in(chart)
        way_back()
        assert (chart.bottom.range, chart.reset.isVisible()) == ([0, 25], False)


@pytest.mark.slow
@pytest.mark.usefixtures("small")
def test_a_new_size_names_the_people_and_offers_city(user):
    user.type(user.window.setup.numbers["rows"], 40)
    assert "from 600 (20 × 30) to 1,200 (40 × 30)" in user.notice
    user.press("Switch to city")
    assert user.scenario.model.name == "city"
    user.unfold()
    user.type(user.window.setup.numbers["rows"], 30)
    assert "number of people" not in user.notice


@pytest.mark.slow
@pytest.mark.usefixtures("small")
@pytest.mark.parametrize(
    ("kind", "setting", "value"),
    [
        ("ensemble", "runs", 5),
        ("sweep", "runs", 2),
        ("sensitivity", "samples", 8),
        ("fit", "simulations", 240),
    ],
)
def test_results_show_no_internal_name(user, kind, setting, value):
    user.show_tab(user.window.tabs, "Experiments")
    tab = user.window.experiments
    user.show_tab(tab.kinds, DESIGNS[kind].title)
    form, view = tab.forms[kind], tab.view
    user.type(form.settings.fields[setting], value)
    if kind == "sweep":
        user.click(form.ranges.rows[0].listed)
        user.type(form.ranges.rows[0].values, "0.1, 700")
        assert "cannot be" in user.notice
        assert not NAME.search(user.notice)
        user.type(form.ranges.rows[0].values, "0.1, 0.15, 0.4")
        user.click(form.ranges.add)
        user.choose(form.ranges.rows[1].variable, "Edges wrap around")
    user.click(tab.start)
    user.wait(lambda: not tab.runner.running and view.idle)
    if kind == "sweep":
        assert tab.experiment.outcome.steps[0].tolist() == [0.1, 0.15, 0.4]
    texts = [view.remarks.text(), view.warnings.text()]
    for _, title in view.shown.choices:
        user.choose(view.choice, title)
        user.wait(lambda: view.idle)
        plot, content = view.figure.chart.plot, view.shown.content
        texts += [title, plot.title, plot.x_label, plot.y_label, *(each.label for each in plot.curves)]
        if isinstance(content, dict):
            texts += [*content, *(str(cell) for column in content.values() for cell in column[:12])]
    assert [each for each in texts if NAME.search(each)] == []


@pytest.mark.parametrize("model", all_models().values())
def test_errors_about_parameters_show_their_labels(model):
    scenario = epigui.Scenario(model, model.parameters())
    for name, declared in scenario.parameters.declarations().items():
        with pytest.raises(epigui.InputError) as caught:
            scenario.with_parameters(**{name: "my_text"})
        assert in_labels(str(caught.value), scenario).startswith(f'{declared.label} cannot be "my_text"')
