"""Chooses the response that a what-if compares with doing nothing."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QWidget

from epigui.engine.events.intervention import Intervention
from epigui.engine.project import Branch, Project
from epigui.engine.scenario import Scenario
from epigui.errors import InputError
from epigui.experiments.varying.ranges import limits_of
from epigui.gui.widgets.fields import ChoiceField, NumberField
from epigui.gui.widgets.layouts import configured
from epigui.gui.widgets.look import label, tip
from epigui.gui.widgets.reading_fields import DayField, ShareField
from epigui.gui.widgets.typed_text import report_refusal
from epigui.gui.wording import in_window_words
from epigui.interventions.offers import offers
from epigui.interventions.usual_response import usual_response_of
from epigui.models.outbreak import NO_RESPONSE, USUAL_RESPONSE, outbreak_project

_NONE = "Nothing for now"


class ResponseChooser(QWidget):
    """It asks for the first day and the response's first setting. The rest can be changed in the project."""

    failed = Signal(str)
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._scenario: Scenario | None = None
        self._offers: dict[str, Intervention] = {}
        self._picked: str | None = None
        """None until the user picks one."""
        self._day = 0
        self._typed: object = None
        self.choice = ChoiceField("Response")
        self.choice.entered.connect(self._pick)
        self.day = configured(
            DayField(), accessibleName="Starts on day", toolTip=tip("A day's number or a date.")
        )
        self.day.entered.connect(self._set_day)
        self.share = ShareField()
        self.count = NumberField(0, 10**10, 100, letters=8)
        self.sentence = label(role="faint", wrap=True)
        self._form = configured(QFormLayout(self), verticalSpacing=7)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.addRow(self.choice)
        self._form.addRow("Starts on day", self.day)
        self._captions = {field: label() for field in (self.share, self.count)}
        for field, caption in self._captions.items():
            field.entered.connect(self._set_setting)
            self._form.addRow(caption, field)
        self._form.addRow(self.sentence)
        self.day.tell_problem = self._refuse
        self.share.tell_problem = self._refuse

    def follow(self, scenario: Scenario) -> None:
        """Offers what suits the scenario. A choice that it cannot use comes back when it can."""
        self._scenario = scenario
        self._offers = {each.label: each for each in offers(scenario) if not scenario.why_unusable(each)}
        disease = scenario.model.disease
        usual = [USUAL_RESPONSE] if disease and disease.usual_response else []
        names = [_NONE, *usual, *self._offers]
        self.choice.offer([(name, name) for name in names])
        self.choice.put(self._picked if self._picked in names else next(iter(usual), _NONE))
        self.day.set_start(scenario.start_date)
        self._show()

    @property
    def response(self) -> Intervention | None:
        return self._response(self._day, self._typed)

    def _response(self, day: object, typed: object) -> Intervention | None:
        offer = self._offers.get(self.choice.value)
        if offer is None:
            return None
        offer = offer.but(day=day)
        return offer if typed is None else offer.with_typed(offer.own_settings()[0], typed)

    def project(self, scenario: Scenario) -> Project:
        """Gives the scenario with no response and, if one is chosen, with that. The latter is the active branch."""
        if self.choice.value == USUAL_RESPONSE:
            return outbreak_project(scenario).switched(USUAL_RESPONSE)
        project = Project((Branch(NO_RESPONSE, scenario),))
        if (response := self.response) is None:
            return project
        _check_day(response, scenario)
        return project.with_what_ifs(response)

    def _pick(self, name: str) -> None:
        old = self._offers.get(self._picked or "")
        if type(old) is not type(self._offers.get(name)):
            self._typed = None
        self._picked = name
        self._show()
        self.changed.emit()

    def _set_day(self, day: object) -> None:
        self._take(day, self._typed)

    def _set_setting(self, value: object) -> None:
        self._take(self._day, value)

    def _take(self, day: object, typed: object) -> None:
        try:
            response = self._response(day, typed)
            if response is None or self._scenario is None:
                return
            _check_day(response, self._scenario)
        except InputError as error:
            self._refuse(in_window_words(str(error)))
            return
        self._day = response.day
        self._typed = typed
        self._show()
        self.changed.emit()

    def _refuse(self, text: str) -> None:
        report_refusal(self)
        self.failed.emit(text.replace(' under "All parameters"', " above"))

    def _show(self) -> None:
        response = self.response
        self._form.setRowVisible(self.day, response is not None)
        self.day.put(self._day)
        shown = self._show_setting(response) if response else None
        for field in self._captions:
            self._form.setRowVisible(field, field is shown)
        disease = self._scenario.model.disease if self._scenario else None
        if response:
            text = f"{response.sentence()} It is compared with doing nothing."
        elif disease and self.choice.value == USUAL_RESPONSE:
            names = " and ".join(each.label.lower() for each in usual_response_of(disease))
            text = f"What is usually done about this disease: {names}. It is compared with doing nothing."
        else:
            text = "Choose one to see what it averts. You can add more later."
        self.sentence.setText(text)

    def _show_setting(self, response: Intervention) -> NumberField | None:
        """Returns the field of its first setting, if that is a share or a count."""
        name = next(iter(response.own_settings()), None)
        if name is None:
            return None
        info = type(response).model_fields[name]
        is_share = info.annotation is float and limits_of(info) == {"ge": 0, "le": 1}
        if not is_share and info.annotation is not int:
            return None
        field = self.share if is_share else self.count
        self._captions[field].setText(info.title or name)
        configured(field, accessibleName=info.title or name, toolTip=tip(info.description or ""))
        field.put(getattr(response, name))
        return field


def _check_day(response: Intervention, scenario: Scenario) -> None:
    if response.day >= scenario.days:
        raise InputError(
            f"The runs end on day {scenario.days:,}, so a response from day {response.day:,} would change nothing. "
            "Start it earlier."
        )
