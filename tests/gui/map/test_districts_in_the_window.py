"""Districts as a user meets them."""

import numpy as np
import pytest

import epigui
from epigui.engine.shapes import District


@pytest.mark.slow
def test_one_click_seeds_a_district_whose_curve_and_table_follow(user, tmp_path):
    user.load(epigui.load("city").with_map(epigui.load_map("abu-dhabi")).but(events=(), days=40))
    districts, results = user.scenario.terrain().districts, user.window.results
    user.scrub(10)
    user.key("s")
    user.pick(user.window.map.settings.shape, "District")
    user.drag((1, 1))
    assert user.scenario.events == ()
    user.drag(divmod(int(districts.cells_of("Musaffah")[20]), user.scenario.columns))
    user.settle()
    assert user.scenario.events[0].shape == District(name="Musaffah")
    user.scrub(30)
    user.choose(results.chart_choice, "By district")
    user.settle()
    user.choose(results.district, "Musaffah")
    user.scrub(20)
    expected = epigui.run(user.scenario).district_cases()
    own = expected.new[:, expected.names.index("Musaffah")]
    assert own[10] > 0
    np.testing.assert_equal(results.chart.plot.curves[-1].y, own[:21])
    user.answering(lambda: user.menu("Export infections by district as CSV"), tmp_path / "by.csv")
    assert len((tmp_path / "by.csv").read_text().splitlines()) == 1 + 41 * len(districts.names)
    user.choose(results.chart_choice, "By district, as a table")
    user.settle()
    table = results.table.model()
    people = [table.index(row, table.columnCount() - 1).data() for row in range(table.rowCount())]
    most = max(int(each.replace(",", "")) for each in people)
    assert most > 10_000
    assert f"{most:,}" in people
