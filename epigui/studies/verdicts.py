"""The rules by which a claim is judged. Each states itself beside its verdict."""

from itertools import pairwise
from typing import Literal, NamedTuple, get_args

from epigui.engine.arrays import Array
from epigui.experiments.statistics import Interval, mean_of, spread_of

Verdict = Literal["reproduced", "partly", "not reproduced", "not checkable"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
_ROUNDING = 1e-9


class Judgement(NamedTuple):
    verdict: Verdict
    rule: str


def _graded(whole: object, part: object, if_whole: str, if_part: str) -> Judgement:
    verdict: Verdict = "reproduced" if whole else "partly" if part else "not reproduced"
    return Judgement(verdict, f"Reproduced if {if_whole}; partly if {if_part}.")


def among_runs(paper: float, values: Array) -> Judgement:
    """For a figure that the paper took from one run."""
    spread = spread_of(values)
    return _graded(
        spread.low <= paper <= spread.high,
        values.min() <= paper <= values.max(),
        "the paper's value is within the middle 90 % of our runs",
        "it is within all of them",
    )


def good_fit(r2: float) -> Judgement:
    return _graded(r2 >= 0.9, r2 >= 0.5, "R² is at least 0.9", "it is at least 0.5")


def in_most_runs(holds: Array, condition: str) -> Judgement:
    share = holds.mean()
    return _graded(share >= 0.9, share >= 0.5, f"{condition} in 90 % of runs", "in half of them")


def close_to(paper: float, ours: float, near: float, far: float) -> Judgement:
    gap = abs(ours - paper) - _ROUNDING
    return _graded(
        gap <= near,
        gap <= far,
        f"ours is within {near:g} of {paper:g}" if near else f"ours is exactly {paper:g}",
        f"it is within {far:g}",
    )


def rising(*steps: Array) -> Judgement:
    """Each step holds the same runs, so they are compared on shared luck."""

    def rises(before: Array, after: Array) -> bool:
        return mean_of(after - before).low > 0

    if len(steps) == 2:
        return _graded(
            rises(*steps),
            steps[1].mean() > steps[0].mean(),
            "the means differ that way, with a 90 % interval that excludes zero",
            "the interval includes zero",
        )
    return _graded(
        all(rises(*pair) for pair in pairwise(steps)),
        rises(steps[0], steps[-1]),
        "each step changes the mean that way, with a 90 % interval that excludes zero",
        "only first against last does",
    )


def identified(paper: float, ours: Interval) -> Judgement:
    """A wide interval must not pass for agreement."""
    return _graded(
        abs(ours.estimate - paper) - _ROUNDING <= 0.05 and ours.high - ours.low - _ROUNDING <= 0.3,
        ours.low - _ROUNDING <= paper <= ours.high + _ROUNDING
        or abs(ours.estimate - paper) - _ROUNDING <= 0.05,
        "ours is within 0.05 and its 90 % interval is at most 0.3 wide",
        "ours is that near, or the interval holds the paper's value",
    )


def without_exception(cases: int, exceptions: int, condition: str) -> Judgement:
    return _graded(
        cases and not exceptions,
        cases and exceptions <= 0.1 * cases,
        f"there is at least one case, and in all of them {condition}",
        "in 90 % of them",
    )


def not_checkable(lack: str) -> Judgement:
    return Judgement("not checkable", lack)
