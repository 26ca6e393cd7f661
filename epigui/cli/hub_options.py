"""The options of `epigui fit --table hubverse`."""

from dataclasses import dataclass
from typing import Annotated

from typer import Option

from epigui.cli.console import warn
from epigui.cli.experiment_options import ExperimentOptions, TableMaker
from epigui.engine.reported.cases import Cases
from epigui.errors import InputError, quoted
from epigui.experiments.experiment import Table
from epigui.fitting.forecasting.hubverse import HUBVERSE, check_dates, checked_name
from epigui.fitting.outcome import FitOutcome


def _option(metavar: str, help: str) -> object:
    return Option(metavar=metavar, help=help, rich_help_panel="For --table hubverse")


@dataclass(frozen=True)
class HubOptions:
    location: Annotated[str | None, _option("CODE", "The hub's code for the place, such as 06.")] = None
    target: Annotated[str | None, _option("NAME", 'The hub\'s, such as "wk inc flu hosp".')] = None

    def table_maker(self, experiment: ExperimentOptions, cases: Cases) -> TableMaker | None:
        """None unless that table is asked for. What is wrong with the request is refused before the fit."""
        given = {name: text for name, text in vars(self).items() if text is not None}
        if experiment.table != HUBVERSE:
            if given:
                raise InputError(f"--{next(iter(given))} is for a hub's table. Add --table {HUBVERSE}.")
            return None
        if experiment.european:
            raise InputError("A forecast hub takes only commas and decimal points. Leave out --european.")
        check_dates(cases)
        for name, text in given.items():
            checked_name(name, text)
        return self._table

    def _table(self, outcome: FitOutcome) -> Table:
        forecast = outcome.for_a_hub(self.location, self.target)
        if self.location is None:
            warn(
                f"The location is written as {quoted(forecast.location)}. Give the hub's code with --location."
            )
        if forecast.warning:
            warn(forecast.warning)
        return forecast.table
