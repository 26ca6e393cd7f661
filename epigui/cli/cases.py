"""`epigui cases`, and the options for reading a table of cases."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, TypeVar

from typer import Argument, Context, Option

from epigui.cli.command_line import command_again
from epigui.cli.console import progress, warn
from epigui.cli.grouping import grouped
from epigui.cli.options import split_assignment
from epigui.engine.reported.cases import Cases
from epigui.engine.reported.district_reports import DistrictReports
from epigui.engine.terrain import Map
from epigui.errors import InputError
from epigui.files.cases.choices import CaseChoices, CaseFindings, OpenQuestions
from epigui.files.cases.reader import CaseFile
from epigui.files.district_counts.matching import matched_reports
from epigui.files.district_counts.reader import read_by_district
from epigui.files.tables import write_tables

_PANEL = "Reading cases (guessed when left out)"
_DISTRICTS = "Counts by district"
_Counts = TypeVar("_Counts")
By = Annotated[
    str | None,
    Option(
        metavar="COL[,COL]",
        help="The column of places, or header if each place has a column.",
        rich_help_panel=_DISTRICTS,
    ),
]
Matches = Annotated[
    list[str] | None,
    Option(
        "--match",
        metavar="NAME=DISTRICT",
        help="The map's district for a place. NAME= leaves it out, and *= all that are unmatched.",
        rich_help_panel=_DISTRICTS,
    ),
]


def _option(metavar: str | None, help: str, *names: str) -> object:
    return Option(*names, metavar=metavar, help=help, rich_help_panel=_PANEL)


def _answers(choices: CaseChoices) -> dict[str, object]:
    """By field of `CaseOptions`."""
    return vars(choices) | {
        "date": choices.date and ",".join(choices.date),
        "where": [f"{name}={value}" for name, value in choices.where],
        "day_first": choices.day_first is True,
        "month_first": choices.day_first is False,
    }


@dataclass(frozen=True)
class CaseOptions:
    context: Context
    date: Annotated[
        str | None, _option("COL[,COL]", "The column of dates, or of year and week or month.")
    ] = None
    report_date: Annotated[
        str | None, _option("COL", "In a list by onset, the column that says when each case was reported.")
    ] = None
    value: Annotated[str | None, _option("COL", "The column of counts.")] = None
    where: Annotated[list[str] | None, _option("COL=VALUE", "Keep only these rows.")] = None
    kind: Annotated[
        str | None,
        _option(
            "KIND", "new, cumulative, prevalence (people in a state on a day), or list (a row for each case)."
        ),
    ] = None
    sheet: Annotated[str | None, _option("NAME", "A workbook's sheet, or a table in a zip or JSON file.")] = (
        None
    )
    year: Annotated[int | None, _option("N", "The year of the oldest date, if dates do not settle it.")] = (
        None
    )
    weeks: Annotated[str | None, _option("iso|mmwr", "How weeks are numbered.")] = None
    week_dates: Annotated[
        str | None, _option("first|last", "The day of its week that a weekly row is dated by.")
    ] = None
    day_first: Annotated[bool, _option(None, "01/02 is 1 February.", "--day-first")] = False
    month_first: Annotated[bool, _option(None, "01/02 is 2 January.", "--month-first")] = False
    sum_repeats: Annotated[bool, _option(None, "Add up differing rows for one date.", "--sum-repeats")] = (
        False
    )
    complete: Annotated[
        bool, _option(None, "The last reports are all in, so a fall at the end is real.", "--complete")
    ] = False
    decimal: Annotated[str | None, _option("point|comma", "The decimal mark.")] = None
    encoding: Annotated[str | None, _option("NAME", "Such as utf-8, cp1252 or gb18030.")] = None

    def read(self, path: Path) -> Cases:
        return self._read(path, CaseFile.read, None)

    def read_by(
        self, path: Path, by: str, source: Map | None, matches: Sequence[str] | None = None
    ) -> DistrictReports:
        """Matched to the districts of `source`, if there is one. `matches` are the texts of --match."""
        chosen = dict(split_assignment(text, "--match", "NAME=DISTRICT") for text in matches or ())
        return matched_reports(self._read(path, read_by_district, by), source, chosen, warn)

    def _read(
        self, path: Path, read: Callable[[CaseFile, CaseChoices, CaseFindings], _Counts], by: str | None
    ) -> _Counts:
        if self.day_first and self.month_first:
            raise InputError("--day-first and --month-first contradict each other. Give one of them.")
        choices = CaseChoices(
            date=tuple(self.date.split(",")) if self.date else None,
            value=self.value,
            where=tuple(split_assignment(text, "--where", "COLUMN=VALUE") for text in self.where or ()),
            kind=self.kind and self.kind.lower(),
            by=by,
            sheet=self.sheet,
            year=self.year,
            weeks=self.weeks and self.weeks.lower(),
            day_first=self.day_first if self.day_first or self.month_first else None,
            sum_repeats=self.sum_repeats,
            decimal=self.decimal,
            encoding=self.encoding,
            week_dates=self.week_dates and self.week_dates.lower(),
            report_date=self.report_date,
            complete=self.complete,
        )
        findings = CaseFindings()
        with progress("Reading") as report:
            try:
                found = read(CaseFile.open(path, choices, report), choices, findings)
            except OpenQuestions as asked:
                command = command_again(self.context, _answers(asked.choices))
                raise InputError(asked.ending_with(command)) from None
        for warning in findings.warnings:
            warn(warning)
        return found


@grouped
def cases(
    file: Annotated[Path, Argument(help="CSV, TSV, a workbook or JSON records, also in a zip or gzip.")],
    reading: CaseOptions,
    by: By = None,
    map_file: Annotated[
        str | None,
        Option(
            "--map",
            metavar="PLACE",
            help="Check the places against its districts.",
            rich_help_panel=_DISTRICTS,
        ),
    ] = None,
    matches: Matches = None,
) -> None:
    """Print a table of reported cases as it is read: date,new,cumulative, and with --by the district first."""
    if by is None:
        if map_file or matches:
            raise InputError(
                "--map and --match are for counts by district. Name the column of places with --by."
            )
        write_tables(sys.stdout, [reading.read(file).table])
        return
    source = None
    if map_file is not None:
        from epigui.files.maps import load_map

        source = load_map(map_file, warn=warn)
    write_tables(sys.stdout, [reading.read_by(file, by, source, matches).table])
