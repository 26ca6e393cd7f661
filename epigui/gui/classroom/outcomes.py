"""What the many runs say to a lesson's question, in the words of the answer and its table."""

from typing import get_args

from epigui.engine.lessons.lesson import Lesson, LessonOutcome
from epigui.experiments.answer import sentences
from epigui.experiments.answer.answer import AVERTED, Answer
from epigui.experiments.answer.table import CHANCE, main_groups, peak_groups
from epigui.experiments.lessons.outcomes import lesson_result


def outcome_labels(answer: Answer) -> dict[str, str]:
    """Names the figures in which a lesson's answer could be counted, by their keys."""
    groups = (*main_groups(answer), *peak_groups(answer))
    # Where runs split, a key ends in the kind of outbreak that its row is for.
    labels = {row.key.partition("_if_")[0]: row.label for group in groups for row in group.rows}
    return {key: labels[key] for key in get_args(LessonOutcome) if key in labels}


def outcome_texts(answer: Answer, lesson: Lesson) -> list[str]:
    """Words each branch's figure. A total says up to when it is counted, since its map may show any day."""
    texts = [lesson_result(each, lesson.outcome) for each in answer.branches]
    if lesson.outcome not in AVERTED:
        return texts
    when = f"By day {answer.last_day:,}" if sentences.unfinished_text(answer) else "In the end"
    return [f"{when}: {text}" for text in texts]


def result_text(answer: Answer, lesson: Lesson, mapped: list[int]) -> str:
    """Compares the two branches that are `mapped`, or sums up the only one."""
    first = answer.branches[min(mapped)]
    last = answer.branches[max(mapped)]
    if first is last:
        text = sentences.headline(first)
    elif lesson.outcome == CHANCE:
        text = sentences.large_outbreak_text(answer)
    else:
        text = sentences.comparison(last, first)
    return f"{text} {sentences.unfinished_text(answer)}".strip()
