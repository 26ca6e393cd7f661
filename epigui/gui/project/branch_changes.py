"""Which branches' runs an edit of a project changes."""

from epigui.engine.differences import shared_differences
from epigui.engine.project import Project


def starting_as_before(before: Project, after: Project) -> list[str]:
    """Name the branches whose runs start as they did."""
    old = {each.name: each.scenario for each in before.branches}
    return [
        each.name
        for each in after.branches
        if each.name in old and old[each.name].first_difference(each.scenario) >= 0
    ]


def restarts_run(before: Project, after: Project) -> bool:
    """Whether the branch shown starts anew. Going to another branch is no restart."""
    return (
        after.branches is not before.branches
        and after.scenario.first_difference(before.scenario) < 0
        and after.branch.name not in starting_as_before(before, after)
    )


def changes_to_others(before: Project, after: Project) -> str:
    """Word what changes in the runs of the branches that `after` does not show. It is empty if nothing does."""
    scenarios = {each.name: each.scenario for each in before.branches}
    found: list[str] = []
    for branch in after.branches:
        old = scenarios.get(branch.name)
        if old is None or branch is after.branch:
            continue
        if shared := shared_differences(old, branch.scenario):
            found += shared
        elif old.first_difference(branch.scenario) <= old.days:
            found.append("values")
    *most, last = list(dict.fromkeys(found)) or [""]
    return f"{', '.join(most)} and {last}" if most else last
