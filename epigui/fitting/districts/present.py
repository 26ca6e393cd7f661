"""From a fit by district to a scenario whose day 0 is the last day reported, and to its posterior."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epigui.arrays import Array
from epigui.engine.events import Event, Quarantine, Seed, trigger_of
from epigui.engine.events.intervention import WHOLE_PLACE
from epigui.engine.events.present import PresentState
from epigui.engine.posterior import PosteriorValue
from epigui.engine.scenario import Scenario
from epigui.experiments.experiment import ResultArrays
from epigui.experiments.varying.ranges import REPORTING
from epigui.experiments.what_ifs.draws import DRAWS
from epigui.fitting.districts.search import tuning_at
from epigui.fitting.districts.setting import DistrictSetting, shapes_ground
from epigui.fitting.rounding import tidy

PRESENT_STATE = "Each district's present state"
_DAYS_AHEAD = 56
_WEEKS_TO_THE_SECOND = 2.5
"""From the middle of the last week reported to the end of the second week ahead."""
_MAX_DEVIATION = 1.0
_MAX_DEVIATION_OF_CONTACTS = 0.4


@dataclass(frozen=True, eq=False)
class Present:
    setting: DistrictSetting
    arrays: ResultArrays

    def _variances(self, scatter: str, expected: Array) -> Array:
        """Gives those of the log of each coming week's reports, beyond what counting alone gives."""
        clustering, dispersion = self.arrays[scatter].T
        return np.asarray(np.log1p(dispersion + clustering / (expected[..., None] + 1)))

    @cached_property
    def _of_whole(self) -> Array:
        return self._variances("scatter of whole", self.arrays["ahead"][0].sum())

    @property
    def _deviation_of_growth(self) -> float:
        """A week's. It is what would make the second week's forecast err as much as it has."""
        return math.sqrt(self._of_whole[1]) / _WEEKS_TO_THE_SECOND

    @property
    def deviation_of_contacts(self) -> float:
        """Of their logarithm."""
        generations = self.setting.strain.generation_days / 7
        return min(self._deviation_of_growth * generations, _MAX_DEVIATION_OF_CONTACTS)

    @cached_property
    def seed(self) -> Seed:
        arrays = self.arrays
        reached = np.flatnonzero(arrays["states"].any(axis=1))
        variances = self._variances("scatter", arrays["ahead"][0])[:, 0] - self._of_whole[0]
        state = PresentState(
            districts=self.setting.districts,
            states=tuple(self.setting.disease.state_names[each] for each in reached),
            people=arrays["states"][reached].round(3).tolist(),
            infected=round(float(arrays["infected"].sum()), 3),
            deviations=np.sqrt(variances.clip(0, _MAX_DEVIATION**2)).round(2).tolist(),
            contacts=arrays["local contacts"].clip(-5, 5).round(3).tolist(),
            kept=round(tuning_at(self.setting, arrays["point"][None]).kept.item(), 3),
        )
        return Seed(
            name=PRESENT_STATE, initial=True, shape=WHOLE_PLACE, people=round(state.infected), present=state
        )

    def _today_in(self, scenario: Scenario) -> int:
        """Finds the last day fitted among its days. Without a date of day 0, those are the reports' own."""
        date = self.setting.date_of(self.setting.today)
        return (date - scenario.start_date).days if date and scenario.start_date else self.setting.today

    def _from_today(self, event: Event, today: int) -> Event | None:
        """Moves it to the fitted scenario's days. None if it has acted already, and so is part of what was found."""
        if isinstance(event, Seed) and (event.initial or event.day <= today):
            return None
        if event.day < today and not shapes_ground(event) and not trigger_of(event):
            return None
        if isinstance(event, Quarantine) and event.end is not None:
            if event.end <= today:
                return None
            return event.but(day=max(event.day - today, 0), end=event.end - today)
        return event.but(day=max(event.day - today, 0))

    def events_of(self, scenario: Scenario) -> tuple[Event, ...]:
        moved = (self._from_today(each, self._today_in(scenario)) for each in scenario.events)
        return self.seed, *filter(None, moved)

    @property
    def past_measures(self) -> list[Event]:
        """Those that the fitted scenario leaves out."""
        scenario = self.setting.scenario
        measures = (each for each in scenario.events if each.enabled and not isinstance(each, Seed))
        return [each for each in measures if self._from_today(each, self._today_in(scenario)) is None]

    @cached_property
    def scenario(self) -> Scenario:
        setting = self.setting
        tuning = tuning_at(setting, self.arrays["point"][None])
        found = np.array(
            [min(self.arrays["contacts"][0], 100), tuning.travel.item(), tuning.travel_distance.item()]
        )
        values = dict(zip(("contacts", "travel", "travel_distance"), tidy(found).tolist(), strict=True))
        reports = setting.scenario.district_reports
        assert reports is not None
        total = setting.total.but(reporting_fraction=setting.fraction)
        if setting.origin is None:
            reports = reports.but(times=(np.array(reports.times) - setting.today).tolist())
            total = total.but(times=(np.array(total.times) - setting.today).tolist())
        events = self.events_of(setting.scenario)
        return replace(
            setting.placed.with_parameters(already_ill=0, **values),
            events=events,
            start_date=setting.date_of(setting.today),
            days=max(each.day for each in events) + _DAYS_AHEAD,
            district_reports=reports,
            cases=total,
            more_cases=(),
            doubt=(),
        )

    def fractions(self, levels: Array) -> Array:
        """Gives quantiles of the prior of the share reported, without the shares that the reports rule out."""
        from scipy.special import ndtr, ndtri

        setting = self.setting
        assumed = setting.reporting
        middle = assumed.scaled(assumed.usual)
        lowest = min(setting.lowest_fraction, setting.fraction)
        below = min(ndtr((assumed.scaled(lowest) - middle) / assumed.deviation), 0.99)
        return assumed.value_at(middle + assumed.deviation * ndtri(below + (1 - below) * levels))

    def posterior(self) -> tuple[PosteriorValue, ...]:
        fitted = self.scenario
        values = dict(fitted.parameters)
        random = np.random.default_rng(0)
        points = random.multivariate_normal(self.arrays["point"], self.arrays["covariance"], DRAWS)
        tuning = tuning_at(self.setting, points)
        fractions = self.fractions((random.permutation(DRAWS) + 0.5) / DRAWS)
        # The number infected accounts for what growth leaves of the first week's errors.
        variance = max(self._of_whole[0] - self._deviation_of_growth**2, self._of_whole[0] / 4)
        levels = np.exp(math.sqrt(variance) * random.standard_normal(DRAWS))
        people = (self.seed.people * levels * self.setting.fraction / fractions).clip(0, fitted.people)
        contacts = values["contacts"] * np.exp(self.deviation_of_contacts * random.standard_normal(DRAWS))
        parameters = {
            "contacts": contacts.clip(0, 100),
            "travel": tuning.travel[:, 0],
            "travel_distance": tuning.travel_distance[:, 0],
        }
        return (
            *(
                PosteriorValue(name=name, fitted=values[name], draws=tidy(draws).tolist())
                for name, draws in parameters.items()
            ),
            PosteriorValue(name=REPORTING, fitted=self.setting.fraction, draws=tidy(fractions).tolist()),
            PosteriorValue(
                name="people",
                event=self.seed,
                fitted=self.seed.people,
                draws=people.round().astype(int).tolist(),
            ),
            PosteriorValue(name="draw", event=self.seed, fitted=0, draws=tuple(range(1, DRAWS + 1))),
        )
