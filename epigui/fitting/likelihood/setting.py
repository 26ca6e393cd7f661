"""From a scenario and its reports to a problem, and from a solution back to a scenario."""

import datetime
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epigui.disease.definition import NAMESPACE, Disease, name_beside
from epigui.engine.deterministic import Counted, Deterministic
from epigui.engine.events import MAX_DAYS, Change, Event, Seed, is_dated_change
from epigui.engine.events.ranges import range_among
from epigui.engine.posterior import FITTED_CONTACTS
from epigui.engine.reported.cases import Cases
from epigui.engine.scenario import Scenario
from epigui.engine.shapes import Rectangle, centred_on
from epigui.engine.simulation import Simulation
from epigui.errors import InputError, quoted, unknown_name
from epigui.experiments.agreement import INFECTIONS, Reports, countable_things, counted_columns
from epigui.experiments.experiment import ResultArrays
from epigui.experiments.measures import people_of
from epigui.experiments.variables import REPORTING, Range
from epigui.fitting.forecasting.forecast import MAX_WEEKS_AHEAD
from epigui.fitting.likelihood.first_cases import sturdy_first_cases
from epigui.fitting.likelihood.known_measures import (
    KnownMeasure,
    is_dated,
    known_measures,
    moved,
    strengths_of,
)
from epigui.fitting.likelihood.problem import FitProblem
from epigui.fitting.likelihood.search import Solution
from epigui.fitting.likelihood.unknowns import CONTACTS, FIRST_CASES, START, reporting_unknown, unknowns_of
from epigui.fitting.noise import cleaned_reports
from epigui.fitting.target import tidy
from epigui.fitting.verdict import too_many_cases

KNOWS_MEASURES = "knows measures"
MIN_REPORTS = 4
LONGEST_FIT = 3660
_GENERATIONS_BEFORE_THE_REPORTS = 1.5


def _is_contacts(event: Event) -> bool:
    return is_dated_change(event) and event.parameter == "contacts"


def value_named(scenario: Scenario, name: str) -> str | None:
    """The disease's value that a range of this name varies, if any."""
    keys = scenario.parameters.disease_keys
    bare = name.removeprefix(NAMESPACE)
    return bare if bare in keys and name in (keys[bare], NAMESPACE + bare) else None


