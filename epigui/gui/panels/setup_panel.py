"""The left panel: the model, the disease, the place, the start and the interventions. The rest is folded."""

from functools import partial
from typing import Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QFormLayout, QWidget

from epigui.arrays import significant
from epigui.charts.wording import is_estimated
from epigui.disease.place_defaults import IMMUNE_SHARE
from epigui.engine.parameters import Parameters
from epigui.engine.scenario import LARGEST_SEED, LONGEST_SIDE, SHORTEST_SIDE, Scenario
from epigui.engine.terrain import Map
from epigui.files.descriptions import description_of, notes_on
from epigui.files.embedded_maps import bundled_map, bundled_names
from epigui.files.placing import on_map
from epigui.files.presets import all_presets
from epigui.gui.panels.ages_row import AgesRow
from epigui.gui.panels.disease_chooser import DiseaseChooser
from epigui.gui.panels.interventions_panel import InterventionsPanel
from epigui.gui.panels.own_settings import OwnSettings
from epigui.gui.panels.setup_edits import SetupEdits
from epigui.gui.project import value_edits
from epigui.gui.project.editor import Editor
from epigui.gui.widgets.fields import ChoiceField, NumberField, TextField
from epigui.gui.widgets.layouts import across, configured, down, scrolling
from epigui.gui.widgets.look import icon_button, label, tip
from epigui.gui.widgets.notices import Notice
from epigui.gui.widgets.parameter_form import FieldRows, FoldingSection, ParameterForm
from epigui.gui.widgets.reading_fields import DayField
from epigui.gui.widgets.typed_dates import typed_start_date
from epigui.models.outbreak import cell_width, first_seeds, last_day_after_move, with_first_cases
from epigui.models.registry import all_models

_PLAIN = "plain grid"
_OWN_MAP = "own map"
_IMPORT = "import"
_MAX_FIRST_CASES = 10**10


def _moved(shown: Scenario, source: Map | None, scenario: Scenario) -> Scenario:
    """Every branch takes its last day from the one `shown`, so that they can still be compared."""
    moved = on_map(scenario, source)
    days = last_day_after_move(shown, on_map(shown, source))
    return moved.but(days=days) if days > shown.days else moved


