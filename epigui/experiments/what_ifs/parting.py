"""Where branches part: their runs share the past on screen up to that day."""

from epigui.engine.differences import first_real_difference
from epigui.engine.project import Project


def parent_of(project: Project) -> str | None:
    """The earlier branch that shares the longest past with the active one."""
    comparable = project.comparable()
    earlier = comparable.branches[: comparable.active]
    parent = max(
        earlier, key=lambda each: first_real_difference(each.scenario, project.scenario), default=None
    )
    return parent.name if parent else None


def first_parting(project: Project) -> int:
    """The first day on which any branch differs from another; 0 if none ever does."""
    first, *others = (branch.scenario for branch in project.branches)
    day = min((first_real_difference(first, other) for other in others), default=0)
    return day if 0 <= day <= min(each.days for each in (first, *others)) else 0
