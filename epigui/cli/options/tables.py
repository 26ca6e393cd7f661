"""The options for the tables of `epigui run`."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from epigui.cli.options.declaring import EUROPEAN_HELP, options_under
from epigui.engine.district_cases import check_district_cases
from epigui.engine.result import Result, require_ages
from epigui.engine.scenario import Scenario
from epigui.engine.simulation import Simulation
from epigui.errors import InputError
from epigui.experiments.grids import grid_tables
from epigui.experiments.probes import probe_cells, probe_table
from epigui.experiments.tracing import check_rt, traced
from epigui.files.features import save_outcomes
from epigui.files.tables import save_tables, write_tables
from epigui.geo.outcomes import located_map

_option = options_under("Tables")


@dataclass(frozen=True)
class TableOptions:
    csv: Annotated[
        Path | None, _option("FILE", "Write the daily counts to this file, not to standard output.")
    ] = None
    rt: Annotated[bool, _option(None, "Add the column rt, which is the reproduction number.", "--rt")] = False
    provenance: Annotated[
        bool, _option(None, "Add the column seed, with which any run can be repeated.", "--provenance")
    ] = False
    probes: Annotated[
        Path | None,
        _option("FILE", "Write the day on which infection reaches each probe, a marked point of the map."),
    ] = None
    districts: Annotated[Path | None, _option("FILE", "Write the infections by district and day.")] = None
    by_age: Annotated[Path | None, _option("FILE", "Write the counts by day and age group.")] = None
    grid: Annotated[
        Path | None, _option("FILE", "Write the state of every cell on the last day, which --days chooses.")
    ] = None
    geojson: Annotated[
        Path | None, _option("FILE", "Write each cell's day of arrival and attack rate as GeoJSON.")
    ] = None
    areas: Annotated[
        Path | None,
        _option("FILE", "Write the same for each polygon of the map, such as a district.", "--geojson-areas"),
    ] = None
    european: Annotated[bool, _option(None, EUROPEAN_HELP, "--european")] = False

    @property
    def paths(self) -> list[Path | None]:
        return [self.csv, self.probes, self.districts, self.by_age, self.grid, self.geojson, self.areas]

    def check(self, scenario: Scenario) -> None:
        """Refuses, before the run, a table that the scenario cannot give."""
        if self.rt:
            check_rt(scenario, "--rt")
        if self.probes and not probe_cells(scenario):
            raise InputError(
                "This scenario has no probes. Drop some in the window, or use a map with districts."
            )
        if self.districts:
            check_district_cases(scenario)
        if self.by_age:
            require_ages(scenario)
        if self.geojson or self.areas:
            located_map(scenario, by_area=self.areas is not None)

    def save_details(self, result: Result, last_day: Simulation) -> None:
        """Writes the tables that only the first run gets."""
        if self.districts:
            save_tables(self.districts, [result.by_district()], self.european)
        if self.by_age:
            save_tables(self.by_age, [result.by_age()], self.european)
        if self.probes:
            save_tables(self.probes, [probe_table(last_day)], self.european)
        if self.grid:
            save_tables(self.grid, (table for _, table in grid_tables(last_day)), self.european)
        if self.geojson:
            save_outcomes(self.geojson, last_day, False)
        if self.areas:
            save_outcomes(self.areas, last_day, True)

    def write_counts(self, results: Iterable[Result]) -> None:
        tables = (traced(result, self.rt, self.provenance).table for result in results)
        if self.csv:
            save_tables(self.csv, tables, self.european)
        else:
            write_tables(sys.stdout, tables, self.european)
