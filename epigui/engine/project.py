"""A project: a scenario with its branches. They may differ in their events, start values and disease."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import chain, count

from epigui.engine.events import LONGEST_NAME, Event
from epigui.engine.lessons.lesson import Control, Lesson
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
    lesson: Lesson | None = None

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
        return self if len(kept) == len(self.branches) else self._only(kept, kept.index(self.branch))

    def switched(self, name: str) -> "Project":
        if name not in self.names:
            raise unknown_name("branch", name, self.names)
        return replace(self, active=self.names.index(name))

    def everywhere(self, change: Callable[[Scenario], Scenario]) -> "Project":
        """Make the same change to every branch."""
        return self._edited(tuple(Branch(each.name, change(each.scenario)) for each in self.branches))

    def with_scenario(self, scenario: Scenario) -> "Project":
        """Give the active branch another scenario."""
        return self._edited(self._branches_with(Branch(self.branch.name, scenario)))

    def with_lesson(self, lesson: Lesson | None) -> "Project":
        return replace(self, lesson=lesson)

    def renamed(self, name: str) -> "Project":
        name = name.strip()
        project = replace(self, branches=self._branches_with(Branch(name, self.scenario)))
        return project.with_lesson(self.lesson and self.lesson.with_branch_renamed(self.branch.name, name))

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
        return self._only(kept, max(0, self.active - 1))

    def _only(self, kept: tuple[Branch, ...], active: int) -> "Project":
        return Project(kept, active, self.lesson and self.lesson.for_branches([each.name for each in kept]))

    def _branches_with(self, branch: Branch) -> tuple[Branch, ...]:
        return tuple(branch if each is self.branch else each for each in self.branches)

    def _edited(self, branches: tuple[Branch, ...]) -> "Project":
        """Take these edits of the same branches. A lesson's control follows an event that is renamed."""
        if self.lesson is None:
            return replace(self, branches=branches)
        controls = tuple(_following(each, self.branches, branches) for each in self.lesson.controls)
        return Project(branches, self.active, self.lesson.model_copy(update={"controls": controls}))


def _following(control: Control, before: tuple[Branch, ...], after: tuple[Branch, ...]) -> Control:
    """Give the control its event's new name, once no branch that it sets has the old one."""
    if control.event is None:
        return control
    new_names = set()
    for old, new in zip(before, after, strict=True):
        if not control.acts_on(old.name):
            continue
        if any(each.label == control.event for each in new.scenario.events):
            return control
        if len(old.scenario.events) == len(new.scenario.events):
            pairs = zip(old.scenario.events, new.scenario.events, strict=True)
            new_names |= {
                now.label for was, now in pairs if was.label == control.event and type(now) is type(was)
            }
    return control.but(event=new_names.pop()) if len(new_names) == 1 else control
