"""The Studies tab: run a paper's experiments again, read the verdicts, and export the report."""

import io
import zipfile
from collections import deque
from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QProgressBar, QSplitter, QWidget

from epigui.charts.wording import time_left_text
from epigui.engine.parameters import Value
from epigui.files.atomic import write_bytes
from epigui.files.projects import Document
from epigui.files.tables import table_bytes
from epigui.gui.dialogs import questions
from epigui.gui.project.editor import Editor
from epigui.gui.project.exports import Exports
from epigui.gui.studies.claim_views import ClaimCard, ClaimList
from epigui.gui.widgets.figure_view import FigureView
from epigui.gui.widgets.jobs import Job, JobSlot, Report
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.look import label, push_button, tip
from epigui.gui.widgets.notices import Notice
from epigui.studies.catalogue import ALL, STUDIES, studies_named
from epigui.studies.checks import Study
from epigui.studies.findings import Findings, tally
from epigui.studies.pdf_report import pdf_report
from epigui.studies.report import claims_table, report_files
from epigui.studies.runner import Assumptions
from epigui.studies.study import conduct_studies
from epigui.studies.web_page import web_page

_INVITATION = (
    "Press Run to repeat the papers' experiments, and see each claim beside our result. All four take a few minutes."
    "\n\nTo test an assumption, change a setting on the left, and run that model's paper with your changes."
)
_FORMS = {
    "Web page": ".html",
    "PDF": ".pdf",
    "The claims as CSV": ".csv",
    "Everything, with all tables as CSV": ".zip",
}


