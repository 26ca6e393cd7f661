"""What programs and files can rely on, as plain data.

The JSON files in this folder were recorded with these functions at f3a4aa6, those in 0.2 at 217dd79, and
those in 0.3 at version 0.3.0.
"""

import hashlib
import importlib
import inspect
import io
import json

from pydantic import BaseModel

import epigui
import epigui.plugin
from epigui.cli.commands import COMMANDS
from epigui.cli.parsing import parser_of
from epigui.files.tables import write_tables

PLUG_IN_NAMES = {
    "epigui.engine.arrays": ["Array"],
    "epigui.engine.diagram": ["State", "Transition"],
    "epigui.engine.display": ["Chart", "Layer", "Ramp", "Series", "Swatch"],
    "epigui.engine.events": ["Vaccination"],
    "epigui.engine.model": ["Automaton", "Model", "Step"],
    "epigui.engine.parameters": ["Parameters", "declare"],
    "epigui.engine.randomness": ["draws"],
    "epigui.engine.world": ["World"],
    "epigui.models.common": ["SUSCEPTIBLE", "INFECTIOUS", "RECOVERED", "NEW", "CUMULATIVE", "case_charts"],
    "epigui.models.people": ["SUSCEPTIBLE", "PeopleAutomaton"],
}


def arguments_of(function):
    """Each as its name, its kind and, if it is a plain value, its default."""
    found = []
    for each in inspect.signature(function).parameters.values():
        plain = isinstance(each.default, type(None) | bool | int | float | str)
        default = "required" if each.default is each.empty else repr(each.default) if plain else "optional"
        found.append([each.name, each.kind.name, default])
    return found


def members_of(thing):
    return [name for name in dir(thing) if not name.startswith("_") and not hasattr(BaseModel, name)]


def python_names():
    """The arguments of each function, class and method, and None for any other name."""
    found = {}
    modules = {"epigui": epigui.__all__, "epigui.plugin": epigui.plugin.__all__, **PLUG_IN_NAMES}
    for module, names in modules.items():
        for name in names:
            thing = getattr(importlib.import_module(module), name)
            is_class = inspect.isclass(thing) and thing.__module__.startswith("epigui")
            has_arguments = inspect.isfunction(thing) or (is_class and not issubclass(thing, Exception))
            found[f"{module}:{name}"] = arguments_of(thing) if has_arguments else None
            for member in members_of(thing) if is_class else ():
                value = getattr(thing, member)
                found[f"{module}:{name}.{member}"] = (
                    arguments_of(value)
                    if inspect.isroutine(value)
                    and not inspect.isbuiltin(value)
                    and not inspect.ismethoddescriptor(value)
                    else None
                )
    return found


def flags():
    return {
        name: sorted(
            flag
            for each in parser_of(name).params
            for flag in (*each.opts, *each.secondary_opts)
            if flag[0] == "-"
        )
        for name in COMMANDS
    }


def digest(text):
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def csv_of(table, columns=None):
    text = io.StringIO()
    write_tables(text, [{name: table[name] for name in columns or table}])
    return text.getvalue()


def headings_of(output):
    """The columns of a command's CSV, or the keys of its JSON."""
    if output.startswith("{"):
        return list(json.loads(output))
    return output.splitlines()[0].split(",")


def outcome_of(outcome):
    """An experiment's names, and the last row of each of its tables."""
    return {
        "members": members_of(outcome),
        "summary": list(outcome.summary or ()),
        "tables": {
            name: {"rows": len(next(iter(table.values()))), "last_row": last_row_of(table)}
            for name, table in outcome.tables.items()
        },
    }


def last_row_of(table):
    row = {}
    for name, column in table.items():
        value = column[-1:].tolist()[0] if len(column) else None
        is_number = isinstance(value, int | float) and value == value
        row[name] = value if is_number else str(value)
    return row
