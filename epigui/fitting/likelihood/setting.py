"""From a scenario and its reports to the problem that a likelihood fit solves."""

import datetime
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epigui.disease.definition import NAMESPACE, Disease, name_beside
from epigui.engine.deterministic import Counted, Deterministic
from epigui.engine.events import Event, Seed, is_dated_change
from epigui.engine.events.ranges import range_among
from epigui.engine.posterior import FITTED_CONTACTS
from epigui.engine.reported.cases import Cases
from epigui.engine.scenario import Scenario
from epigui.engine.shapes import Rectangle, centred_on
from epigui.engine.simulation import Simulation
from epigui.errors import InputError, quoted, unknown_name
from epigui.experiments.agreement import Reports, countable_things, counted_columns
from epigui.experiments.experiment import ResultArrays
from epigui.experiments.measures import INFECTIONS, people_of
from epigui.experiments.varying.ranges import REPORTING, Range
from epigui.fitting.cleaning import cleaned_reports
from epigui.fitting.forecasting.forecast import MAX_WEEKS_AHEAD
from epigui.fitting.likelihood.known_measures import KnownMeasure, is_dated, known_measures, strengths_of
from epigui.fitting.likelihood.problem import FitProblem
from epigui.fitting.likelihood.unknowns import CONTACTS, FIRST_CASES, START, reporting_unknown, unknowns_of
from epigui.fitting.verdict import too_many_cases

KNOWS_MEASURES = "knows measures"
MIN_REPORTS = 4
LONGEST_FIT = 3660
_GENERATIONS_BEFORE_THE_REPORTS = 1.5


def _is_contacts(event: Event) -> bool:
    return is_dated_change(event) and event.parameter == "contacts"


def value_named(scenario: Scenario, name: str) -> str | None:
    """Finds the disease's value that a range of this name varies, if any."""
    keys = scenario.parameters.disease_keys
    bare = name.removeprefix(NAMESPACE)
    return bare if bare in keys and name in (keys[bare], NAMESPACE + bare) else None


def _check_range(name: str, span: Range, fitted: list[str], is_share: bool, can_be_fixed: bool) -> None:
    if span.low > span.high or (is_share and not 0 < span.low <= span.high <= 1):
        raise InputError(f"The range of {name} cannot be {span.low:g} to {span.high:g}. Correct it.")
    if name not in fitted and not (can_be_fixed and span.low == span.high):
        raise InputError(
            f"The likelihood cannot vary {name} over that range. Choose from {', '.join(fitted)}, or the method abc."
        )