class SetupPanel(QWidget):
    source_chosen = Signal(object)
    """The name of a preset."""
    model_chosen = Signal(str)
    map_wanted = Signal()

    def __init__(self, editor: Editor, notice: Notice) -> None:
        super().__init__()
        self._editor = editor
        self._edits = SetupEdits(editor, notice, self)
        self._edits.ended.connect(self.refresh)
        self._edits.model_wanted.connect(self.model_chosen)
        self._shown: tuple[Scenario, int] | None = None
        self._has_disease: bool | None = None
        self.forms: dict[str, ParameterForm] = {}
        """By model. Each is made when it is first needed."""
        self._leading_rows = down(spacing=0)
        self._form_column = down(spacing=0)
        choices = self._build_choices()
        self.description = label(role="faint", wrap=True)
        self.place = label(role="faint", wrap=True)
        self.first_cases = NumberField(0, _MAX_FIRST_CASES, 1)
        self.first_cases.entered.connect(self._set_first_cases)
        self._start = FieldRows()
        self._start.add_row(
            "First cases", self.first_cases, "How many are newly infected on day 0, in all branches."
        )
        self.notes = label(role="faint", wrap=True)
        self.interventions = InterventionsPanel(editor, notice, self)
        self.ages = AgesRow(editor, notice)
        folded = QWidget()
        down(self.ages, self._form_column, self._build_run_section(), on=folded, spacing=0)
        self.all_parameters = FoldingSection("All parameters", folded, unfolded=False)
        body = QWidget()
        start = (self.place, self.description, self._start, self._leading_rows, self.notes)
        down(*start, self.interventions, self.all_parameters, None, on=body, spacing=6, margins=(0, 0, 2, 0))
        self.scroller = scrolling(body)
        self.own = OwnSettings(editor, notice)
        down(choices, (self.scroller, 1), self.own, on=self, spacing=6, margins=(8, 8, 2, 0))
        self.setMinimumWidth(290)
        self.interventions.opened.connect(lambda: self.scroller.ensureWidgetVisible(self.interventions.add))
        editor.changed.connect(self.refresh)
        editor.player.moved.connect(self._follow_day)
        self.refresh()

    def _build_choices(self) -> QFormLayout:
        self.model = ChoiceField("Model", [(name, model.title) for name, model in all_models().items()])
        self.model.entered.connect(self._choose_model)
        self.explain = icon_button("help-circle-outline", "How this model works (Shift+F1)")
        self.preset = ChoiceField("Preset")
        self.preset.setPlaceholderText("Your own project")
        self.preset.entered.connect(self.source_chosen)
        self.gallery = icon_button("view-grid-outline", "Gallery of presets (Ctrl+G)")
        self._presets = across((self.preset, 1), self.gallery, spacing=2)
        self.disease = DiseaseChooser()
        self.map = ChoiceField("Place")
        self.map.setToolTip(tip("Where the outbreak runs. Changing it restarts the run."))
        self.map.entered.connect(self._set_map)
        self._choices = configured(QFormLayout(), horizontalSpacing=6, verticalSpacing=5)
        self._choices.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._choices.addRow(label("Model", "heading"), across((self.model, 1), self.explain, spacing=2))
        self._choices.addRow(label("Preset", "heading"), self._presets)
        self._choices.addRow(label("Disease", "heading"), self.disease)
        self._choices.addRow(label("Place", "heading"), self.map)
        return self._choices

    def _build_run_section(self) -> FoldingSection:
        rows = FieldRows()
        restarts = "Changing it restarts the run."
        self.numbers: dict[str, NumberField] = {}
        self.dice = icon_button("dice-5-outline", "Try the next random seed", self._next_seed)
        self.dice.setFixedSize(20, 20)
        self._last_day = DayField(step=10, shows_date=False)
        side = partial(NumberField, SHORTEST_SIDE, LONGEST_SIDE, 10)
        seed = NumberField(0, LARGEST_SEED, 1)
        for name, text, field, help in (
            ("rows", "Rows", side(), f"Cells from top to bottom. {restarts}"),
            ("columns", "Columns", side(), f"Cells from left to right. {restarts}"),
            ("days", "Last day", self._last_day, "A day's number or, if day 0 has a date, a date."),
            ("seed", "Random seed", seed, f"The same seed gives the same run. {restarts}"),
        ):
            self.numbers[name] = field
            field.entered.connect(partial(self._set_number, name, text))
            rows.add_row(text, field, help, self.dice if name == "seed" else None)
        self.start_date = TextField("YYYY-MM-DD")
        self.start_date.entered.connect(self._set_start_date)
        rows.add_row("Date of day 0", self.start_date, "Leave it empty to count plain days.")
        return FoldingSection("Size, dates and seed", rows, unfolded=True)

    def refresh(self) -> None:
        scenario = self._editor.scenario
        name = scenario.model.name
        presets = [preset for preset in all_presets().values() if preset.model == name]
        self.model.put(name)
        self.model.setToolTip(tip(scenario.model.summary))
        self.preset.offer([(preset.name, preset.title) for preset in presets])
        self.preset.put(next((preset.name for preset in presets if preset.title == scenario.title), None))
        self.disease.show_disease(scenario)
        self._show_kind(scenario.model.disease is not None)
        self._show_description(scenario)
        self._show_place(scenario)
        self.first_cases.put(sum(each.people for each in first_seeds(scenario)))
        self._last_day.set_start(scenario.start_date)
        for key, field in self.numbers.items():
            field.put(getattr(scenario, key))
        self.start_date.put(scenario.start_date)
        self.ages.refresh()
        self._shown = None
        self._follow_day()

    def _show_kind(self, has_disease: bool) -> None:
        """Show the rows of that kind of model. A paper's model is all in its parameters, so they start unfolded."""
        if has_disease != self._has_disease:
            self._has_disease = has_disease
            self._choices.setRowVisible(self._presets, not has_disease)
            self._choices.setRowVisible(self.disease, has_disease)
            self.place.setVisible(has_disease)
            self._start.setVisible(has_disease)
            self.all_parameters.heading.setChecked(not has_disease)

    def _show_description(self, scenario: Scenario) -> None:
        disease = scenario.model.disease
        is_in_chooser = disease is not None and scenario.description == disease.description
        whole = "" if is_in_chooser else description_of(scenario)
        summary = whole.partition("\n")[0][:400]
        configured(self.description, text=summary, visible=bool(summary))
        self.description.setToolTip(tip(whole[:2000]) if summary != whole else "")

    def _show_place(self, scenario: Scenario) -> None:
        maps = [(_PLAIN, "Plain grid"), *((each, bundled_map(each).name) for each in bundled_names())]
        other = _OWN_MAP if scenario.map else _PLAIN
        chosen = next((each for each in bundled_names() if bundled_map(each) == scenario.map), other)
        own = [(_OWN_MAP, scenario.map.name)] if scenario.map and chosen == _OWN_MAP else []
        self.map.offer([*maps, *own, (_IMPORT, "Another place or map…")])
        self.map.put(chosen)
        if scenario.model.disease:
            guessed = is_estimated(scenario) and scenario.people == scenario.terrain().people
            people = f"{scenario.people:,} people"
            if guessed:
                people = f"About {significant(scenario.people, 2):,.0f} people"
            self.place.setText(f"{people}, in cells of {significant(cell_width(scenario), 2):g} km.")

    def _form_for(self, scenario: Scenario) -> ParameterForm:
        """Shows the model's form. A disease brings its own parameters, so the form may have to be made again."""
        model = scenario.model
        old = self.forms.get(scenario.model.name)
        if old is None or list(old.declarations.items()) != list(model.parameters.declarations().items()):
            form = ParameterForm(
                model.parameters, leading=[model.parameters.disease_keys.get(IMMUNE_SHARE, "")]
            )
            form.entered.connect(self._edits.set_parameter)
            form.range_entered.connect(self._edits.set_range)
            form.reset_wanted.connect(self._edits.reset)
            self.forms[model.name] = form
            self._form_column.addWidget(form)
            self._leading_rows.addWidget(form.leading)
            for row in form.leading.findChildren(NumberField):
                QWidget.setTabOrder(self.first_cases, row)
            if old:
                form.fold_like(old)
                bar = self.scroller.verticalScrollBar()
                QTimer.singleShot(0, bar, partial(bar.setValue, bar.value()))
                old.blockSignals(True)  # Hiding it ends any typing, which is for the old disease.
                for part in (old.leading, old):
                    part.hide()
                    part.deleteLater()
        for name, form in self.forms.items():
            form.setVisible(name == model.name)
            form.leading.setVisible(name == model.name and model.disease is not None)
        return self.forms[model.name]

    def _follow_day(self) -> None:
        scenario = self._editor.scenario
        day = self._editor.player.day
        changes = sum(when <= day for when in scenario.change_days)
        if self._shown and self._shown[0] is scenario and self._shown[1] == changes:
            return
        self._shown = scenario, changes
        values: Parameters = scenario.parameters_on(day)
        self._form_for(scenario).show_values(
            values,
            edited=value_edits.edited_on(scenario, day, self._editor.as_opened),
            own=[name for name, _ in values if value_edits.own_range(scenario, name)],
            drawn=value_edits.drawn_on(scenario, day),
        )
        notes = "\n".join(notes_on(scenario, values))
        configured(self.notes, text=notes, visible=bool(notes))

    def _choose_model(self, name: str) -> None:
        if name != self._editor.scenario.model.name:
            self.model_chosen.emit(name)

    def _set_first_cases(self, count: object) -> None:
        self._edits.change_all(
            "First cases",
            lambda each: with_first_cases(each, count) if each.model.disease else each,
            "Branches share their first cases, so that they can be compared.",
        )

    def _set_number(self, name: str, text: str, value: Any) -> None:
        self._edits.change_all(text, lambda scenario: scenario.but(**{name: value}))

    def _next_seed(self) -> None:
        self._set_number("seed", "Random seed", (self._editor.scenario.seed + 1) % LARGEST_SEED)

    def _set_map(self, name: str) -> None:
        if name == _IMPORT:
            self.refresh()
            self.map_wanted.emit()
        elif name != _OWN_MAP:
            source = None if name == _PLAIN else bundled_map(name)
            if source != self._editor.scenario.map:
                self._edits.change_all("Place", partial(_moved, self._editor.scenario, source))

    def _set_start_date(self, text: str) -> None:
        self._edits.change_all("Date of day 0", lambda each: each.but(start_date=typed_start_date(text)))
