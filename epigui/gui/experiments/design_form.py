"""The settings of one kind of experiment."""

from typing import Any

from PySide6.QtWidgets import QWidget

from epigui.engine.scenario import Scenario
from epigui.experiments.ensemble import Ensemble
from epigui.experiments.experiment import Design, Experiment
from epigui.experiments.planning.budget import Budget
from epigui.experiments.sweep import Sweep
from epigui.experiments.varying.ranges import REPORTING, Range
from epigui.experiments.varying.space import MAX_VARIED, Varying
from epigui.experiments.what_ifs.parting import parent_of
from epigui.fitting.fit import METHODS, Fit
from epigui.gui.experiments.range_rows import RangeRows
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.layouts import down
from epigui.gui.widgets.notices import Notice
from epigui.gui.widgets.record_form import RecordForm

_FIELD_WIDTH = 150
_FIRST_VARIED = {"sweep": 1, "sensitivity": 3, "fit": 2}
_HIDDEN = {"backtest", "own_rows_only", "uncertainty"}
_ONLY_FOR = {"escape": "cells", "length": "cells", "efficacy": "doses"}
"""Settings of a budget that depend on what is spent."""


def _ranges_key(scenario: Scenario) -> object:
    """Return what the ranges depend on: those that suit one model or disease do not suit another."""
    model = scenario.model
    return model.name, model.disease.title if model.disease else ""


class DesignForm(QWidget):
    def __init__(self, kind: type[Design], editor: Editor, notice: Notice) -> None:
        super().__init__()
        self._editor = editor
        self._notice = notice
        self.design = kind.of()
        self._ranges_key: object = None
        self._compared_branch = ""
        """The one for which "Compare with" has been settled."""
        self.settings = RecordForm(kind, 1)
        self.settings.widen(_FIELD_WIDTH)
        self.settings.entered.connect(self._set)
        sweeps = kind is Sweep
        self.ranges = RangeRows(2 if sweeps else MAX_VARIED, sweeps, notice)
        self.ranges.entered.connect(lambda ranges: self._set("vary", ranges))
        down(self.ranges, self.settings, on=self)
        self.ranges.setVisible(issubclass(kind, Varying))

    def adopt(self, experiment: Experiment) -> None:
        self.take(experiment.design, experiment.scenario)
        self._compared_branch = experiment.project.branch.name

    def take(self, design: Design, scenario: Scenario) -> None:
        self.design = design
        self._ranges_key = _ranges_key(scenario)

    def refresh(self) -> None:
        """Show the design. Settings that the open project cannot honour give way to usual ones."""
        project = self._editor.project
        hidden = _HIDDEN
        if isinstance(self.design, Fit):
            self._choose_method(self.design, project.scenario)
            hidden = hidden.union(self.design.fitter.hidden_settings)
        self.ranges.setVisible(isinstance(self.design, Varying) and "vary" not in hidden)
        if isinstance(self.design, Varying) and "vary" not in hidden:
            self._show_ranges(self.design, project.scenario)
        values: dict[str, Any] = {name: value for name, value in self.design if name not in hidden}
        if isinstance(self.design, Ensemble):
            others = [name for name in project.comparable().names if name != project.branch.name]
            against = self.design.against
            if self._compared_branch != project.branch.name or against not in (None, *others):
                against = parent_of(project)
                self._compared_branch = project.branch.name
            self.design = self.design.but(against=against, own_rows_only=False)
            self.settings.fields["against"].offer([("", "Nothing"), *((name, name) for name in others)])
            self.settings.fields["against"].setEnabled(bool(others))
            values["against"] = against or ""
        if isinstance(self.design, Budget):
            values = {
                name: value
                for name, value in values.items()
                if _ONLY_FOR.get(name) in (None, self.design.spend)
            }
        self.settings.show_values(values, project.scenario.start_date)

    def _choose_method(self, design: Fit, scenario: Scenario) -> None:
        """Offers the methods that suit the model. Another model or disease starts with its usual one."""
        names = Fit.of().suitable_methods(scenario)
        self.settings.fields["method"].offer([(name, METHODS[name].title) for name in names])
        if self._ranges_key != _ranges_key(scenario) and (
            scenario.model.disease or design.method not in names
        ):
            self.take(design.but(method=names[0], vary=()), scenario)
        self.design = self.design.but(backtest=False)

    def _show_ranges(self, design: Varying, scenario: Scenario) -> None:
        known = design.variables(scenario)
        usual = scenario.model.usual_ranges
        variables = {name: known[name] for name in (*usual, *known) if not known[name].idle}
        ranges: tuple[Range, ...] = ()
        if self._ranges_key == _ranges_key(scenario):
            ranges = tuple(span for span in design.vary if span.name in variables)
        if not ranges:
            first = [*usual, *scenario.model.parameters.model_fields][: _FIRST_VARIED[design.kind]]
            names = [name for name in dict.fromkeys([*first, REPORTING]) if name in variables]
            names = names or [next(iter(variables))]
            ranges = tuple(variables[name].usual_range(scenario).but(count=9) for name in names)
        self.design = design.but(vary=ranges)
        self._ranges_key = _ranges_key(scenario)
        self.ranges.show_ranges(ranges, variables, scenario)

    def _set(self, name: str, value: object) -> None:
        with self._notice.reporting():
            self.design = self.design.but(**{name: None if value == "" else value})
            if name == "method" and "vary" in METHODS[str(value)].hidden_settings:
                self.design = self.design.but(vary=())
            self._notice.dismiss("edit")
        self.refresh()
