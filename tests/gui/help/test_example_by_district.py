"""The example of Italy's provinces: its preset, its file and its tutorial agree."""

import csv

import pytest

import epigui
from epigui.gui.help.examples_menu import EXAMPLES
from epigui.gui.help.manual import read_page


def test_the_preset_holds_the_files_counts():
    reports = epigui.load("covid-italy").district_reports
    totals = dict.fromkeys(reports.names, 0)
    with (EXAMPLES / "covid_2020_italy_provinces.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            totals[row["province"]] += int(row["new_cases"])
    assert list(totals.values()) == reports.cumulative[-1].tolist()


@pytest.mark.slow
def test_the_tutorial_quotes_the_forecast():
    total = epigui.fit(epigui.load("covid-italy")).tables["total"]
    median, low, high = (f"{round(total[each][0], -3):,}" for each in ("median", "q05", "q95"))
    text = " ".join(section.text for section in read_page("tutorials/district-counts.md").sections)
    assert f"about {median} reports, with a 90 % interval of about {low} to {high}" in text
