"""What all experiments share.

A design says what to run. Its results go into named arrays as they arrive, and work that is
already in them is not done again. So an experiment can stop anywhere, be saved, and resume.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from epigui.arrays import Array
from epigui.engine.events import Vaccination
from epigui.engine.preflight import bytes_needed, checked_terrain, is_alike_in
from epigui.engine.project import Project
from epigui.engine.scenario import Scenario
from epigui.engine.shapes import Rectangle
from epigui.errors import InputError
from epigui.experiments.cluster import open_workers
from epigui.experiments.workers import BatchTask, Item, Shared
from epigui.records import Record

MAX_VALUES = 20_000_000
"""In one experiment, apart from its map."""
_BYTES_AT_ONCE = 2_000_000
REACHED = "reached"
"""The entry that counts, for each cell, the runs that reached it."""
ResultArrays = Mapping[str, Array]
Table = dict[str, Array]
OwnDesign = TypeVar("OwnDesign", bound="Design")


class Design(Record, ABC):
    title: ClassVar[str]
    fitting: ClassVar[bool] = False
    """Whether it reads the reported cases."""

    kind: str

    @classmethod
    def of(cls, **settings: Any) -> Self:
        """Checked, with errors worded for the user. None stands for a setting's default."""
        return cls.checked({name: value for name, value in settings.items() if value is not None})

    @abstractmethod
    def check(self, project: Project) -> None:
        """Raise `InputError` for anything that would stop it part of the way."""

    @abstractmethod
    def run_count(self) -> int:
        """How many rows its tasks will give in all."""

    @abstractmethod
    def conduct(self, session: "Session") -> None: ...

    @abstractmethod
    def outcome(self, experiment: "Experiment") -> "Outcome[Self] | None":
        """None while too little is done to say anything."""

    @property
    def draws_from_ranges(self) -> bool:
        return False

    def branches(self, project: Project) -> Project:
        """What it needs of a project; the first branch is the one studied."""
        return Project((project.branch,))

    def essence(self, scenario: Scenario) -> Scenario:
        """The scenario without anything that cannot affect the results."""
        events = scenario.events
        # A variable such as `Cordon.inside` finds its event by name or by place.
        if not any("." in span.name for span in dict(self).get("vary", ())):
            fitted = [each.event for each in scenario.doubt]  # Under another name, they are no longer drawn.
            events = tuple(
                each if each in fitted else each.model_copy(update={"name": ""})
                for each in events
                if each.enabled
            )
        bare = scenario.but(events=events, title="", description="", probes=(), beds=None)
        if not self.draws_from_ranges:
            bare = bare.but(ranges=())
        # After a fit, the reports decide which values are still drawn from their ranges.
        if bare.cases and (self.fitting or (self.draws_from_ranges and bare.doubt)):
            return bare.but(cases=bare.cases.model_copy(update={"name": "", "credit": ""}))
        start_date = None if bare.first_day_of_year == 1 else bare.start_date  # The seasons go by it.
        return bare.but(cases=None, more_cases=(), district_reports=None, start_date=start_date)

    def alike_revisions(self, scenario: Scenario) -> range:
        """The model's revisions under which it gives what it gives now, even if it adds zones, as a plan does."""
        zone = Vaccination(shape=Rectangle(corners=((0, 0), (1, 1))))
        return scenario.model.alike_revisions((*scenario.events, zone, zone))

    def bytes_a_run(self, scenario: Scenario) -> int:
        return bytes_needed(scenario)


@dataclass(frozen=True, eq=False)
class Experiment:
    design: Design
    project: Project
    revision: int
    """The model's, when the work began."""
    arrays: ResultArrays = field(default_factory=dict)
    runs_done: int = 0
    finished: bool = False

    @classmethod
    def planned(cls, design: Design, project: Project, *earlier: "Experiment | None") -> "Experiment":
        """Checked, and ready to conduct. An earlier try at the same work is resumed."""
        project = design.branches(project)
        if project.comparable() is not project:
            raise InputError(
                "These branches differ in their model, grid, map or last day, so their runs cannot be paired. "
                "Compare with another branch."
            )
        for branch in project.branches:
            checked_terrain(branch.scenario)
        design.check(project)
        new = cls(design, project, project.scenario.model.revision)
        same = (each for each in earlier if each and each.is_same_work(new))
        best = max(same, key=lambda each: (each.finished, each.runs_done), default=new)
        if (best.design, best.project) == (design, project):
            return best
        return replace(best, design=design, project=project)

    def is_same_work(self, other: "Experiment") -> bool:
        # The branch to compare with counts by what it holds, whatever it is called.
        settings, other_settings = (dict(each.design) | {"against": None} for each in (self, other))
        is_alike = self.revision == other.revision or (self.is_up_to_date and other.is_up_to_date)
        if settings != other_settings or not is_alike:
            return False
        return self.project is other.project or self._essences == other._essences

    @property
    def is_up_to_date(self) -> bool:
        """Whether today's model would give the same results."""
        scenario = self.scenario
        return self.revision in self.design.alike_revisions(scenario) and is_alike_in(scenario, self.revision)

    @cached_property
    def _essences(self) -> list[Scenario]:
        return [self.design.essence(branch.scenario) for branch in self.project.branches]

    @property
    def scenario(self) -> Scenario:
        return self.project.scenario

    @property
    def share_done(self) -> float:
        return 1.0 if self.finished else min(self.runs_done / self.design.run_count(), 0.999)

    @cached_property
    def outcome(self) -> "Outcome[Any] | None":
        return self.design.outcome(self)