def _zipped(report: list[Findings]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for place, content in report_files(report):
            archive.writestr(place, content)
    return buffer.getvalue()


def _in_words(values: Mapping[str, Value]) -> tuple[str, ...]:
    return tuple(
        f"{name}={value:g}" if isinstance(value, float) else f"{name}={value}"
        for name, value in values.items()
    )


class StudiesTab(QWidget):
    opened = Signal(Document)

    def __init__(self, editor: Editor, notice: Notice, exports: Exports) -> None:
        super().__init__()
        self._editor = editor
        self._notice = notice
        self._exports = exports
        self.report: dict[str, Findings] = {}
        self._finished: dict[str, Findings] = {}
        """What a run that is cancelled falls back on."""
        self._exported: list[Findings] = []
        self.slot = JobSlot(self, self._finish)
        self._arrived: deque[Findings] = deque()
        self.papers = configured(QComboBox(), accessibleName="Paper")
        self.papers.addItem("All four papers", ALL)
        for study in STUDIES.values():
            self.papers.addItem(study.title, study.name)
        self.start = configured(push_button("Run", self._start_or_cancel), objectName="primary")
        self.quick = configured(QCheckBox("Quick"), toolTip=tip("A tenth of the runs, for a rough look."))
        self.changed = QCheckBox("With my changes")
        self.export = push_button("Export report…", self.export_report)
        self.status = label(role="faint", wrap=True)
        self._invitation = label(_INVITATION, "faint", wrap=True)
        self._bar = configured(QProgressBar(), maximum=1000, accessibleName="Progress of the studies")
        self.claims = ClaimList()
        self.card = ClaimCard()
        self.figure = FigureView()
        self.as_table = QCheckBox("Table")
        self._caption = label(role="faint", wrap=True)
        self._detail = QWidget()
        self.open = push_button("Open in the simulator", self._open)
        self._save_figure = push_button("Export figure…", self._export_figure)
        self._lay_out()
        self._timer = QTimer(self, interval=200)
        self._timer.timeout.connect(self._show_state)
        self.claims.chosen.connect(self._show_claim)
        self.as_table.toggled.connect(self._show_claim)
        self.papers.currentIndexChanged.connect(self._offer_changes)
        editor.changed.connect(self._offer_changes)
        self._offer_changes()
        self._show_state()
        self._show_claim()

    def _lay_out(self) -> None:
        buttons = across(self.open, self._save_figure, self.as_table, (self._caption, 1), spacing=8)
        down(self.card, (self.figure, 1000), None, buttons, on=self._detail, spacing=8)
        right = QWidget()
        columns = QSplitter(childrenCollapsible=False)
        self._invitation.setAlignment(Qt.AlignmentFlag.AlignCenter)
        down((self._invitation, 1), (self._detail, 1), on=right, margins=(8, 0, 0, 0))
        columns.addWidget(self.claims)
        columns.addWidget(right)
        columns.setStretchFactor(1, 1)
        columns.setSizes([370, 660])
        top = across(self.papers, self.start, self.quick, self.changed, None, self.export, spacing=10)
        down(
            top,
            across((self.status, 1), (self._bar, 1)),
            (columns, 1),
            on=self,
            spacing=6,
            margins=(8, 8, 8, 4),
        )

    def _changes(self) -> dict[str, Value]:
        """The parameters that the user has changed since opening, if a chosen paper has that model."""
        now = self._editor.scenario
        opened = self._editor.as_opened
        if now.model.name not in (study.name for study in studies_named(self.papers.currentData())):
            return {}
        before = dict(opened.parameters_on(0))
        return {name: value for name, value in now.parameters_on(now.days) if value != before.get(name)}

    def _offer_changes(self) -> None:
        words = ", ".join(_in_words(self._changes()))
        if bool(words) != self.changed.isEnabled():
            self.changed.setChecked(False)
        self.changed.setEnabled(bool(words))
        short = words if len(words) <= 40 else f"{words[:40]}…"
        self.changed.setText(f"With my changes: {short}" if words else "With my changes")
        self.changed.setToolTip(
            tip(
                f"{words}, from day 0"
                if words
                else "First change a setting of the paper's model, on the left."
            )
        )

    def _start_or_cancel(self) -> None:
        if self.slot.busy:
            self.slot.cancel()
            return
        values = self._changes() if self.changed.isChecked() else {}
        quick = self.quick.isChecked()
        changed = Assumptions(
            0, lambda scenario: scenario.with_parameters(**values), _in_words(values), quick
        )
        planned = [
            (study, changed if study.name == self._editor.scenario.model.name else Assumptions(quick=quick))
            for study in studies_named(self.papers.currentData())
        ]
        replaced = [
            earlier.title
            for study, wanted in planned
            if (earlier := self._finished.get(study.name))
            and earlier not in self._exported
            and (earlier.changes, earlier.quick) != (wanted.changes, wanted.quick)
        ]
        if not replaced:
            self._conduct(planned)
            return
        self._notice.say(
            "This run will take the place of results under other conditions, which you have not exported.",
            "warning",
            [
                ("Export them first…", lambda: self._conduct(planned) if self.export_report() else None),
                ("Replace them", lambda: self._conduct(planned)),
            ],
            topic="study",
        )

    def _conduct(self, planned: list[tuple[Study, Assumptions]]) -> None:
        self._notice.dismiss("study")

        def work(report: Report) -> None:
            for findings in conduct_studies(planned, report):
                self._arrived.append(findings)

        self.slot.start(work)
        self._timer.start()
        self._show_state()

    def _finish(self, job: Job) -> None:
        self._timer.stop()
        self._show_state()
        if any(self.report[name] is not findings for name, findings in self._finished.items()):
            self._arrived.extend(self._finished.values())
            self._show_state()
        if job.failure:
            self._notice.fail(job.failure)

    def _show_state(self) -> None:
        if self._arrived:
            while self._arrived:
                findings = self._arrived.popleft()
                self.report[findings.study] = findings
                if findings.finished:
                    self._finished[findings.study] = findings
            self.claims.show_report(self.report)
        job = self.slot.job
        self.start.setText("Cancel" if job else "Run")
        self.export.setEnabled(bool(self.report))
        self._bar.setVisible(job is not None)
        if job:
            self._bar.setValue(round(1000 * job.share))
            self.status.setText(f"Running… {time_left_text(job.started_at, job.share)}")
        else:
            claims = [claim for findings in self.report.values() for claim in findings.claims]
            self.status.setText(f"{tally(claims)}." if claims else "")

    def _show_claim(self) -> None:
        place = self.claims.place
        self._detail.setVisible(place is not None)
        self._invitation.setVisible(place is None)
        if place is None:
            return
        findings, section, claim = place
        if claim:
            self.card.show_claim(findings, claim)
        else:
            self.card.show_section(section)
        for widget in (self.open, self._save_figure):
            widget.setVisible(section.figure is not None)
        self.figure.setVisible(bool(section.figure or section.table))
        self.as_table.setVisible(section.table is not None and section.figure is not None)
        table = section.table if self.as_table.isChecked() or section.figure is None else None
        self._caption.setText(section.caption if table else f"{section.title}. {findings.conditions}")
        if figure := table or section.figure:
            self.figure.show_figure(figure)

    def _open(self) -> None:
        if (place := self.claims.place) and (project := place[1].project):
            self.opened.emit(Document(project))

    def _export_figure(self) -> None:
        if (place := self.claims.place) and (figure := place[1].figure):
            with self._notice.reporting():
                self._exports.picture("figure", figure)

    def may_close(self) -> bool:
        """A report is no part of the project, so it is kept only by exporting it."""
        if not self.slot.busy and all(each in self._exported for each in self.report.values()):
            return True
        if not self.report:
            return questions.ask(self, "A study is running. Stop it?", "Stop it and close") is not None
        question = "Save the report of the studies?" + (
            " The running one will stop." if self.slot.busy else ""
        )
        answer = questions.ask(self, question, "Save", "Don't save")
        return answer == "Don't save" or (answer == "Save" and self.export_report())

    def export_report(self) -> bool:
        report = [self.report[name] for name in STUDIES if name in self.report]
        answer = questions.ask_file_to_save(self, "Export the report", "exports", "EpiGUI report", _FORMS)
        if answer is None:
            return False
        path = answer[0]
        writers: dict[str, Callable[[list[Findings]], bytes]] = {
            ".html": web_page,
            ".pdf": pdf_report,
            ".zip": _zipped,
            ".csv": lambda each: table_bytes([claims_table(each)]),
        }
        with self._notice.reporting():
            write_bytes(path, writers[path.suffix.lower()](report))
            self._notice.say(f"Saved {path.name}.")
            self._exported = report
            return True
        return False

    def shut_down(self) -> None:
        self._timer.stop()
        self.slot.abandon()
