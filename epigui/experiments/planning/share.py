"""The share to vaccinate: raised in steps until the gain falls off, as in the SEIQR-V paper."""

from functools import cached_property
from typing import Literal

import numpy as np
from pydantic import Field

from epigui.arrays import Array
from epigui.engine.events import MAX_DAYS, Vaccination
from epigui.engine.project import Project
from epigui.engine.scenario import Scenario
from epigui.engine.shapes import Rectangle
from epigui.errors import InputError
from epigui.experiments.experiment import Design, Experiment, Outcome, Session, Table
from epigui.experiments.measures import SIZE, measure_runs, size_column
from epigui.experiments.statistics import mean_of, percent
from epigui.experiments.what_ifs.draws import drawn, posterior_values

SHARES = np.arange(20) / 20
_MIN_AVERTED = 0.01
"""A step that averts less of the whole outbreak than this gains nothing."""


def gains_of(sizes: Array) -> Array:
    """What each step averts, as a share of the size before it. The first is 0."""
    before = np.concatenate([sizes[:1], sizes[:-1]])
    return np.asarray((before - sizes) / np.where(before > 0, before, 1))


def last_worthwhile_step(sizes: Array, least: float = 0.5) -> int:
    """The last whose gain is at least that share of the largest. The paper stops between gains of 17.1 and 8.2 %."""
    # Once little is left, large gains are noise.
    gains = gains_of(sizes) * (-np.diff(sizes, prepend=sizes[0]) >= _MIN_AVERTED * sizes[0])
    return int(np.flatnonzero(gains >= gains.max() * least)[-1]) if gains.max() > 0 else 0


def check_day(day: int, scenario: Scenario) -> None:
    if day >= scenario.days:
        raise InputError(
            f"Day {day} is too late to act in a run that ends on day {scenario.days}. Choose an earlier one."
        )


def posterior_remarks(scenario: Scenario) -> list[str]:
    if not posterior_values(scenario):
        return []
    return [
        "The runs draw their values from the fit, so these figures carry its uncertainty as well as chance."
    ]


def _measure_share(shared: "tuple[VaccineShare, Scenario]", item: int) -> Array:
    design, scenario = shared
    run, step = divmod(item, len(SHARES))
    return measure_runs(drawn(scenario, run).with_events(design.zone(SHARES[step])), [run])[0]


class VaccineShare(Design):
    title = "Vaccine share"

    kind: Literal["share"] = "share"
    day: int = Field(
        default=5, ge=0, le=MAX_DAYS, title="Day", description="When everybody is offered the vaccine."
    )
    efficacy: float = Field(
        default=0.85, ge=0, le=1, title="Efficacy", description="How well the vaccine protects."
    )
    runs: int = Field(
        default=100, ge=1, le=100_000, title="Runs a share", description="Each differs by chance."
    )

    def zone(self, share: float) -> Vaccination:
        everywhere = Rectangle(corners=((0, 0), (1, 1)))
        return Vaccination(
            name="Everybody",
            day=self.day,
            shape=everywhere,
            coverage=share,
            efficacy=self.efficacy,
            duration=1,
        )

    def check(self, project: Project) -> None:
        check_day(self.day, project.scenario)

    def run_count(self) -> int:
        return self.runs * len(SHARES)

    def conduct(self, session: Session) -> None:
        session.fill("measures", _measure_share, (self, session.scenario), range(self.run_count()))

    def outcome(self, experiment: Experiment) -> "ShareOutcome | None":
        return ShareOutcome(self, experiment) if experiment.runs_done >= len(SHARES) else None


class ShareOutcome(Outcome[VaccineShare]):
    @cached_property
    def sizes(self) -> Array:
        """By run and share."""
        done = self.arrays["measures"][:, SIZE]
        return done[: len(done) // len(SHARES) * len(SHARES)].reshape(-1, len(SHARES))

    @property
    def share(self) -> float:
        return float(SHARES[last_worthwhile_step(self.sizes.mean(axis=0))])

    @cached_property
    def tables(self) -> dict[str, Table]:
        mean, low, high = np.array([mean_of(each) for each in self.sizes.T]).T
        return {
            "shares": {
                "share": SHARES,
                f"mean_{size_column(self.scenario)}": mean,
                "low": low,
                "high": high,
                "gain": gains_of(mean),
            }
        }

    @property
    def remarks(self) -> list[str]:
        return self._findings() + posterior_remarks(self.scenario)

    def _findings(self) -> list[str]:
        means = self.sizes.mean(axis=0)
        step = last_worthwhile_step(means)
        gains = gains_of(means)
        if step == 0:
            return [
                "Vaccinating on this day averts nothing. Try an earlier day, or a scenario with an outbreak."
            ]
        averts = (
            f"averts {percent(1 - means[step] / means[0])} of the outbreak (mean of {len(self.sizes):,} runs)"
        )
        if step == len(SHARES) - 1:
            return [f"The gains do not fall off. Vaccinating {percent(self.share)} {averts}."]
        return [
            f"The gains fall off after a share of {percent(self.share)}, which {averts}. The step up to it gains "
            f"{percent(gains[step], 1)}, and the next one {percent(gains[step + 1], 1)}."
        ]

    def applied(self, project: Project) -> Project | None:
        if not (self.experiment.finished and self.share):
            return None
        return project.forked(
            project.scenario.with_events(self.design.zone(self.share)), f"Vaccinate {percent(self.share)}"
        )
