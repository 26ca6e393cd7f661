"""Sets earlier forecasts by district beside what came."""

from collections.abc import Mapping

import numpy as np

from epigui.arrays import Array
from epigui.experiments.experiment import Table
from epigui.fitting.districts.outlook import DistrictOutlook, quantile_columns
from epigui.fitting.districts.setting import DistrictSetting
from epigui.fitting.noise import dates_of


def typical_factor(said: Array, reported: Array) -> float:
    """By which they are off: the geometric mean, on 1 + the counts."""
    return float(np.exp(np.abs(np.log1p(said) - np.log1p(reported)).mean()))


def district_backtest(outlook: DistrictOutlook, whole: DistrictSetting, made: Mapping[int, Array]) -> Table:
    """`whole` holds nothing back, and `made` has the quantiles of each forecast, by its weeks before the last."""
    reported = whole.usable[:, whole.has_reports]
    parts = []
    for before, quantiles in made.items():
        for ahead, said in enumerate(outlook.of_districts(quantiles)[:before], 1):
            came = reported[-1 - before + ahead]
            last = reported[-1 - before]
            known = np.isfinite(came + last)
            parts.append(
                {
                    "district": outlook.names[known],
                    "made_on": dates_of(np.full(known.sum(), whole.today - 7 * before), whole.origin),
                    "weeks_ahead": np.full(known.sum(), ahead),
                    "reported": came[known].round().astype(np.int64),
                    "same_as_last_week": last[known].round().astype(np.int64),
                    **quantile_columns(said[known]),
                }
            )
    return {name: np.concatenate([each[name] for each in parts]) for name in (parts[0] if parts else ())}


def district_backtest_text(table: Table) -> str:
    if not table or table["reported"].size == 0:
        return "There are too few weeks of reports to test the districts' forecasts on."
    reported = table["reported"]
    inside = ((table["q05"] <= reported) & (reported <= table["q95"])).mean()
    ours, theirs = (typical_factor(table[name], reported) for name in ("median", "same_as_last_week"))
    return (
        f"Made earlier, with only the reports until then, a district's forecast was typically off by a factor of "
        f'{ours:.2f}, and "the same as last week" by {theirs:.2f}. The 90 % intervals held {100 * inside:.0f} % '
        f"of {reported.size:,} reports."
    )
