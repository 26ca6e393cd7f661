"""What follows from the disease, or else the mistakes that keep it out of the run."""

import math

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QStackedWidget, QTableWidget, QTableWidgetItem, QWidget

from epigui.charts.plots.plot import Curve, Plot
from epigui.disease.definition import Disease, plain_words
from epigui.disease.drawing import colours_of
from epigui.disease.editing_parts import DiseasePart, parts_at_fault, title_of
from epigui.disease.problems import problems_of
from epigui.engine.deterministic import Deterministic, StrainFigures
from epigui.gui.disease.drafting import Drafting
from epigui.gui.widgets.layouts import across, configured, down
from epigui.gui.widgets.live_chart import LiveChart
from epigui.gui.widgets.look import label, push_button
from epigui.models.outbreak import well_mixed

_ROWS = ("R0", "Generation time", "Doubling time", "Herd immunity at")
_LONGEST_CURVE = 1000
_MAX_CURVES = 6
_WELL_MIXED = "In theory: everybody meets everybody, with no chance or interventions."
_BY_AGE = "In theory: people meet by age, with no map, chance or interventions."


def _texts(figures: StrainFigures) -> tuple[str, ...]:
    grows = math.isfinite(figures.doubling_days)
    return (
        f"{figures.r0:.3g}",
        f"{figures.generation_days:.1f} days",
        f"{figures.doubling_days:.1f} days" if grows else "dies out",
        f"{100 * figures.herd_immunity:.0f} %",
    )


def _plot(disease: Disease, model: Deterministic, days: int) -> Plot:
    """Without the large, slow states, which would flatten the others."""
    curves = model.preview(days)
    colours = colours_of(disease)
    shown = [state for state in disease.states if state.role or state.infectiousness]
    shown.sort(key=lambda state: state.role is None)
    lines = tuple(
        Curve(state.title, np.arange(days + 1), 100 * curves[state.name], colours[state.name])
        for state in shown[:_MAX_CURVES]
    )
    # The chart is low, and ends on a round number so that its axis has a label.
    peak = max([1e-6, *(float(line.y.max()) for line in lines)])
    unit = 10 ** math.floor(math.log10(peak))
    top = unit * next(step for step in (1, 2, 5, 10) if step * unit >= peak)
    return Plot("", "Day", "% of people", lines, y_range=(0, 1.05 * top))


class DiseaseOutlook(QStackedWidget):
    def __init__(self, drafting: Drafting) -> None:
        super().__init__()
        self._drafting = drafting
        self._shown: object = None
        self._at_fault: list[DiseasePart] = []
        self.figures = configured(
            QTableWidget(len(_ROWS), 1),
            accessibleName="What follows from the disease",
            verticalHeaderLabels=_ROWS,
            editTriggers=QTableWidget.EditTrigger.NoEditTriggers,
            tabKeyNavigation=False,
        )
        self.figures.verticalHeader().setDefaultSectionSize(24)
        self.figures.horizontalHeader().setDefaultSectionSize(78)
        self.figures.horizontalHeader().setStretchLastSection(True)
        self.chart = LiveChart("The disease where everybody meets everybody")
        self.mistakes = configured(
            QListWidget(),
            accessibleName="Mistakes in the disease",
            wordWrap=True,
            horizontalScrollBarPolicy=Qt.ScrollBarPolicy.ScrollBarAlwaysOff,
        )
        for signal in (self.mistakes.clicked, self.mistakes.activated):
            signal.connect(lambda index: drafting.select(self._at_fault[index.row()]))
        self.verdict = label("The run keeps the last valid disease until you correct this:", "error")
        valid = QWidget()
        invalid = QWidget()
        self._caption = label(_WELL_MIXED, "faint", wrap=True)
        across(down((self.figures, 1), self._caption), (self.chart, 1), on=valid)
        discard = push_button("Discard the draft", drafting.give_up_draft)
        down(across((self.verdict, 1), discard), self.mistakes, on=invalid)
        self.addWidget(valid)
        self.addWidget(invalid)
        self.setFixedHeight(185)

    def refresh(self) -> None:
        disease = self._drafting.disease
        editor = self._drafting.editor
        days = min(max(editor.scenario.days, 30), _LONGEST_CURVE)
        self.setCurrentIndex(1 if editor.draft else 0)
        ages = editor.scenario.ages
        first_day = editor.scenario.first_day_of_year
        if self._shown == (disease, days, ages, first_day):
            return
        self._shown = disease, days, ages, first_day
        problems = [each for each in problems_of(disease) if each.blocking]
        self._at_fault = [parts_at_fault(disease, each)[0] for each in problems]
        self.mistakes.clear()
        for part, problem in zip(self._at_fault, problems, strict=True):
            self.mistakes.addItem(f"{title_of(disease, part)}: {problem.text}")
        if not problems:
            model = well_mixed(disease, ages, first_day)
            self._show_figures(model.figures())
            self.chart.show_plot(_plot(disease, model, days))
            self._caption.setText(_BY_AGE if ages else _WELL_MIXED)

    def _show_figures(self, strains: dict[str, StrainFigures]) -> None:
        self.figures.setColumnCount(len(strains))
        self.figures.setHorizontalHeaderLabels([plain_words(name) for name in strains])
        for column, figures in enumerate(strains.values()):
            for row, text in enumerate(_texts(figures)):
                self.figures.setItem(row, column, QTableWidgetItem(text))
        self.figures.setFixedWidth(
            self.figures.verticalHeader().sizeHint().width() + 82 * min(len(strains), 3) + 4
        )
