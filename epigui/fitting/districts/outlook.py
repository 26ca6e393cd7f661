"""The forecast of each district, as tables and in words."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epigui.arrays import Array
from epigui.engine.district_cases import rates_of
from epigui.experiments.experiment import ResultArrays, Table
from epigui.experiments.statistics import Interval
from epigui.fitting.dates import dates_of
from epigui.fitting.districts.noise import NegativeBinomial
from epigui.fitting.districts.setting import DistrictSetting
from epigui.fitting.forecasting.quantiles import quantile_columns

_SLIGHT_CHANCE = 0.01
_NAMED = 3


def chance_in_words(chance: float) -> str:
    if chance < _SLIGHT_CHANCE:
        return "under 1 %"
    return "over 99 %" if chance > 0.99 else f"{100 * chance:.0f} %"


def _rows(table: Table, kept: Array, order: str, columns: tuple[str, ...]) -> Table:
    """Those columns of the kept rows, with the highest of `order` first, and among equals the largest forecast."""
    rows = np.flatnonzero(kept)
    rows = rows[np.lexsort((-table["median"][rows], -table[order][rows]))]
    return {name: table[name][rows] for name in columns}


@dataclass(frozen=True, eq=False)
class DistrictOutlook:
    """Its tables have the districts that the reports name, under the file's own names."""

    setting: DistrictSetting
    arrays: ResultArrays
    weeks: int

    @property
    def names(self) -> Array:
        return np.asarray(np.array(self.setting.names, object)[self.setting.has_reports])

    def of_districts(self, quantiles: Array) -> Array:
        """By week ahead, district with reports, and level."""
        return np.asarray(quantiles[: self.weeks, :-1][:, self.setting.has_reports])

    @property
    def ends(self) -> Array:
        return dates_of(self.setting.today + 7 * np.arange(1, self.weeks + 1), self.setting.origin)

    @cached_property
    def forecast(self) -> Table:
        return {
            "district": self.names.repeat(self.weeks),
            "week_ending": np.tile(self.ends, self.names.size),
            **quantile_columns(self.of_districts(self.arrays["quantiles"]).swapaxes(0, 1)),
        }

    @cached_property
    def next_week(self) -> Table:
        """A rise is beyond last week's count and its smoothed level too, so that a late report makes none."""
        setting = self.setting
        own = setting.has_reports
        expected = self.arrays["ahead"][0, own]
        noise = NegativeBinomial(*self.arrays["scatter"][0])
        last = setting.counts[-1, own]
        people = setting.geography.people[own]
        columns = quantile_columns(self.of_districts(self.arrays["quantiles"])[0])
        first = noise.chance_above(np.zeros(expected.size), expected)
        rise = noise.chance_above(np.fmax(last, self.arrays["level"][own]), expected)
        return {
            "district": self.names,
            "people": people.astype(np.int64),
            "last_week": last.round(),
            "week_ending": self.ends[:1].repeat(expected.size),
            **columns,
            "median_per_100000": rates_of(columns["median"], people).round(1),
            "chance_of_rise": rise.round(2),
            "chance_of_first_case": np.where(setting.is_unreached[own], first.round(3), np.nan),
        }

    @cached_property
    def rising(self) -> Table:
        table = self.next_week
        columns = ("district", "last_week", "median", "q05", "q95", "chance_of_rise")
        return _rows(table, table["chance_of_rise"] > 0.5, "chance_of_rise", columns)

    @cached_property
    def first_cases(self) -> Table:
        table = self.next_week
        order = "chance_of_first_case"
        return _rows(table, np.isfinite(table[order]), order, ("district", "people", order))

    @property
    def rising_in_words(self) -> Table:
        table = self.rising
        coming = zip(table["median"].tolist(), table["q05"].tolist(), table["q95"].tolist(), strict=True)
        columns = {
            "Rising": table["district"],
            "Last week": ["no report" if np.isnan(each) else f"{each:,.0f}" for each in table["last_week"]],
            "Next week (90 %)": [Interval(*each).text() for each in coming],
            "Chance": list(map(chance_in_words, table["chance_of_rise"])),
        }
        return {name: np.array(column, object) for name, column in columns.items()}

    @property
    def first_cases_in_words(self) -> Table:
        table = self.first_cases
        columns = {
            "No case yet": table["district"],
            "People": [f"{each:,}" for each in table["people"]],
            "Chance next week": list(map(chance_in_words, table["chance_of_first_case"])),
        }
        return {name: np.array(column, object) for name, column in columns.items()}

    def rising_text(self) -> str:
        rising = self.rising
        count = rising["district"].size
        if count == 0:
            return f"None of the {self.names.size:,} districts is more likely than not to rise next week."
        named = []
        for row in range(min(count, _NAMED)):
            last = rising["last_week"][row]
            start = "" if np.isnan(last) else f"from {last:,.0f} "
            coming = Interval(*(rising[name][row].item() for name in ("median", "q05", "q95")))
            named.append(f"{rising['district'][row]} {start}to {coming.text(level='' if row else '90 %: ')}")
        lead = f"{count:,} of {self.names.size:,} districts {'is' if count == 1 else 'are'} likely to rise next week"
        return f"{lead}{', most surely' if count > _NAMED else ':'} {'; '.join(named)}."

    def first_cases_text(self) -> str:
        """It is empty once every district has had a case."""
        table = self.first_cases
        count = table["district"].size
        if count == 0:
            return ""
        lead = f"{count:,} {'district has' if count == 1 else 'districts have'} reported no case yet."
        if count > 1 and table["chance_of_first_case"].max() < _SLIGHT_CHANCE:
            return f"{lead} In each, the chance of a first one next week is {chance_in_words(0)}."
        likeliest = zip(table["district"][:_NAMED], table["chance_of_first_case"], strict=False)
        named = "; ".join(f"{name} {chance_in_words(chance)}" for name, chance in likeliest)
        return f"{lead} The chance of a first one next week is{' highest in' if count > _NAMED else ':'} {named}."
