"""From a scenario and its reports by district to weekly counts, and the model that is to follow them."""

import datetime
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epigui.arrays import Array, significant
from epigui.disease.definition import Disease
from epigui.engine.deterministic import Counted, DistrictModel, StrainFigures
from epigui.engine.events import Block, Erase, Event, Pathway, Population
from epigui.engine.reported.cases import Cases
from epigui.engine.reported.district_reports import LEFT_OUT, DistrictReports
from epigui.engine.scenario import Scenario
from epigui.engine.terrain import ONE_CELL
from epigui.engine.world import World
from epigui.errors import InputError, quoted
from epigui.experiments.agreement import counting
from epigui.experiments.measures import people_of
from epigui.experiments.varying.ranges import REPORTING, Range
from epigui.fitting.districts.geography import Geography
from epigui.fitting.likelihood.setting import FitSetting
from epigui.fitting.likelihood.unknowns import Unknown, reporting_unknown

MAX_DISTRICTS = 5000
MAX_DISTRICT_WEEKS = 500_000
MIN_WEEKS = 3
WEEKS_TO_SETTLE = 4
"""The model runs for so long before the first week, so that its infected are at all stages."""
_LONGEST_REPORT = 8
_CELLS_A_DISTRICT = 25
_MAX_CELLS = 40_000
_DAYS_OF_A_COURSE = 150
_MAX_INFECTED = 0.7
"""Of a district's susceptible. The share reported is taken to be high enough to keep nearly all below this."""


def shapes_ground(event: Event) -> bool:
    return isinstance(event, Block | Pathway | Population | Erase)


def is_their_sum(scenario: Scenario) -> bool:
    """Whether its single series is the sum of its reports by district, on all their dates or some."""
    reports = scenario.district_reports
    if reports is None or scenario.cases is None:
        return reports is not None
    total = reports.total
    known = dict(zip(total.times, total.values, strict=True))
    return tuple(map(known.get, scenario.cases.times)) == scenario.cases.values


