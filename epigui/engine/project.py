"""A project: a scenario with its branches. They may differ in their events, start values and disease."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import chain, count

from epigui.engine.events import LONGEST_NAME, Event
from epigui.engine.scenario import Scenario
from epigui.errors import InputError, quoted, unknown_name

FIRST_BRANCH = "Baseline"
MAX_BRANCHES = 32


@dataclass(frozen=True)
class Branch:
    name: str
    scenario: Scenario


@dataclass(frozen=True)
class Project:
    branches: tuple[Branch, ...]
    active: int = 0

    def __post_init__(self) -> None:
        if len(self.branches) > MAX_BRANCHES:
            raise InputError(f"A project holds at most {MAX_BRANCHES} branches. Delete one first.")
        names = self.names
        for name in names:
            if not name.strip() or len(name) > LONGEST_NAME:
                raise InputError(f"A branch needs a name of 1 to {LONGEST_NAME} characters. Type one.")
            if names.count(name) > 1:
                raise InputError(f"Two branches cannot both be called {quoted(name)}. Choose another name.")

    @classmethod
    def of(cls, scenario: Scenario) -> "Project":
        return cls((Branch(FIRST_BRANCH, scenario),))

    @property
    def names(self) -> list[str]:
        return [branch.name for branch in self.branches]

    @property
    def branch(self) -> Branch:
        return self.branches[self.active]

    @property
    def scenario(self) -> Scenario:
        return self.branch.scenario

    def comparable(self) -> "Project":
        """Only the branches that can be charted and mapped against the active one."""

        def frame_of(scenario: Scenario) -> tuple[object, ...]:
            model = scenario.model
            # Whatever their states, all diseases count infections and the ill.
            counted = model.name if model.disease else (model, model.columns(scenario.parameters))
            return counted, scenario.shape, scenario.map, scenario.days

        own = frame_of(self.scenario)
        kept = tuple(each for each in self.branches if frame_of(each.scenario) == own)
        return self if len(kept) == len(self.branches) else Project(kept).switched(self.branch.name)

    def switched(self, name: str) -> "Project":
        if name not in self.names:
            raise unknown_name("branch", name, self.names)
        return replace(self, active=self.names.index(name))

    def everywhere(self, change: Callable[[Scenario], Scenario]) -> "Project":
        """Make the same change to every branch."""
        return replace(
            self, branches=tuple(Branch(each.name, change(each.scenario)) for each in self.branches)
        )

    def with_scenario(self, scenario: Scenario) -> "Project":
        """Give the active branch another scenario."""
        return self._with_branch(Branch(self.branch.name, scenario))

    def renamed(self, name: str) -> "Project":
        return self._with_branch(Branch(name.strip(), self.scenario))

    def forked(self, scenario: Scenario, name: str | None = None) -> "Project":
        """With a new branch, which becomes the active one. A name that is taken gets a number."""
        branch = Branch(self.free_name(name), scenario)
        return replace(self, branches=(*self.branches, branch), active=len(self.branches))

    def with_what_ifs(self, *events: Event) -> "Project":
        """With a branch for each event: the first branch with that event, under the event's name."""
        project = self
        for event in events:
            name = event.label[: LONGEST_NAME - len(f" {MAX_BRANCHES}")]
            project = project.forked(self.branches[0].scenario.with_events(event), name)
        return project

    def free_name(self, name: str | None) -> str:
        """Return that name, or "What if", with a number that makes it unlike any branch's."""
        numbered = (f"{name or 'What if'} {number}" for number in count(2 if name else 1))
        return next(each for each in chain([name] if name else [], numbered) if each not in self.names)

    def without_active(self) -> "Project":
        if len(self.branches) == 1:
            raise InputError("The only branch cannot be deleted. Clear its events instead.")
        kept = tuple(each for each in self.branches if each is not self.branch)
        return replace(self, branches=kept, active=max(0, self.active - 1))

    def _with_branch(self, branch: Branch) -> "Project":
        return replace(
            self, branches=tuple(branch if each is self.branch else each for each in self.branches)
        )