@dataclass(frozen=True, eq=False)
class FitSetting:
    scenario: Scenario
    ranges: tuple[Range, ...] = ()
    """In place of the disease's own."""
    knows_measures: bool = True
    """Version 0.2 left interventions to stochastic runs, and did not screen the reports. Its fits are read so."""

    def as_saved_in(self, arrays: ResultArrays) -> "FitSetting":
        return replace(self, knows_measures=KNOWS_MEASURES in arrays)

    @cached_property
    def disease(self) -> Disease:
        disease = self.scenario.disease
        if disease is None:
            raise InputError(
                f"The {self.scenario.model.name} model has no likelihood. Choose the method abc or network, "
                "or the model city."
            )
        return disease

    @cached_property
    def _modelled(self) -> Scenario:
        """Contacts are at 1, since the fit finds their level. Where it is well mixed, it finds who is ill too."""
        scenario = self.scenario.with_parameters(contacts=1)
        return scenario.with_parameters(already_ill=0) if self.well_mixed else scenario

    @cached_property
    def model(self) -> Deterministic:
        scenario = self._modelled
        world = Simulation(scenario, threads=1).state.world
        return scenario.model.deterministic(replace(world, parameters=scenario.parameters))

    @cached_property
    def generation_days(self) -> float:
        return float(np.nan_to_num(next(iter(self.model.figures().values())).generation_days))

    @property
    def other_infections(self) -> float:
        """How many of the first generation are imported or already ill."""
        place = dict(self._modelled.parameters)
        return float(place["already_ill"] + place["imports"] * max(self.generation_days, 1))

    @cached_property
    def people(self) -> int:
        return int(people_of(self.scenario).sum())

    @cached_property
    def first_seed(self) -> Seed:
        """The one whose size is fitted."""
        seeds = [each for each in self.scenario.events if isinstance(each, Seed) and each.enabled]
        shape = Rectangle(corners=((0.45, 0.45), (0.55, 0.55)))
        place = centred_on(shape, self.scenario.map.most_populous_point) if self.scenario.map else shape
        return min(
            seeds, key=lambda each: each.day, default=Seed(name="First cases", initial=True, shape=place)
        )

    @cached_property
    def other_events(self) -> list[Event]:
        """Changes of contacts are not among them, since the fit finds its own."""
        return [
            each for each in self.scenario.events if each is not self.first_seed and not _is_contacts(each)
        ]

    @property
    def set_contacts(self) -> list[Event]:
        """The changes of contacts that no fit found."""
        return [each for each in self.scenario.events if _is_contacts(each) and each.name != FITTED_CONTACTS]

    @cached_property
    def measures(self) -> tuple[KnownMeasure, ...]:
        """The interventions that the deterministic model carries out."""
        return known_measures(self.scenario) if self.knows_measures else ()

    @cached_property
    def _unmodelled(self) -> list[Event]:
        modelled = [each.event for each in self.measures]
        return [each for each in self.other_events if each.enabled and each not in modelled]

    @property
    def well_mixed(self) -> bool:
        is_even = all(each.covered == 1 for each in self.measures)
        return self.scenario.map is None and not self._unmodelled and is_even

    @property
    def keeps_its_days(self) -> bool:
        """Dated painting ties the first cases to their day. Otherwise the start is the fit's to choose."""
        return any(each.day > 0 for each in self._unmodelled)

    @property
    def has_calendar(self) -> bool:
        """Whether the reports' days are the scenario's, so that its events keep their dates."""
        is_given = bool(self.given_changes) or any(is_dated(each.event) for each in self.measures)
        return self.keeps_its_days or is_given

    @cached_property
    def given_changes(self) -> dict[int, str]:
        """The names of the user's own changes of contacts, by day. The fit finds their sizes."""
        given = self.set_contacts if self.knows_measures else []
        return {each.day: each.name for each in given if each.enabled and each.day > 0}

    @property
    def all_cases(self) -> tuple[Cases, ...]:
        if self.scenario.cases is None:
            raise InputError("There are no reported cases. Import some first.")
        return self.scenario.cases, *self.scenario.more_cases

    @cached_property
    def origin(self) -> datetime.date | None:
        """The date from which the reports' days are counted."""
        if len({each.dated for each in self.all_cases}) > 1:
            raise InputError("Some reports have dates, and others day numbers. Give all of them the same.")
        first = self.all_cases[0].times[0]
        if isinstance(first, int):
            return None
        return (self.scenario.start_date or first) if self.has_calendar else first

    @cached_property
    def series(self) -> tuple[Reports, ...]:
        return tuple(self._checked_counts(each) for each in self.all_cases)

    def _checked_counts(self, cases: Cases) -> Reports:
        if self.keeps_its_days:
            early = int(
                (cases.spans(self.origin)[0] <= self.first_seed.day - (cases.kind == "cumulative")).sum()
            )
            if early == len(cases.times):
                raise InputError(
                    f"All of {quoted(cases.name)} come before the scenario's first case. Set an earlier date of day 0."
                )
            cases = cases.between(cases.times[early], None)
        reports = cleaned_reports(cases, self.origin, self.knows_measures, max(self.generation_days, 1))
        if (usable := int(reports.usable.sum())) < MIN_REPORTS:
            raise InputError(
                f"A fit needs {MIN_REPORTS} reports from the first case on, and {quoted(cases.name)} has "
                f"{usable}. Choose more dates."
            )
        if reports.end - reports.first[0] > LONGEST_FIT:
            raise InputError(
                f"A fit covers at most {LONGEST_FIT:,} days. Pick some on the chart, or with --from and --until."
            )
        total = reports.values.max() if reports.prevalence else (reports.before or 0) + reports.values.sum()
        if total > self.people:
            raise too_many_cases(total, self.people, True)
        return reports

    def counted_by(self, cases: Cases) -> Counted:
        columns = counted_columns(self.scenario, cases)
        prevalence = cases.kind == "prevalence"
        if columns == [INFECTIONS]:
            return Counted((), False)
        names = columns if prevalence else [each.removeprefix("new_") for each in columns]
        if not names or not set(names) <= set(self.disease.state_names):
            known = [
                each
                for each in countable_things(self.scenario, prevalence)
                if each not in self.scenario.model.strains
            ]
            raise unknown_name(f"count of {quoted(self.disease.title)}", cases.counts, known)
        return Counted(tuple(map(self.disease.state_names.index, names)), prevalence)

    @property
    def latest_start(self) -> int:
        if self.keeps_its_days:
            return self.first_seed.day
        # Other sources act from day 0, which events with dates keep from moving later.
        return (
            min(self._day_before_reports, 0)
            if self.has_calendar and self.other_infections
            else self._day_before_reports
        )

    @property
    def _day_before_reports(self) -> int:
        return int(min(each.first[0] for each in self.series)) - 1

    @property
    def usual_start(self) -> int:
        """Early enough that the first cases have become a steady stream when the reports begin."""
        if self.keeps_its_days:
            return self.latest_start
        return min(
            self.latest_start,
            self._day_before_reports - round(_GENERATIONS_BEFORE_THE_REPORTS * self.generation_days),
        )

    def date_of(self, day: int) -> datetime.date | None:
        """Gives that of one of the reports' days. Where seasons matter, day numbers count from the scenario's date."""
        origin = self.origin
        if origin is None and self.disease.has_seasons:
            origin = self.scenario.start_date
        return origin and origin + datetime.timedelta(day)

    def _day_of_year(self, day: int) -> int:
        """Gives that of one of the reports' days. Without dates, the fitted scenario's day 0 is 1 January."""
        if date := self.date_of(day):
            return date.timetuple().tm_yday
        return 1 + day - self.shift(day)

    @property
    def _typed_ranges(self) -> dict[str, Range]:
        """Those that the scenario itself gives to the disease's values, by value."""
        parameters = self.scenario.parameters
        found = {}
        for value, key in parameters.disease_keys.items():
            span = range_among(self.scenario.ranges, key, getattr(parameters, key))
            if self.knows_measures and span and span.low < span.high:
                found[value] = Range(name=key, low=span.low, high=span.high)
        return found

    def problem(self, start: int) -> FitProblem:
        """Sets the problem up with its first cases on that day of the reports."""
        counted = tuple(map(self.counted_by, self.all_cases))
        shares = [REPORTING, *(f"{REPORTING}_{number}" for number in range(2, len(counted) + 1))]
        own = {START, FIRST_CASES, *shares}
        names = {value: name_beside(key, own) for value, key in self.scenario.parameters.disease_keys.items()}
        given = {names[value]: span for value, span in self._typed_ranges.items()}
        for span in self.ranges:
            value = value_named(self.scenario, span.name)
            given[span.name if value is None or span.name in shares else names[value]] = span
        reporting = []
        for name, cases, each in zip(shares, self.all_cases, counted, strict=True):
            label = "Share reported" if len(counted) == 1 else f"Share reported, {cases.name}"
            reporting.append(reporting_unknown(name, label, self.disease, each, given.get(name)))
        last_day = max(each.end for each in self.series)
        strengths = strengths_of(self.measures, given, last_day)
        unknowns, blocks = unknowns_of(self.disease, names, given, self.people, reporting, strengths)
        fitted = [
            *(names[value] for value in blocks.disease),
            *shares,
            *(each.name for each in strengths.values()),
        ]
        for name, span in given.items():
            if span in self.ranges:
                _check_range(name, span, fitted, is_share=name in shares, can_be_fixed=name in names.values())
        changes = sorted(day for day in self.given_changes if start < day < last_day)
        return FitProblem(
            disease=self.disease,
            model=self.model.starting_later(self._day_of_year(start) - self.scenario.first_day_of_year),
            people=float(self.people),
            series=self.series,
            counted=counted,
            unknowns=unknowns,
            blocks=blocks,
            has_other_sources=self.other_infections > 0,
            start=start,
            days=last_day - start + 7 * MAX_WEEKS_AHEAD,
            contacts=dict(self.scenario.parameters)[CONTACTS],
            measures=self.measures,
            changes=np.array(changes, np.int64) - start,
            given_changes=tuple(changes),
        )

    def shift(self, start: int) -> int:
        """Gives what to take from a report's day for the fitted scenario's, if the first cases come on that day."""
        if self.keeps_its_days:
            return 0
        return min(start, 0) if self.has_calendar else start

    def until(self, day: int) -> "FitSetting":
        cases = [each.known_on(day, self.origin) for each in self.all_cases]
        return replace(self, scenario=self.scenario.but(cases=cases[0], more_cases=tuple(cases[1:])))

    def holding_back(self, weeks: int) -> "FitSetting":
        return self.until(self.series[0].end - 7 * weeks) if weeks else self
