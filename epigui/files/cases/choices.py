"""What the user can tell the reader, and what the reader asks or tells back."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from epigui.errors import InputError

_LONGEST_ITEM = 40


@dataclass(frozen=True)
class CaseChoices:
    """Whatever is None is guessed, if the file allows it."""

    date: tuple[str, ...] | None = None
    value: str | None = None
    where: tuple[tuple[str, str], ...] = ()
    kind: str | None = None
    """new, cumulative, prevalence or list."""
    by: str | None = field(default=None, kw_only=True)
    """The column of places, if the counts are wanted by district."""
    sheet: str | None = None
    year: int | None = None
    weeks: str | None = None
    """iso or mmwr."""
    day_first: bool | None = None
    sum_repeats: bool = False
    decimal: str | None = None
    """point or comma."""
    encoding: str | None = None
    week_dates: str | None = None
    """first or last: the day of its week that a weekly row is dated by."""
    report_date: str | None = None
    """The column that says when each case was reported."""
    complete: bool = False


class Question(InputError):
    """The file is ambiguous. `choice` is the field of `CaseChoices` that settles it.

    `example` gives such fields a possible answer, with which the reader goes on to find further questions.
    """

    def __init__(self, question: str, cure: str, choice: str, column: str = "", **example: Any) -> None:
        super().__init__(f"{question} {cure}")
        self.question = question
        self.choice = choice
        self.column = column
        self.example = example

    def answered(self, choices: CaseChoices) -> CaseChoices:
        return replace(choices, **self.example | {"where": choices.where + self.example.get("where", ())})


class OpenQuestions(Question):
    """All that is ambiguous in a file. `choices` has a possible answer to each."""

    def __init__(self, questions: Sequence[Question], choices: CaseChoices) -> None:
        first = questions[0]
        super().__init__(first.question, "", first.choice, first.column)
        self.questions = tuple(questions)
        self.choices = choices
        lines = [f"{number}. {each}" for number, each in enumerate(questions, 1)]
        self.args = ("\n".join([f"{len(lines)} things are open.", *lines]) if lines[1:] else str(first),)

    def ending_with(self, command: str) -> str:
        return f"{self}\nThis has an example of each answer. Change any that is wrong:\n  {command}"


@dataclass
class CaseFindings:
    """Filled in as the reading goes on, so that it is of use also when a question stops it."""

    guesses: dict[str, Any] = field(default_factory=dict)
    """By field of `CaseChoices`: what was used, for each that mattered."""
    warnings: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    preview: list[list[str]] = field(default_factory=list)
    labels: dict[str, list[str]] = field(default_factory=dict)
    """The values of each column that could pick out a region."""
    may_be_prevalence: bool = False
    """The counts' name suggests people ill on each day, which is never guessed."""


def _shared_start(one: str, other: str) -> int:
    differing = (at for at, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differing, min(len(one), len(other)))


def _shortened(text: str, others: Sequence[str]) -> str:
    """Cuts a long text, but keeps the words in which it first differs from each of the others."""
    if len(text) <= _LONGEST_ITEM:
        return text
    shared = sorted(_shared_start(text, other) for other in others if other != text)
    kept = text[: _LONGEST_ITEM // 2]
    end = _LONGEST_ITEM // 2
    for at in [0, *shared]:
        start = max(text.rfind(" ", 0, at) + 1, at - _LONGEST_ITEM // 2)
        stop = max(at + _LONGEST_ITEM // 2, end)
        kept += text[end:stop] if start <= end else f"…{text[start:stop]}"
        end = stop
    if end < _LONGEST_ITEM:
        kept = text[:_LONGEST_ITEM]
        end = _LONGEST_ITEM
    return kept if end >= len(text) else f"{kept}…"


def and_more(total: int, shown: int) -> str:
    """Gives the end of a list that is cut short, and nothing for a whole one."""
    return f" and {total - shown:,} more" if total > shown else ""


def listing(items: Sequence[object], most: int = 6) -> str:
    texts = [str(each) for each in items[:most]]
    return ", ".join(_shortened(text, texts) for text in texts) + and_more(len(items), most)