@dataclass(frozen=True, eq=False)
class FitSetting:
    scenario: Scenario
    ranges: tuple[Range, ...] = ()
    """In place of the disease's own."""
    knows_measures: bool = True
    """Earlier versions left interventions to real runs and used less of the scenario. Their fits are read so."""
    screened: bool = True
    """Nor did they screen the reports, so their results are for all of them."""

    def as_saved_in(self, arrays: ResultArrays) -> "FitSetting":
        is_recent = KNOWS_MEASURES in arrays
        return replace(self, knows_measures=is_recent, screened=is_recent)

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
    def _generation_days(self) -> float:
        return float(np.nan_to_num(next(iter(self.model.figures().values())).generation_days))

    @property
    def other_infections(self) -> float:
        """How many of the first generation are imported or already ill."""
        place = dict(self._modelled.parameters)
        return float(place["already_ill"] + place["imports"] * max(self._generation_days, 1))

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
        is_given = bool(self._given_changes) or any(is_dated(each.event) for each in self.measures)
        return self.keeps_its_days or is_given

    @cached_property
    def _given_changes(self) -> dict[int, str]:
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
        return None if isinstance(first, int) else (self.has_calendar and self.scenario.start_date) or first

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
        reports = cleaned_reports(cases, self.origin, self.screened, max(self._generation_days, 1))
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
        return min(self._eve, 0) if self.has_calendar and self.other_infections else self._eve

    @property
    def _eve(self) -> int:
        """The day before the first report."""
        return int(min(each.first[0] for each in self.series)) - 1

    @property
    def usual_start(self) -> int:
        """Early enough that the first cases have become a steady stream when the reports begin."""
        if self.keeps_its_days:
            return self.latest_start
        return min(
            self.latest_start, self._eve - round(_GENERATIONS_BEFORE_THE_REPORTS * self._generation_days)
        )

    def _date_of(self, day: int) -> datetime.date | None:
        """Of one of the reports' days. Where seasons matter, day numbers count from the scenario's date."""
        origin = self.origin
        if origin is None and self.disease.has_seasons:
            origin = self.scenario.start_date
        return origin and origin + datetime.timedelta(day)

    def _day_of_year(self, day: int) -> int:
        """Of one of the reports' days. Without dates, the fitted scenario's day 0 is 1 January."""
        if date := self._date_of(day):
            return date.timetuple().tm_yday
        return 1 + day - self._shift(day)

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
            severe = any(self.disease.states[state].role in ("hospital", "dead") for state in each.states)
            label = "Share reported" if len(counted) == 1 else f"Share reported, {cases.name}"
            reporting.append(reporting_unknown(name, label, severe or each.prevalence, given.get(name)))
        last_day = max(each.end for each in self.series)
        strengths = strengths_of(self.measures, given, last_day)
        unknowns, blocks = unknowns_of(self.disease, names, given, self.people, reporting, strengths)
        known = [
            *(names[value] for value in blocks.disease),
            *shares,
            *(each.name for each in strengths.values()),
        ]
        for name, span in given.items():
            if span not in self.ranges:
                continue
            if span.low > span.high or (name in shares and not 0 < span.low <= span.high <= 1):
                raise InputError(f"The range of {name} cannot be {span.low:g} to {span.high:g}. Correct it.")
            if name not in known and not (name in names.values() and span.low == span.high):
                raise InputError(
                    f"The likelihood cannot vary {name} over that range. Choose from {', '.join(known)}, or "
                    "the method abc."
                )
        changes = sorted(day for day in self._given_changes if start < day < last_day)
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

    def _shift(self, start: int) -> int:
        if self.keeps_its_days:
            return 0
        return min(start, 0) if self.has_calendar else start

    def shift_of(self, problem: FitProblem) -> int:
        """A report's day less this is the fitted scenario's day."""
        return self._shift(problem.start)

    def after_fit(self, event: Event, solution: Solution) -> Event:
        """One of any branch's own events: on its date, and with its fitted strength if it has one."""
        problem = solution.problem
        for index, strength in problem.strengths_at(solution.point).items():
            if event == self.measures[index].event:
                event = self.measures[index].at(round(strength, 4))
                break
        return moved(event, -self.shift_of(problem)) if self.has_calendar else event

    def scenario_at(self, solution: Solution, as_modelled: bool = False) -> Scenario:
        """Unless it is `as_modelled`, its first cases come late enough to be many."""
        problem = solution.problem
        point = solution.point
        numbers = problem.numbers_at(point)
        blocks = problem.blocks
        contacts = problem.contacts_at(point)
        shift = self.shift_of(problem)
        values = {NAMESPACE + name: float(f"{numbers[name]:.4g}") for name in blocks.disease}
        if blocks.contacts is not None:
            values[CONTACTS] = float(f"{contacts:.4g}")
        if self.well_mixed:
            values |= {"travel": 1, "already_ill": 0}
        first_day = problem.start - shift
        delay = 0
        people = max(1, round(float(problem.value_at(point, blocks.first_cases))))
        if self.knows_measures and not (as_modelled or self.keeps_its_days or problem.has_other_sources):
            delay, people = sturdy_first_cases(solution, self._generation_days)
        seed = self.first_seed.but(day=first_day + delay, people=people)
        levels = tidy(np.minimum(contacts * np.exp(point[blocks.steps].cumsum()), 100))
        changes = [
            Change(
                name=self._given_changes.get(problem.start + day, FITTED_CONTACTS),
                day=first_day + day,
                parameter="contacts",
                value=level,
            )
            for day, level in zip(problem.changes.tolist(), levels.tolist(), strict=True)
        ]
        cases = [
            each.but(
                reporting_fraction=float(f"{problem.value_at(point, place):.4g}"),
                joined=each.kind == "cumulative",
                times=each.times if each.dated else [day - shift for day in each.table["date"].tolist()],
            )
            for each, place in zip(self.all_cases, blocks.reporting, strict=True)
        ]
        return replace(
            self.scenario.with_parameters(**values),
            events=(seed, *(self.after_fit(each, solution) for each in self.other_events), *changes),
            start_date=self._date_of(shift),
            days=min(first_day + problem.days, MAX_DAYS),
            cases=cases[0],
            more_cases=tuple(cases[1:]),
        )

    def until(self, day: int) -> "FitSetting":
        cases = [each.known_on(day, self.origin) for each in self.all_cases]
        return replace(self, scenario=self.scenario.but(cases=cases[0], more_cases=tuple(cases[1:])))

    def holding_back(self, weeks: int) -> "FitSetting":
        return self.until(self.series[0].end - 7 * weeks) if weeks else self
