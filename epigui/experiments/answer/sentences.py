"""The answer in plain words. Names that users gave stand in them as plain text."""

from collections.abc import Sequence

from epigui.arrays import Array
from epigui.errors import quoted
from epigui.experiments.answer.answer import Answer
from epigui.experiments.answer.branch_answer import BranchAnswer
from epigui.experiments.answer.coarse_grid import CHECKED_RUNS
from epigui.experiments.answer.contributions import contributions
from epigui.experiments.dates import date_text
from epigui.experiments.statistics import Interval, rounded

LEVEL = "90\N{NO-BREAK SPACE}%: "
UNITS = {
    "infections": ("infection", "infections"),
    "infected_days": ("day infected a person", "days infected a person"),
    "deaths": ("death", "deaths"),
    "peak_hospital": ("in hospital at the peak", "in hospital at the peak"),
    "peak_ill": ("ill at the peak", "ill at the peak"),
}
_UNFINISHED_SHARE = 0.05


def listed(parts: Sequence[str]) -> str:
    """Joins them as in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def _amount(interval: Interval, measure: str, level: str = "") -> str:
    one, many = UNITS[measure]
    if interval.low == interval.high == 0:
        return "nobody " + many if measure.startswith("peak") else f"no {many}"
    return interval.text(one if interval.estimate == 1 else many, level)


def _about(interval: Interval, measure: str) -> str:
    return ("" if interval.low == interval.high else "about ") + _amount(interval, measure, LEVEL)


def _outcomes(branch: BranchAnswer, among: Array | None) -> str:
    size = branch.figure(branch.size_measure, among)
    assert size is not None
    measures = ["deaths", "peak_hospital"]
    if branch.values("peak_hospital") is None and branch.size_measure == "infections":
        measures = ["deaths", "peak_ill"]
    others = [_amount(figure, each) for each in measures if (figure := branch.figure(each, among))]
    return listed([_about(size, branch.size_measure), *others])


def chance_text(branch: BranchAnswer) -> str:
    """Such as "A large outbreak in 62 of 100 runs"."""
    if branch.is_fitted:
        last_day = branch.scenario.days
        date = branch.scenario.date_of(last_day)
        end = date_text(date) if date else f"day {last_day:,}"
        return f"The fitted outbreak, up to {end}"
    large = int(branch.is_large.sum())
    runs = len(branch.runs)
    if large == 0:
        return f"No large outbreak in {runs:,} runs"
    if branch.is_deterministic:
        return "A large outbreak, the same in every run"
    return f"A large outbreak in {'all' if large == runs else f'{large:,} of'} {runs:,} runs"


def outcome_text(branch: BranchAnswer) -> str:
    """Says what follows `chance_text`: the infections, the deaths and the peak, and both kinds if the runs split."""
    if not branch.is_split:
        return f"{_outcomes(branch, None)}."
    small = ~branch.is_large
    size = branch.figure(branch.size_measure, small)
    assert size is not None
    fate = "stay small, with" if branch.is_unfinished[small].mean() > 0.5 else "die out after"
    others = f"The other {small.sum():,} {fate} {_about(size, branch.size_measure)}."
    return f"{_outcomes(branch, branch.is_large)}. {others}"


def headline(branch: BranchAnswer) -> str:
    return f"{chance_text(branch)}: {outcome_text(branch)}"


def _negated(interval: Interval) -> Interval:
    return Interval(0.0 - interval.estimate, 0.0 - interval.high, 0.0 - interval.low)


def _gain(branch: BranchAnswer, reference: BranchAnswer, among: Array | None) -> str:
    measure = branch.size_measure
    size = branch.averted(reference, measure, among)
    assert size is not None
    adds = size.estimate < 0
    text = f"adds {_about(_negated(size), measure)}" if adds else f"averts {_about(size, measure)}"
    deaths = branch.averted(reference, "deaths", among)
    if deaths is None or deaths.low == deaths.high == 0:
        return text
    verb = "adds" if deaths.estimate < 0 else "averts"
    amount = _amount(_negated(deaths) if deaths.estimate < 0 else deaths, "deaths")
    return f"{text} and {amount}" if text.startswith(verb) else f"{text}, and {verb} {amount}"


def comparison(branch: BranchAnswer, reference: BranchAnswer) -> str:
    """Says what a branch averts against another, run for run."""
    name = quoted(branch.name)
    against = quoted(reference.name)
    gains = branch.gains(reference, branch.size_measure)
    if gains is None:
        return f"{name} counts other things than {against}, so the two cannot be compared."
    deaths = branch.gains(reference, "deaths")
    runs = gains.size
    if not gains.any() and (deaths is None or not deaths.any()):
        return f"{name} averts nothing: each of its {runs:,} runs is as large as that of {against}."
    record = f"It has fewer {UNITS[branch.size_measure][1]} in {(gains > 0).sum():,} of {runs:,} runs"
    if (gains < 0).any():
        record += f", and more in {(gains < 0).sum():,}"
    if not reference.is_split:
        return f"Against {against}, {name} {_gain(branch, reference, None)}. {record}."
    large = f"Where {against} has a large outbreak, {name} {_gain(branch, reference, reference.is_large)}."
    return f"{large} {record}."


def large_outbreak_text(answer: Answer) -> str:
    unit = UNITS[answer.baseline.size_measure][1]
    return f"An outbreak counts as large above {rounded(answer.large_above)} {unit}."


def intervals_text(answer: Answer) -> str:
    """Says what the intervals allow for."""
    if not answer.draws_values and all(each.is_deterministic for each in answer.branches):
        return "Every run gives the same figures, so there are no intervals."
    if not answer.draws_values:
        return "The intervals allow for chance alone: every input is taken as known."
    return "The intervals allow for chance and uncertain inputs."


def uncertainty_text(answer: Answer, branch: BranchAnswer) -> str:
    """Says what the intervals allow for, and which input contributes most."""
    text = intervals_text(answer)
    if not answer.draws_values:
        return text
    strongest: dict[str, list[str]] = {}
    for measure in (branch.size_measure, "deaths"):
        if found := contributions(branch, measure):
            strongest.setdefault(found[0].label, []).append(UNITS[measure][1])
    if not strongest:
        return f"{text} No one input stands out from chance."
    parts = [f"{quoted(label)} for {listed(units)}" for label, units in strongest.items()]
    return f"{text} The input that contributes most is {', and '.join(parts)}."


def grid_text(answer: Answer) -> str:
    """Says if most runs were made on a coarser grid. It is empty if they were not."""
    if not answer.is_coarse:
        return ""
    own = "{} × {}".format(*answer.baseline.scenario.shape)
    coarse = "{} × {}".format(*answer.grid)
    return (
        f"The first {CHECKED_RUNS} runs gave the same figures on {coarse} cells as on the map's {own}, "
        "so the others were made on the coarser grid."
    )


def unfinished_text(answer: Answer) -> str:
    """Warns if the last day cuts outbreaks short. It is empty if it does not."""
    branch = max(answer.branches, key=lambda each: int(each.is_unfinished.sum()))
    count = int(branch.is_unfinished.sum())
    if count <= _UNFINISHED_SHARE * answer.runs:
        return ""
    whose = f" of {quoted(branch.name)}" if len(answer.branches) > 1 else ""
    return (
        f"Figures are counted to day {answer.last_day:,}, when the outbreak is not yet over in "
        f"{count:,} of {answer.runs:,} runs{whose}."
    )


def in_words(answer: Answer) -> list[str]:
    """Gives the whole answer, a sentence or two at a time."""
    baseline, *others = answer.branches
    lead = f"{quoted(baseline.name)}. " if others else ""
    return [
        lead + headline(baseline),
        *(comparison(each, baseline) for each in others),
        f"{large_outbreak_text(answer)} {uncertainty_text(answer, baseline)} {grid_text(answer)}".strip(),
    ]
