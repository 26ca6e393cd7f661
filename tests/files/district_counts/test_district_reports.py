import datetime

import numpy as np
import pytest

import epigui
from epigui.engine.reported.district_reports import DistrictReports, check_size
from epigui.errors import InputError

NAN = np.nan
DAYS = tuple(datetime.date(2024, 3, day) for day in (1, 2, 3))
REPORTS = DistrictReports.of(
    np.array([[1, NAN, 2, 50], [NAN, 4, 3, 60], [7, 3, 3, 70]]),
    kind="cumulative",
    times=DAYS,
    names=("Nord", "Süd", "South", "Unknown"),
    districts=("North", "South", "South", ""),
)


def test_a_gap_in_running_totals_is_no_report_and_loses_no_case():
    np.testing.assert_equal(REPORTS.new[:, :2].T, [[1, NAN, 6], [NAN, 4, -1]])
    assert REPORTS.total.values == (3, 8, 13)


def test_places_of_one_district_are_added_up():
    np.testing.assert_equal(
        REPORTS.new_in(["South", "West", "North"]).T, [[2, 5, -1], [NAN] * 3, [1, NAN, 6]]
    )


def test_a_period_is_cut_out():
    np.testing.assert_equal(REPORTS.between(DAYS[1], None).values, REPORTS.values[1:])


def test_they_are_saved_in_the_project(tmp_path):
    scenario = epigui.load("abu-dhabi")
    with pytest.raises(InputError, match="not matched"):
        scenario.with_district_reports(REPORTS)
    reports = REPORTS.but(districts=(*scenario.map.district_names[:3], ""))
    epigui.save(scenario.with_district_reports(reports), tmp_path / "a.epigui")
    opened = epigui.load(tmp_path / "a.epigui")
    assert opened.district_reports == reports
    assert opened.cases == reports.total
    assert opened.with_map(None).district_reports is None


def test_damaged_counts_are_refused():
    with pytest.raises(InputError, match="damaged"):
        REPORTS.but(counts=REPORTS.counts[:-12])


def test_the_limit_leaves_room_for_all_counties_for_four_years():
    check_size(3200, 1461)
    with pytest.raises(InputError, match="5,000,000 counts"):
        check_size(3200, 1600)
