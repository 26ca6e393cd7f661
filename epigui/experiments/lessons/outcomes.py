"""The one figure by which a lesson compares its branches, in words."""

from epigui.engine.lessons.lesson import LessonOutcome
from epigui.experiments.answer.branch_answer import BranchAnswer
from epigui.experiments.answer.sentences import LEVEL, UNITS, chance_text

_UNITS = UNITS | {
    "peak_day": ("day to the peak", "days to the peak"),
    "days_over_beds": ("day with too few beds", "days with too few beds"),
}


def lesson_result(branch: BranchAnswer, outcome: LessonOutcome) -> str:
    """Word the median of all runs, and their interval. Where the model lacks the outcome, the size stands in."""
    if outcome == "chance_of_large_outbreak":
        return chance_text(branch)
    measure = outcome if branch.values(outcome) is not None else branch.size_measure
    figure = branch.figure(measure)
    assert figure is not None
    one, many = _UNITS[measure]
    return figure.text(one if figure.estimate == 1 else many, LEVEL)
