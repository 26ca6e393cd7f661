"""Chooses which of the answer's runs the map plays, and where the timeline ends."""

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication

from epigui.engine.scenario import Scenario
from epigui.experiments.answer.answer import Answer
from epigui.experiments.what_ifs.draws import posterior_values
from epigui.gui.playback.answer_runner import AnswerRunner
from epigui.gui.playback.frames import PlayedRun
from epigui.gui.project.editor import Editor

TYPICAL = "a typical run"
_NEAR = 0.1
"""A run stays typical, or whatever else it was, while it is within this share of the runs from that rank."""
_FEWEST_DAYS = 10


def _is_large(answer: Answer, rank: int) -> bool:
    return bool(answer.baseline.is_large[answer.ranked_runs[rank] - 1])


def _nearest_playable(answer: Answer, rank: int) -> int:
    """Gives the nearest rank of a run on the map's own grid. One from a coarser grid would play otherwise."""
    playable = answer.on_own_grid.count
    ranks = (other for other, number in enumerate(answer.ranked_runs) if number <= playable)
    return min(
        ranks, key=lambda other: (_is_large(answer, other) != _is_large(answer, rank), abs(other - rank))
    )


def _named_ranks(answer: Answer) -> dict[str, int]:
    """Gives the rank of each named run, from mild to bad. The outer two are the ends of the 90 % interval."""
    last = answer.runs - 1
    typical = answer.ranked_runs.index(answer.typical_run)
    ranks = {
        "one of the mildest runs": round(0.05 * last),
        "a milder run": round(typical / 2),
        TYPICAL: typical,
        "a worse run": round((typical + last) / 2),
        "one of the worst runs": round(0.95 * last),
    }
    return {name: _nearest_playable(answer, rank) for name, rank in ranks.items()}


def _last_marked_day(scenario: Scenario) -> int:
    """Gives the day of the last event or report, which the timeline must still hold."""
    days = [each.day for each in scenario.events if each.day <= scenario.days]
    if cases := scenario.cases:
        days.append(int(cases.spans(scenario.start_date)[1][-1]))
    return max(days, default=0)


