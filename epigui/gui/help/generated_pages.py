"""The pages of Help that are made from the running app, as Qt rich text: each model, the shortcuts, and About."""

from collections.abc import Iterable, Iterator
from html import escape
from typing import Any

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu

from epigui.disease.definition import DiseaseValue, plain_words
from epigui.engine.model import Model
from epigui.locations import NOTICES, cache_folder, data_folder
from epigui.people.ages import labels_of
from epigui.version import __version__

DIAGRAM = "diagram"
"""The name of the picture on a model's page."""
_OTHER_KEYS = (
    ("Arrow keys", "Move the cursor on the map"),
    ("Enter", "Click at the cursor"),
    ("Shift+arrow keys", "Move the cursor in larger steps"),
    ("Esc", "Drop an unfinished shape"),
    ("Wheel", "Zoom"),
    ("Right button", "Drag the map"),
    ("Tab", "Go to the next control"),
)


def _steps(items: Iterable[str]) -> str:
    lines = "".join(f"<li>{escape(item)}</li>" for item in items)
    return f"<ol>{lines}</ol>"


def _table(rows: Iterable[tuple[str, str]]) -> str:
    cells = "".join(
        f'<tr><td width="190"><b>{escape(name)}</b></td><td>{escape(text)}</td></tr>' for name, text in rows
    )
    return f'<table width="100%">{cells}</table>'


def _value_text(value: DiseaseValue) -> str:
    plausible = (
        "" if value.low is None or value.high is None else f", plausibly {value.low:g} to {value.high:g}"
    )
    source = f"Source: {value.source.rstrip('.')}." if value.source else "It is an assumption."
    return " ".join(filter(None, (f"{value.value:g}{plausible}.", _factors_text(value), value.note, source)))


def _factors_text(value: DiseaseValue) -> str:
    if not value.by_age:
        return ""
    firsts = sorted(value.by_age)
    factors = (
        f"{ages}: {value.by_age[first]:.3g}" for first, ages in zip(firsts, labels_of(firsts), strict=True)
    )
    return f"Its factors by age are {'; '.join(factors)}."


def model_page(model: Model[Any], description: str = "") -> str:
    """`description` is of the disease as the open project has it."""
    values = model.disease.values if model.disease else {}
    value_rows = [(each.label or plain_words(name), _value_text(each)) for name, each in values.items()]
    settings = (
        (f"{each.label} ({each.symbol})" if each.symbol else each.label, each.help)
        for name, each in model.parameters.declarations().items()
        if name not in model.parameters.disease_keys.values()
    )
    page = f"<h1>{escape(model.title)}</h1><p>{escape(model.summary)}</p>"
    if disease := model.disease:
        page += f"<h2>The disease: {escape(disease.title)}</h2><p>{escape(description or disease.description)}</p>"
    if model.diagram:
        page += f'<p><img src="{DIAGRAM}"></p>'
    if value_rows:
        page += _table(value_rows)
    if model.rule:
        page += f"<h2>Each day</h2>{_steps(model.rule)}"
    return page + f"<h2>Source</h2><p>{escape(model.citation)}</p><h2>Settings</h2>{_table(settings)}"


def _shortcuts_of(menu: QMenu) -> Iterator[tuple[str, str]]:
    for action in menu.actions():
        if not action.shortcut().isEmpty():
            yield action.shortcut().toString(QKeySequence.SequenceFormat.NativeText), action.iconText()


def shortcuts_page(menus: Iterable[QMenu]) -> str:
    """Read from the menus, so that it cannot differ from them."""
    sections = (
        f"<h2>{escape(menu.menuAction().iconText())}</h2>{_table(_shortcuts_of(menu))}" for menu in menus
    )
    return f"<h1>Shortcuts</h1><h2>On the map</h2>{_table(_OTHER_KEYS)}{''.join(sections)}"


def about_page() -> str:
    places = [("Settings, autosaves, log", str(data_folder())), ("Compiled models", str(cache_folder()))]
    if NOTICES.exists():
        places.append(("Third-party licences", str(NOTICES)))
    return (
        f"<h1>EpiGUI {__version__}</h1><p>Play, paint and compare cellular-automaton epidemics. A run is a "
        "what-if; only a fit forecasts, for one to four weeks.</p><p>EpiGUI is free software under the MIT licence. "
        "It uses Qt and PySide under the GNU LGPL, version 3. The coast and parts of the roads are "
        "© OpenStreetMap contributors, under the Open Database License (ODbL). The atlas takes towns and people "
        "from GeoNames (CC BY 4.0), lakes and lagoons from GSHHG (LGPL), borders, rivers and roads from Natural "
        "Earth and the US Census Bureau (public domain), regions' people from WorldPop, geoBoundaries and Johns "
        "Hopkins CSSE (CC BY 4.0) and OCHA (CC BY 3.0 IGO), and names from iso-codes (LGPL) and Unicode CLDR "
        "(Unicode License). Its borders imply no view on any dispute. Ages come from the United Nations "
        "(CC BY 3.0 IGO), contacts from Prem, Cook and Jit 2017 (MIT), and vaccine coverage and hospital beds from "
        "the World Bank (CC BY 4.0). The example of Italy's provinces has its counts from the Dipartimento della "
        f"Protezione Civile (CC BY 4.0).</p>{_table(places)}"
    )
