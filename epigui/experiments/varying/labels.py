"""The window's words for the names that files and scripts use."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from epigui.disease.definition import plain_words
from epigui.engine.scenario import Scenario
from epigui.experiments.experiment import Outcome, Table
from epigui.experiments.measures import INFECTIONS, measure_names
from epigui.experiments.varying.ranges import Variable
from epigui.experiments.varying.variables import choices_of, variables_of

_COLUMNS = {
    INFECTIONS: "Infections in all",
    "low_90": "90 % interval, low",
    "high_90": "90 % interval, high",
    "low_50": "50 % interval, low",
    "high_50": "50 % interval, high",
    "q05": "5 %",
    "q25": "25 %",
    "q75": "75 %",
    "q95": "95 %",
    "share_in": "Share that is in",
    "last_weeks_growth": "Last week's growth",
}
_TABLES = {"hubverse": "For a forecast hub (hubverse)", "rt": "Reproduction number Rt"}


def in_labels(text: str, scenario: Scenario) -> str:
    """A message with labels in place of "name (Label)" and of bare names. Quoted text is the user's, and stays."""
    labels = {name: each.label for name, each in scenario.parameters.declarations().items()}
    bare = {name: f'"{label}"' for name, label in labels.items()}
    for name, label in [*labels.items(), *((each.name, each.label) for each in _variables(scenario))]:
        text = text.replace(f"{name} ({label})", label)
    return re.sub(
        r'"[^"]*"|(?<![\w/\\.-])\w+_\w+(?![/\\-]|\.?\w)', lambda word: bare.get(word[0], word[0]), text
    )


def _variables(scenario: Scenario) -> list[Variable]:
    return [*variables_of(scenario, fitting=True).values(), *choices_of(scenario).values()]


def _heading(name: str, labels: Mapping[str, str]) -> str:
    if name.startswith("mean_") and (measure := labels.get(name.removeprefix("mean_"))):
        return f"{measure}, mean"
    return labels.get(name) or plain_words(name)


def table_titles(outcome: Outcome[Any]) -> dict[str, str]:
    return {name: _heading(name, _TABLES | measure_names(outcome.scenario)) for name in outcome.tables}


def labelled_table(table: Table, outcome: Outcome[Any]) -> Table:
    varied = {span.name for span in dict(outcome.design).get("vary", ())}
    variables = {each.name: each for each in _variables(outcome.scenario) if each.name in varied}
    labels = (
        _COLUMNS | measure_names(outcome.scenario) | {name: each.label for name, each in variables.items()}
    )
    labelled: Table = {}
    for name, column in table.items():
        words = dict(variables[name].choices) if name in variables else {}
        if name == "parameter":
            words = {each: _heading(each, labels | getattr(outcome, "labels", {})) for each in column}
        heading = _heading(name, labels)
        while heading in labelled:
            heading += " "
        labelled[heading] = np.array([words[each] for each in column], object) if words else column
    return labelled