class RunChooser(QObject):
    """The map moves to a typical run by itself, but never once a day has been played or another run chosen.

    A lesson that is played before any answer does move, since its seed's own run may not show its point.
    The papers' models stay on their own seed's run, which is that of the paper's figure.
    """

    changed = Signal()
    started_over = Signal()
    """Another project or model is shown."""
    follows_answer = True

    def __init__(self, editor: Editor, answers: AnswerRunner, parent: QObject) -> None:
        super().__init__(parent)
        self._editor = editor
        self._player = editor.player
        self._answers = answers
        self._origin = editor.origin
        self._start = self._player.project.branches[0].scenario
        self._asked_for = ""
        self._is_behind = False
        """A move to another run is waiting until the map may move."""
        self._last_named: tuple[PlayedRun, Scenario, str] | None = None
        editor.changed.connect(self._follow_edit)
        answers.changed.connect(self._follow_answer)
        self._player.framed.connect(self._catch_up)
        answers.progressed.connect(self._catch_up)

    @property
    def _own_name(self) -> str:
        scenario = self._player.project.scenario
        return "the fitted run" if posterior_values(scenario) else f"the run of seed {scenario.seed}"

    def _rank(self, answer: Answer) -> int | None:
        """Gives the rank of the map's run among the answer's, if it is one of them."""
        number = self._player.run.number
        return answer.ranked_runs.index(number) if 0 < number <= answer.on_own_grid.count else None

    @property
    def name(self) -> str:
        """The name of the run on the map, such as "a typical run"."""
        number = self._player.run.number
        answer = self._answers.answer
        if number == 0:
            return self._own_name
        if answer is None or (rank := self._rank(answer)) is None:
            # The runs keep their order for as long as the first branch stays the same.
            last = self._last_named
            is_known = last and last[:2] == (self._player.run, self._player.project.branches[0].scenario)
            return last[2] if last and is_known else f"run {number}"
        distances = {
            name: abs(named - rank)
            for name, named in _named_ranks(answer).items()
            if abs(named - rank) <= _NEAR * answer.runs
            and _is_large(answer, named) == _is_large(answer, rank)
        }
        if (wanted := self._asked_for or TYPICAL) in distances:
            return wanted
        if distances:
            return min(distances, key=distances.__getitem__)
        milder = int((answer.baseline.sizes < answer.baseline.sizes[number - 1]).sum())
        return f"a run worse than {milder:,} of {answer.runs:,}"

    def choices(self) -> list[tuple[str, str]]:
        """Gives each run on offer: its name, and its label. Where runs split, the label says of which kind it is."""
        labels = {}
        if answer := self._answers.answer:
            whose = f" in {answer.baseline.name}" if answer.project.active else ""
            for name, rank in _named_ranks(answer).items():
                kind = f" ({'large' if _is_large(answer, rank) else 'small'}{whose})"
                labels[name] = name + kind if answer.baseline.is_split else name
        for name in (self.name, self._own_name):
            labels.setdefault(name, name)
        return list(labels.items())

    def choose(self, name: str) -> None:
        """Shows the same day of one of `choices`."""
        answer = self._answers.answer
        if name == self._own_name:
            self._asked_for = name
            self._player.set_run(PlayedRun())
        elif answer and name in _named_ranks(answer):
            self._asked_for = name
            self._move_to(answer, name)
        self._follow_answer()

    def _move_to(self, answer: Answer, name: str) -> None:
        number = answer.ranked_runs[_named_ranks(answer)[name]]
        self._player.set_run(PlayedRun(number, answer.uncertainty))

    def _follow_edit(self) -> None:
        start = self._player.project.branches[0].scenario
        is_other = self._editor.origin is not self._origin or start.model.name != self._start.model.name
        self._origin = self._editor.origin
        self._start = start
        if is_other:
            self._asked_for = ""
            self._player.set_run(PlayedRun())
            self._player.set_outbreak_end(None)
            self.started_over.emit()
            self._follow_answer()

    def _catch_up(self) -> None:
        """Makes a move that had to wait, once the run has been reset or the mouse button is up."""
        if self._is_behind and self._may_move:
            self._follow_answer()

    @property
    def _may_move(self) -> bool:
        player = self._player
        is_unplayed = player.horizon == 0 and not player.playing
        is_stand_in = self._editor.project.lesson is not None and player.run.number == 0
        return (is_unplayed or is_stand_in) and not QGuiApplication.mouseButtons().value

    def _follow_answer(self) -> None:
        player = self._player
        answer = self._answers.answer
        self._is_behind = False
        if player.run.number:
            player.set_run(PlayedRun(player.run.number, self._answers.uncertainty))
        if answer and self.follows_answer:
            has_disease = player.project.scenario.model.disease is not None
            wanted = self._asked_for or (TYPICAL if has_disease else self._own_name)
            is_among = self._rank(answer) is not None
            if wanted in _named_ranks(answer) and (answer.is_final or not is_among or self.name != wanted):
                self._is_behind = not self._may_move
                if self._may_move:
                    self._move_to(answer, wanted)
            player.set_outbreak_end(self._end_day(answer))
        if answer is None or player.run.number > answer.on_own_grid.count:
            player.play_past_outbreak_end()
        else:
            self._last_named = (player.run, answer.baseline.scenario, self.name)
        self.changed.emit()

    def _end_day(self, answer: Answer) -> int:
        """Gives the answer's last day of the outbreak, or a later one if the map's own run is known to last longer."""
        number = self._player.run.number
        own_runs = answer.paired.rows[number] if number <= answer.runs else ()
        own = (int(run.measures["end_day"]) + 1 for run in own_runs)
        marked = (_last_marked_day(each.scenario) for each in answer.project.branches)
        return max(answer.end_day, _FEWEST_DAYS, *own, *marked)