class Outcome(ABC, Generic[OwnDesign]):
    """What an experiment has found so far, read from its arrays."""

    def __init__(self, design: OwnDesign, experiment: Experiment) -> None:
        self.design = design
        self.experiment = experiment
        self.scenario = experiment.scenario
        self.arrays = experiment.arrays

    @property
    @abstractmethod
    def tables(self) -> dict[str, Table]:
        """Tidy tables, by name. The first is the main one."""

    @property
    @abstractmethod
    def remarks(self) -> list[str]:
        """The findings in plain words."""

    @property
    def ledger(self) -> ResultArrays:
        """Another name for `arrays`, which released programs may use."""
        return self.arrays

    @property
    def table(self) -> Table:
        return next(iter(self.tables.values()))

    @property
    def warnings(self) -> list[str]:
        return []

    @property
    def summary(self) -> dict[str, Any] | None:
        """What its command prints as JSON, if it does not print a table."""
        return None

    def applied(self, project: Project) -> Project | None:
        """The project with the answer put to use, if there is one."""
        return None


def check_size(values: int, cure: str) -> None:
    if values > MAX_VALUES:
        raise InputError(
            f"That would keep {values:,} numbers, and an experiment holds at most {MAX_VALUES:,}. {cure}"
        )


def _one_by_one(task: Callable[[Shared, Item], Any], shared: Shared, items: list[Item]) -> list[Any]:
    return [task(shared, item) for item in items]


class Session:
    """Conducts an experiment. `experiment` is whole at any moment, whatever has interrupted the work."""

    def __init__(
        self, experiment: Experiment, watch: Callable[[Experiment], object] = lambda _: None
    ) -> None:
        """`watch` is called several times a second, and may raise to stop the work."""
        self.experiment = experiment
        self._watch = watch
        self.project = experiment.project
        self.scenario = experiment.scenario

    def conduct(self, threads: int | None = None, scheduler: str | None = None) -> Experiment:
        design = self.experiment.design
        if not self.experiment.finished:
            with open_workers(scheduler, threads, design.bytes_a_run(self.scenario)) as self._workers:
                design.conduct(self)
            self.experiment = replace(self.experiment, finished=True)
        return self.experiment

    def tick(self) -> None:
        self._watch(self.experiment)

    def keep(self, name: str, work_out: Callable[[], Array]) -> Array:
        """An array that is worked out only once."""
        if name not in self.experiment.arrays:
            self.note({name: np.asarray(work_out(), np.float64)})
        return self.experiment.arrays[name]

    def fill(
        self, name: str, task: Callable[[Shared, Item], Any], shared: Shared, items: Sequence[Item] | Array
    ) -> Array:
        """An array for each item, stacked. A task may add the packed bits of the cells that it reached."""
        return self.fill_by_batch(name, partial(_one_by_one, task), shared, items)

    def fill_by_batch(
        self, name: str, task: BatchTask[Shared, Item, Any], shared: Shared, items: Sequence[Item] | Array
    ) -> Array:
        earlier = self.experiment.arrays.get(name, np.zeros(0))
        rows = earlier
        done = len(earlier)
        if done == len(items):
            return rows
        for batch in self._workers.batches(task, shared, items[done:]):
            if batch:
                entries = {}
                if isinstance(batch[0], tuple):
                    entries[REACHED] = self._with_reached([bits for _, bits in batch])
                    batch = [row for row, _ in batch]
                if rows is earlier:
                    rows = np.empty((len(items), *np.shape(batch[0])))
                    rows[:done] = earlier.reshape(rows[:done].shape)
                rows[done : done + len(batch)] = batch
                done += len(batch)
                self.note({name: rows[:done], **entries}, len(batch))
            self.tick()
        return rows

    def _with_reached(self, runs: list[Array]) -> Array:
        shape = self.scenario.shape
        counts = np.array(self.experiment.arrays.get(REACHED, np.zeros(shape, np.int32)))
        together = min(255, max(1, _BYTES_AT_ONCE // counts.size))
        for bits in (np.array(runs[start : start + together]) for start in range(0, len(runs), together)):
            counts += (
                np.unpackbits(bits, axis=1, count=counts.size).sum(axis=0, dtype=np.uint8).reshape(shape)
            )
        return counts

    def note(self, entries: ResultArrays, runs: int = 0) -> None:
        before = self.experiment
        self.experiment = replace(
            before, arrays={**before.arrays, **entries}, runs_done=before.runs_done + runs
        )
