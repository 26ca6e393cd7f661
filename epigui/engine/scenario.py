"""A scenario: all that a run depends on."""

import datetime
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from pydantic import Field

from epigui.arrays import significant
from epigui.disease.definition import NAMESPACE, Disease
from epigui.disease.place_defaults import (
    IMMUNE_SHARE,
    estimated_immunity,
    usual_ages,
    usual_bed_rate,
    with_estimated_immunity,
)
from epigui.engine.events import LONGEST_NAME, MAX_DAYS, Change, Event, Seed, is_dated_change, trigger_of
from epigui.engine.events.intervention import Intervention
from epigui.engine.events.ranges import ValueRange, replacing, value_within
from epigui.engine.model import Model
from epigui.engine.parameters import Parameters
from epigui.engine.policies.counts import watchable
from epigui.engine.posterior import PosteriorValue
from epigui.engine.reported.cases import Cases
from epigui.engine.reported.district_reports import DistrictReports
from epigui.engine.shapes import Point, centred_on
from epigui.engine.terrain import Map, Terrain
from epigui.errors import InputError, check_whole, quoted, unknown_name
from epigui.people.ages import USUAL_GROUPS, Ages
from epigui.people.countries import Nation, all_nations
from epigui.records import Record

SHORTEST_SIDE = 3
LONGEST_SIDE = 16_384
LARGEST_SEED = 2**63 - 1
MAX_EVENTS = 10_000
MAX_SERIES = 8
MAX_BEDS = 10**10
_FIRST_CASES = 50


def usual_first_cases(disease: Disease | None) -> int:
    """How many a new outbreak starts from."""
    return (disease and disease.first_cases) or _FIRST_CASES


class Probe(Record):
    """A named point at which the day of the infection's arrival is read.

    >>> scenario = epigui.load("sars-paper").but(probes=(epigui.Probe(name="School", point=(0.4, 0.6)),))
    """

    name: str = Field(min_length=1, max_length=LONGEST_NAME)
    point: Point


