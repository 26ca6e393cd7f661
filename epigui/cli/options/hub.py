"""The options of `epigui fit --table hubverse`."""

from dataclasses import dataclass
from typing import Annotated

from epigui.cli.console import warn
from epigui.cli.options.declaring import options_under
from epigui.cli.options.experiments import ExperimentOptions, TableMaker
from epigui.engine.reported.cases import Cases
from epigui.errors import InputError, quoted
from epigui.experiments.experiment import Table
from epigui.fitting.forecasting.hubverse import HUBVERSE, check_dates, checked_name
from epigui.fitting.outcome import FitOutcome

_option = options_under("For --table hubverse")


@dataclass(frozen=True)
class HubOptions:
    location: Annotated[str | None, _option("CODE", "Give the hub's code for the place, such as 06.")] = None
    target: Annotated[
        str | None, _option("NAME", 'Give the hub\'s name for the target, such as "wk inc flu hosp".')
    ] = None

    def table_maker(self, experiment: ExperimentOptions, cases: Cases) -> TableMaker | None:
        """Gives the function that makes the hub's table, if that is asked for. It checks the request first."""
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