def _by_week(new: Array, first: Array, last: Array) -> Array:
    """Sums them by week and district, up to the last day. A report is spread over its days. NaN for no report."""
    weeks = (int(last[-1] - first[0]) + 1) // 7
    start = int(last[-1]) + 1 - 7 * weeks
    sums = np.zeros((weeks, new.shape[1]))
    is_known = np.zeros(sums.shape, np.bool_)
    for counts, begin, end in zip(new, (first - start).tolist(), (last - start).tolist(), strict=True):
        for week in range(max(begin // 7, 0), end // 7 + 1):
            days = min(end, 7 * week + 6) - max(begin, 7 * week) + 1
            sums[week] += np.nan_to_num(counts) * days / (end - begin + 1)
            is_known[week] |= np.isfinite(counts)
    return np.where(is_known, sums, np.nan)


@dataclass(frozen=True, eq=False)
class DistrictSetting:
    scenario: Scenario
    ranges: tuple[Range, ...] = ()
    hold_back: int = 0

    @cached_property
    def reports(self) -> DistrictReports:
        scenario = self.scenario
        reports = scenario.district_reports
        if reports is None:
            raise InputError(
                "There are no reported cases by district. Import some first, or add --by COLUMN."
            )
        if scenario.model.disease is None:
            raise InputError(
                f"The {scenario.model.name} model cannot be fitted by district. Use the model city."
            )
        if not reports.districts or not any(self.districts):
            raise InputError("The reports are not matched to a map's districts. Import them on their map.")
        if lost := sorted(set(reports.districts) - {LEFT_OUT, *self.districts}):
            raise InputError(
                f"The reports are for {quoted(lost[0])}, which this map does not have. Import them again on this map."
            )
        picked = scenario.cases if scenario.cases and is_their_sum(scenario) else None
        return reports.between(picked.times[0], picked.times[-1]) if picked else reports

    @cached_property
    def disease(self) -> Disease:
        """There is one, once `reports` has been checked."""
        assert self.scenario.disease is not None
        return self.scenario.disease

    @property
    def districts(self) -> tuple[str, ...]:
        return self.scenario.map.district_names if self.scenario.map else ()

    @cached_property
    def names(self) -> list[str]:
        """The file's own, for each district. It is empty for one without reports."""
        own: dict[str, list[str]] = {name: [] for name in (*self.districts, LEFT_OUT)}
        for name, district in zip(self.reports.names, self.reports.districts, strict=True):
            own[district].append(name)
        return [" + ".join(own[name]) for name in self.districts]

    @property
    def origin(self) -> datetime.date | None:
        """The date from which the reports' days are counted."""
        first = self.reports.times[0]
        return None if isinstance(first, int) else first

    def date_of(self, day: int) -> datetime.date | None:
        return self.origin and self.origin + datetime.timedelta(day)

    @cached_property
    def _new_reports(self) -> tuple[Array, Array, Array]:
        """New cases by report and district, and each report's first and last day."""
        reports = self.reports
        first, last = reports.spans(self.origin)
        weeks = int(last[-1] - first[0]) // 7
        if len(self.districts) > MAX_DISTRICTS or len(self.districts) * weeks > MAX_DISTRICT_WEEKS:
            raise InputError(
                f"There are {len(self.districts):,} districts and {weeks:,} weeks, and a fit by district takes at "
                f"most {MAX_DISTRICTS:,} districts and {MAX_DISTRICT_WEEKS:,} weekly counts. Use a smaller map, or "
                "pick fewer dates (--from and --until)."
            )
        new = reports.new_in(self.districts)
        if (
            reports.kind == "cumulative" and len(new) > 1
        ):  # The first total holds all that observed before it.
            first = last[:-1] + 1
            last = last[1:]
            new = new[1:]
        if np.median(last - first) >= _LONGEST_REPORT:
            raise InputError(
                "A fit by district needs daily or weekly reports, and these cover longer times. Fit their sum instead."
            )
        return new, first, last

    @cached_property
    def _all_weeks(self) -> Array:
        return _by_week(*self._new_reports)

    @cached_property
    def counts(self) -> Array:
        """By week and district, from the first week with a case. Corrections are negative, and gaps NaN."""
        weeks = self._all_weeks[: max(len(self._all_weeks) - self.hold_back, 0)]
        weeks = weeks[(np.cumsum((weeks > 0).any(axis=1)) > 0)]
        if len(weeks) < MIN_WEEKS:
            cure = "Hold back fewer" if self.hold_back else "Choose more dates, or fit their sum instead"
            raise InputError(
                f"A fit by district needs {MIN_WEEKS} weeks of reports from the first case on, and has "
                f"{len(weeks)}. {cure}."
            )
        return np.asarray(weeks)

    @cached_property
    def lacks_days(self) -> Array:
        """As `counts`: whether the district reported on only some of the week's days."""
        new, first, last = self._new_reports
        is_counted = np.isfinite(new)
        if self.reports.kind == "cumulative":  # A later total makes up for a gap.
            is_counted = np.logical_or.accumulate(is_counted[::-1])[::-1]
        days = _by_week(is_counted * (last - first + 1.0)[:, None], first, last)
        days = days[: len(days) - self.hold_back][-len(self.counts) :]
        return np.asarray((days.round() < 7) & np.isfinite(self.counts))

    @cached_property
    def usable(self) -> Array:
        """As `counts`, without the corrections, which hide that week's cases."""
        return np.where(self.counts >= 0, self.counts, np.nan)

    @cached_property
    def today(self) -> int:
        """The last day that is fitted."""
        return int(self.reports.spans(self.origin)[1][-1]) - 7 * self.hold_back

    @property
    def ends(self) -> Array:
        """The last day of each week of `counts`."""
        return self.today - 7 * np.arange(len(self.counts))[::-1]

    @cached_property
    def total(self) -> Cases:
        """The reports' sum, which knows what they count."""
        total = self.reports.total
        known = self.scenario.cases
        return total.but(counts=known.counts) if known else counting(self.scenario, total, None)

    @cached_property
    def counted(self) -> Counted:
        return FitSetting(self.scenario).counted_by(self.total)

    @cached_property
    def placed(self) -> Scenario:
        """On a grid that gives a district many cells, with a reach so short that travel alone links districts."""
        scenario = self.scenario
        assert scenario.map is not None
        cells = scenario.rows * scenario.columns
        wanted = _CELLS_A_DISTRICT * len(self.districts) * cells / max(scenario.terrain().open_count, 1)
        if min(wanted, _MAX_CELLS) > 1.2 * cells:
            rows, columns = scenario.map.grid_for(min(wanted, _MAX_CELLS))
            scenario = scenario.but(rows=rows, columns=columns)
        shortest = significant(0.53 * max(scenario.terrain().cell_kilometres), 2)
        return scenario.with_parameters(reach=max(shortest, 0.001))

    @cached_property
    def geography(self) -> Geography:
        bare = self.placed.but(events=tuple(each for each in self.placed.events if shapes_ground(each)))
        return Geography.of(bare.terrain(), people_of(bare))

    @cached_property
    def has_reports(self) -> Array:
        return np.array([bool(name) for name in self.names])

    @cached_property
    def is_unreached(self) -> Array:
        """By district: it has reported, and never a case, even before the dates that are fitted."""
        assert self.scenario.district_reports is not None
        reports = self.scenario.district_reports
        new = reports.new_in(self.districts)[reports.spans(self.origin)[1] <= self.today]
        return np.asarray(np.isfinite(new).any(axis=0) & ~(new > 0).any(axis=0))

    def check(self) -> None:
        """Raises `InputError` for anything that would stop the fit. The limits of size come first."""
        if self.counts.size and not self.strain.generation_days > 0:
            raise InputError("Nobody passes this disease on, so it cannot be fitted. Choose another.")
        if self.fraction <= 0:
            raise InputError("The share reported cannot be 0. Give a higher one.")

    def holding_back(self, weeks: int) -> "DistrictSetting":
        return replace(self, hold_back=weeks)

    def model_for(self, people: Array) -> DistrictModel:
        scenario = self.scenario
        start = self.date_of(self.today - 7 * (len(self.counts) + WEEKS_TO_SETTLE))
        world = World(
            parameters=scenario.parameters,
            terrain=ONE_CELL,
            ages=scenario.ages,
            first_day_of_year=start.timetuple().tm_yday if start else 1,
        )
        return scenario.model.by_district(world, people, self.counted)

    @cached_property
    def strain(self) -> StrainFigures:
        world = World(self.scenario.parameters, ONE_CELL)
        return next(iter(self.scenario.model.deterministic(world).figures().values()))

    @cached_property
    def share_counted(self) -> float:
        """Of the infected, those who come to be what the reports count."""
        model = self.model_for(np.full((1, 1), 1e9))
        model.seed(np.ones((1, 1)))
        share = sum(model.advance(np.zeros_like).item() for _ in range(_DAYS_OF_A_COURSE))
        # A seed's own people do not count as entering their first state.
        return float(share) if share > 1e-4 or not self._counts_seeds else 1.0

    @property
    def _counts_seeds(self) -> bool:
        entry = next(iter(self.disease.strains[0].entry))
        return not self.counted.states or self.disease.state_names.index(entry) in self.counted.states

    @cached_property
    def lowest_fraction(self) -> float:
        """With a smaller share reported, the worst-hit districts would have run out of susceptible people."""
        susceptible = self.model_for(self.geography.people[None]).susceptible()[0]
        reported = np.nansum(self.usable, axis=0)
        if self.share_counted * susceptible.sum() < reported.sum():
            raise InputError(
                f"The reports come to {reported.sum():,.0f} cases, and this disease can give only "
                f"{self.share_counted * susceptible.sum():,.0f} among these {self.geography.people.sum():,.0f} "
                "people. Check the disease, the map's people and what the reports count, or pick fewer dates."
            )
        shares = reported / np.maximum(self.share_counted * susceptible, 1e-9)
        return min(float(np.quantile(shares, 0.95)) / _MAX_INFECTED, 1)

    @cached_property
    def reporting(self) -> Unknown:
        """What is assumed of the share reported. With contacts free to change, the reports cannot tell it."""
        span = self.given.get(REPORTING)
        return reporting_unknown(REPORTING, "Share reported", self.disease, self.counted, span)

    @cached_property
    def given(self) -> dict[str, Range]:
        """The user's own ranges, by name."""
        for span in self.ranges:
            is_sound = {REPORTING: 0 < span.low <= span.high <= 1, "travel": 0 <= span.low < span.high <= 1}
            if not is_sound.get(span.name):
                raise InputError(
                    f"A fit by district cannot vary {span.name} from {span.low:g} to {span.high:g}. It takes only "
                    f"ranges for {REPORTING} and travel, within 0 to 1. Set the other values as you want them."
                )
        return {span.name: span for span in self.ranges}

    @property
    def travel_range(self) -> tuple[float, float]:
        """By default the model's usual one. Left free, travel would stand for all that makes neighbours alike."""
        given = self.given.get("travel")
        return (given.low, given.high) if given else self.scenario.model.usual_ranges["travel"]

    @cached_property
    def fraction(self) -> float:
        """The share reported that the fit assumes."""
        lowest = self.lowest_fraction  # It refuses more reports than people, even if the share is given.
        fraction = self.reporting.usual if REPORTING in self.given else max(self.reporting.usual, lowest)
        return significant(fraction, 2)
