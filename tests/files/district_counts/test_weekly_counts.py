import numpy as np

import epigui
from epigui.engine.reported.district_reports import DistrictReports
from epigui.experiments.reported.weekly_counts import WeeklyCounts


def test_daily_totals_are_shown_as_the_new_cases_of_seven_days():
    scenario = epigui.load("abu-dhabi")
    names = scenario.map.district_names[:1]
    totals = 5000 + np.cumsum(np.arange(12.0))[:, None]
    reports = DistrictReports.of(
        totals, kind="cumulative", times=tuple(range(12)), names=names, districts=names
    )
    counts = WeeklyCounts.of(scenario.with_district_reports(reports))
    assert counts.cases.values[0, 0] == 1
    last = counts.report_on(11)
    assert (counts.first[last], counts.cases.values[last, 0]) == (5, sum(range(5, 12)))
    labels = {each.code: each.label for each in counts.cases.swatches}
    assert [labels[code] for code in counts.cases.codes(last)[:2]] == ["30+", "No report"]