@dataclass(frozen=True)
class Scenario:
    """A model, its parameters, a grid, a map and dated events. It is immutable: its methods return copies.

    >>> scenario = epigui.load("sars-paper").but(days=30).with_parameters(orthogonal=0.3)
    >>> scenario.days, scenario.parameters.orthogonal
    (30, 0.3)
    """

    model: Model[Any]
    parameters: Parameters
    rows: int = 100
    columns: int = 100
    days: int = 100
    seed: int = 0
    map: Map | None = None
    events: tuple[Event, ...] = field(default=(), repr=False)
    """In the order in which they were made, which is their order within a day."""
    start_date: datetime.date | None = None
    title: str = ""
    description: str = field(default="", repr=False)
    probes: tuple[Probe, ...] = field(default=(), repr=False)
    cases: Cases | None = field(default=None, repr=False)
    more_cases: tuple[Cases, ...] = field(default=(), repr=False)
    """Other reports of the same outbreak, such as its deaths, which a fit of a disease follows too."""
    doubt: tuple[PosteriorValue, ...] = field(default=(), repr=False)
    """The posterior that a fit left. It never affects a single run."""
    beds: int | None = field(default=None, repr=False)
    """What those in hospital, or else the ill, are held against. It never affects a run."""
    ages: Ages | None = field(default=None, repr=False)
    """Only a model that takes any disease can have them."""
    ranges: tuple[ValueRange, ...] = field(default=(), repr=False)
    """The user's own, for parameters. They never affect a single run."""
    district_reports: DistrictReports | None = field(default=None, repr=False)
    """Reported cases by district. `cases` holds their sum."""

    def __post_init__(self) -> None:
        limits = {
            "rows": ("The number of rows", SHORTEST_SIDE, LONGEST_SIDE),
            "columns": ("The number of columns", SHORTEST_SIDE, LONGEST_SIDE),
            "days": ("The number of days", 0, MAX_DAYS),
            "seed": ("The random seed", 0, LARGEST_SEED),
        }
        for name, (label, low, high) in limits.items():
            object.__setattr__(self, name, check_whole(label, getattr(self, name), low, high))
        if self.beds is not None:
            object.__setattr__(self, "beds", check_whole("The number of beds", self.beds, 0, MAX_BEDS))
        if self.start_date and (datetime.date.max - self.start_date).days < self.days:
            raise InputError("The run would end after the year 9999. Choose an earlier start date.")
        if max(len(self.events), len(self.probes)) > MAX_EVENTS:
            raise InputError(
                f"A scenario holds at most {MAX_EVENTS:,} events, and as many probes. Delete some."
            )
        if len(self.more_cases) > MAX_SERIES:
            raise InputError(f"A scenario holds at most {MAX_SERIES} further series of reports. Keep fewer.")
        if self.ages is not None and self.model.disease is None:
            raise InputError(f"People have no ages in the {self.model.name} model. Use the model city.")
        object.__setattr__(self, "events", tuple(self._checked(event) for event in self.events))

    def _checked(self, event: Event) -> Event:
        """Refuses an event that cannot act here. A change comes back with its parameter's own key and type."""
        if trigger := trigger_of(event):
            counts = watchable(self.model, self.parameters)
            if trigger.watch not in counts:
                raise InputError(
                    f"The trigger of {quoted(event.label)} watches {quoted(trigger.watch)}, which is not "
                    f"counted here. Make it watch one of {', '.join(counts)}."
                )
        if isinstance(event, Change):
            return self._checked_change(event)
        if isinstance(event, Intervention):
            if cause := self.why_unusable(event):
                raise InputError(f"{quoted(event.label)} cannot be used here. {cause}")
        elif reason := self.model.unavailable_tools.get(event.kind):
            raise InputError(f"{quoted(event.label)} cannot be used with {self.model.name}. {reason}")
        elif isinstance(event, Seed) and event.strain:
            strains = self.model.strains
            if strains and event.strain not in strains:
                raise unknown_name("strain", event.strain, strains)
        return event

    def _checked_change(self, change: Change) -> Change:
        if self.parameters.declaration(change.parameter).restart:
            raise InputError(
                f"{change.parameter} shapes day 0, so it cannot change on day {change.day}. "
                "Set it for the whole run instead."
            )
        key = self.parameters.key_of(change.parameter)
        value = getattr(self.parameters.changed({key: change.value}), key)
        return change.model_copy(update={"parameter": key, "value": value})

    def why_unusable(self, intervention: Intervention) -> str:
        """Gives the cause and the cure, or nothing if it can be added."""
        if self.model.disease is None:
            return (
                f"The {self.model.name} model stays true to its paper. Paint a zone, or use the model city."
            )
        return intervention.why_unusable(self.model.disease, self.ages)

    def but(self, **changes: Any) -> "Scenario":
        """A checked copy with some fields changed, such as `days=30`."""
        return replace(self, **changes)

    def with_parameters(self, /, **values: object) -> "Scenario":
        changed = replace(self, parameters=self.parameters.changed(values))
        return changed._with_beds_after(self) if "people" in values and self.beds else changed

    def with_range(self, name: str, low: float | str, high: float | str) -> "Scenario":
        """With a range from which many runs draw that parameter. Equal ends fix it."""
        key = self.parameters.key_of(name)
        kind = type(self.parameters.declaration(key).default)
        if kind not in (int, float):
            raise InputError(f"{name} is no number, so it cannot have a range. Give one value.")
        lowest, highest = (getattr(self.parameters.changed({key: end}), key) for end in (low, high))
        value = value_within(lowest, highest, kind(getattr(self.parameters, key)))
        given = ValueRange.checked({"name": key, "value": value, "low": lowest, "high": highest})
        return replace(self.with_parameters(**{key: value}), ranges=replacing(self.ranges, key, given))

    def with_typed(self, name: str, value: object) -> "Scenario":
        """With a value that the user chose. It is fixed, even if the disease has the same one with a range."""
        key = self.parameters.key_of(name)
        changed = self.with_parameters(**{key: value}).without_range(key)
        if key not in self.parameters.disease_keys.values():
            return changed
        chosen = getattr(changed.parameters, key)
        return changed.with_range(key, chosen, chosen)

    def without_range(self, name: str) -> "Scenario":
        """Without the user's range. A value that is the disease's own takes the disease's range again."""
        return replace(self, ranges=replacing(self.ranges, self.parameters.key_of(name), None))

    def with_known_parameters(self, values: Mapping[str, object]) -> "Scenario":
        """As `with_parameters`, but it passes over names that it lacks, such as those of another disease."""
        return self.with_parameters(**{name: values[name] for name in values if self.has_parameter(name)})

    def has_parameter(self, name: str) -> bool:
        parameters = self.parameters
        return (
            name in type(parameters).model_fields or name.removeprefix(NAMESPACE) in parameters.disease_keys
        )

    def with_numbers(self, numbers: Mapping[str, object]) -> "Scenario":
        """With other numbers for some of the disease's values, whatever else has the same names."""
        return self.with_parameters(**{NAMESPACE + name: number for name, number in numbers.items()})

    def with_ages(self, ages: Ages | None) -> "Scenario":
        return replace(self, ages=ages)

    def with_district_reports(self, reports: DistrictReports) -> "Scenario":
        """With those reports, and their sum as its reported cases."""
        if not (reports.districts and self.map and reports.lie_in(self.map.district_names)):
            raise InputError(
                "These reports are not matched to this scenario's map. Read them with map=scenario.map."
            )
        total = reports.total
        if self.model.disease and any(each.role == "ill" for each in self.model.disease.states):
            total = total.but(counts="ill")
        return replace(self, district_reports=reports, cases=total, more_cases=())

    def with_events(self, *events: Event) -> "Scenario":
        return replace(self, events=(*self.events, *events))

    def with_disease(self, disease: Disease, *, estimate_immunity: bool = True) -> "Scenario":
        """With that disease, at its own values. The place and the events stay.

        It takes the ages, immunity and beds of the map's country, as `with_map` says.
        """
        if estimate_immunity:
            disease = with_estimated_immunity(disease, self.nation)
        return self._with_disease_alone(disease).with_country_defaults_after(self)

    def _with_disease_alone(self, disease: Disease) -> "Scenario":
        model = self.model.with_disease(disease)
        keys = self.parameters.disease_keys.values()
        place = {name: value for name, value in self.parameters if name not in keys}
        seeded = self.with_first_cases_of(disease)
        return replace(seeded, model=model, parameters=model.parameters().changed(place))

    def with_first_cases_of(self, disease: Disease) -> "Scenario":
        """With that disease's usual number of first cases, unless the user has chosen another."""
        before = usual_first_cases(self.model.disease)
        events = tuple(
            each.but(people=usual_first_cases(disease))
            if isinstance(each, Seed) and each.initial and each.people == before
            else each
            for each in self.events
        )
        return replace(self, events=events)

    def with_map(self, source: Map | None) -> "Scenario":
        """On that map, with about as many cells as before. A preset's first case moves to where most people live.

        A disease takes the ages, immunity and beds of the map's country, if it has a use for them. Any that
        were chosen stay. Of reports by districts that the map lacks, only the sum stays.
        """
        if source == self.map and (source is None or source.country == self._country):
            return self
        moved = self._moved(source) if source and source != self.map else replace(self, map=source)
        if (reports := self.district_reports) and not reports.lie_in(source.district_names if source else ()):
            moved = replace(moved, district_reports=None)
        return moved._with_immunity_after(self).with_country_defaults_after(self)

    def _moved(self, source: Map) -> "Scenario":
        rows, columns = source.grid_for(self.rows * self.columns)
        first = [each for each in self.events if isinstance(each, Seed) and each.initial]
        events = tuple(
            first[0].but(shape=centred_on(first[0].shape, source.most_populous_point))
            if [each] == first
            else each
            for each in self.events
        )
        moved = replace(self, map=source, rows=rows, columns=columns, events=events)
        return moved.with_parameters(**self.model.settings_for(moved.terrain()))

    def with_country_defaults_after(self, before: "Scenario") -> "Scenario":
        """With its country's ages and beds. Any that the user had chosen in `before`, its origin, stay."""
        groups: tuple[int, ...] = USUAL_GROUPS
        if before.ages and before.nation and before.ages.name == before.nation.name:
            groups = before.ages.groups
        ages = self.ages
        if before.ages == usual_ages(before.model.disease, before.nation, groups):
            ages = usual_ages(self.model.disease, self.nation, groups)
        if ages is None and self.needs_ages:
            ages = self.ages
        return self.with_ages(ages)._with_beds_after(before)

    def _with_beds_after(self, before: "Scenario") -> "Scenario":
        return replace(self, beds=self.usual_beds) if before.beds == before.usual_beds else self

    def _with_immunity_after(self, before: "Scenario") -> "Scenario":
        """With its country's estimate of immunity, unless the user had given immunity by age in `before`."""
        disease = self.model.disease
        if disease is None or estimated_immunity(disease, self.nation) is None:
            return self
        numbers = dict(self.parameters.disease_numbers())
        usual = estimated_immunity(disease, before.nation) or disease.values[IMMUNE_SHARE]
        if disease.values[IMMUNE_SHARE].by_age != usual.by_age:
            return self
        if numbers[IMMUNE_SHARE] == usual.value:  # A chosen share stays, and is spread over the ages anew.
            del numbers[IMMUNE_SHARE]
        return self._with_disease_alone(with_estimated_immunity(disease, self.nation)).with_numbers(numbers)

    @property
    def _country(self) -> str:
        return self.map.country if self.map else ""

    @property
    def nation(self) -> Nation | None:
        """The map's country, if its people are known."""
        return all_nations().get(self._country) if self._country else None

    @property
    def usual_beds(self) -> int | None:
        """All the hospital beds that so many people have in the map's country, to two digits."""
        rate = usual_bed_rate(self.model.disease, self.nation)
        if rate is None or self.model.disease is None:
            return None
        people = dict(self.parameters)["people"] or self.people / self.model.disease.at_risk
        return round(significant(rate.per_thousand * people / 1000, 2))

    @property
    def needs_ages(self) -> bool:
        """Whether one of its interventions could not be used without them."""
        disease = self.model.disease
        interventions = (each for each in self.events if isinstance(each, Intervention))
        return disease is not None and any(each.why_unusable(disease, None) for each in interventions)

    @property
    def disease(self) -> Disease | None:
        """The model's disease, at the values that the run starts with."""
        disease = self.model.disease
        return disease and disease.with_numbers(self.parameters.disease_numbers())

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def aspect(self) -> float:
        """Width over height, as drawn."""
        height, width = self.map.kilometres if self.map else self.shape
        return width / height

    def terrain(self) -> Terrain:
        return self.map.terrain(self.shape) if self.map else Terrain.plain(self.shape)

    @property
    def people(self) -> int:
        """Before any painting."""
        return self.model.people(self.terrain(), self.parameters)

    @property
    def first_day_of_year(self) -> int:
        """That of day 0, as far as the run depends on it. Without a date or without seasons, it is 1."""
        if self.start_date and self.model.disease and self.model.disease.has_seasons:
            return self.start_date.timetuple().tm_yday
        return 1

    def date_of(self, day: int) -> datetime.date | None:
        return self.start_date + datetime.timedelta(day) if self.start_date else None

    def day_of(self, date: datetime.date | str) -> int:
        """The day on which a date falls, for an event."""
        try:
            when = datetime.datetime.fromisoformat(str(date)).date()
        except ValueError:
            raise InputError(
                f"There is no date {date}. Write year, month and day, such as 2009-05-01."
            ) from None
        if self.start_date is None:
            raise InputError(
                f"This scenario counts plain days, so {when} is not one of them. Give a day's number."
            )
        if when < self.start_date:
            raise InputError(f"{when} comes before day 0, {self.start_date}. Choose a later date.")
        return (when - self.start_date).days

    @cached_property
    def schedule(self) -> dict[int, list[Event]]:
        """The events that are switched on, by day."""
        schedule = defaultdict(list)
        for event in sorted(self.events, key=lambda event: event.day):
            if event.enabled:
                schedule[event.day].append(event)
        return dict(schedule)

    @cached_property
    def event_days(self) -> list[int]:
        return list(self.schedule)

    @cached_property
    def dated_changes(self) -> list[Change]:
        """Those that are switched on and have no trigger, in the order in which they act."""
        return [each for events in self.schedule.values() for each in events if is_dated_change(each)]

    @cached_property
    def change_days(self) -> list[int]:
        return list(dict.fromkeys(each.day for each in self.dated_changes))

    def parameters_on(self, day: int) -> Parameters:
        """Those used in the step from this day to the next, unless a trigger has fired."""
        return self.parameters.changed(
            {each.parameter: each.value for each in self.dated_changes if each.day <= day}
        )

    def first_difference(self, other: "Scenario") -> int:
        """The first day whose events differ; -1 if the runs differ from the start."""
        if other is self:
            return MAX_DAYS + 1
        if any(
            getattr(self, name) != getattr(other, name)
            for name in ("model", "parameters", "shape", "seed", "map", "ages", "first_day_of_year")
        ):
            return -1
        days = self.schedule.keys() | other.schedule.keys()
        return min(
            (day for day in days if self.schedule.get(day) != other.schedule.get(day)), default=MAX_DAYS + 1
        )
