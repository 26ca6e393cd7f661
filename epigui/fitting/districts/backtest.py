"""Sets earlier forecasts by district beside what was then reported."""

from collections.abc import Mapping

import numpy as np

from epigui.arrays import Array
from epigui.experiments.experiment import Table
from epigui.fitting.dates import dates_of
from epigui.fitting.districts.outlook import DistrictOutlook
from epigui.fitting.districts.setting import DistrictSetting
from epigui.fitting.forecasting.backtest import error_factor
from epigui.fitting.forecasting.quantiles import quantile_columns


def district_backtest(outlook: DistrictOutlook, whole: DistrictSetting, made: Mapping[int, Array]) -> Table:
    """`whole` holds nothing back, and `made` has the quantiles of each forecast, by its weeks before the last."""
    reported = whole.usable[:, whole.has_reports]
    parts = []
    for before, quantiles in made.items():
        for ahead, predicted in enumerate(outlook.of_districts(quantiles)[:before], 1):
            observed = reported[-1 - before + ahead]
            last = reported[-1 - before]
            known = np.isfinite(observed + last)
            parts.append(
                {
                    "district": outlook.names[known],
                    "made_on": dates_of(np.full(known.sum(), whole.today - 7 * before), whole.origin),
                    "weeks_ahead": np.full(known.sum(), ahead),
                    "reported": observed[known].round().astype(np.int64),
                    "same_as_last_week": last[known].round().astype(np.int64),
                    **quantile_columns(predicted[known]),
                }
            )
    return {name: np.concatenate([each[name] for each in parts]) for name in (parts[0] if parts else ())}


def district_backtest_text(table: Table) -> str:
    if not table or table["reported"].size == 0:
        return "There are too few weeks of reports to test the districts' forecasts on."
    reported = table["reported"]
    inside = ((table["q05"] <= reported) & (reported <= table["q95"])).mean()
    ours, theirs = (error_factor(table[name], reported) for name in ("median", "same_as_last_week"))
    return (
        f"Made earlier, with only the reports until then, a district's forecast was typically off by a factor of "
        f'{ours:.2f}, and "the same as last week" by {theirs:.2f}. The 90 % intervals held {100 * inside:.0f} % '
        f"of {reported.size:,} reports."
    )
