"""The options for reading a file of reported cases."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, TypeVar

from typer import Context

from epigui.cli.console import progress, warn
from epigui.cli.options.command_line import command_again
from epigui.cli.options.declaring import options_under
from epigui.cli.options.scenario import split_assignment
from epigui.engine.reported.cases import Cases
from epigui.engine.reported.district_reports import DistrictReports
from epigui.engine.terrain import Map
from epigui.errors import InputError
from epigui.files.cases.choices import CaseChoices, CaseFindings, OpenQuestions
from epigui.files.cases.reader import CaseFile
from epigui.files.district_counts.matching import matched_reports
from epigui.files.district_counts.reader import read_by_district

_option = options_under("How to read the file (EpiGUI guesses what you leave out)")
district_option = options_under("Counts by district")
_Counts = TypeVar("_Counts")
By = Annotated[
    str | None,
    district_option(
        "COL[,COL]",
        "Read counts by district, with the places' names in these columns. If each place has its own column, "
        "give the word header.",
    ),
]
Matches = Annotated[
    list[str] | None,
    district_option(
        "NAME=DISTRICT",
        "Match a place in the file to a district of the map. NAME= leaves that place out, and *= leaves out "
        "all that are unmatched.",
        "--match",
    ),
]


def _answers(choices: CaseChoices) -> dict[str, object]:
    """Gives the choices as values for the fields of `CaseOptions`."""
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
        str | None,
        _option("COL[,COL]", "Take the dates from this column, or from columns of year and week or month."),
    ] = None
    report_date: Annotated[
        str | None,
        _option("COL", "In a line list by onset, take each case's date of report from this column."),
    ] = None
    value: Annotated[str | None, _option("COL", "Take the counts from this column.")] = None
    where: Annotated[list[str] | None, _option("COL=VALUE", "Keep only the rows with this value.")] = None
    kind: Annotated[
        str | None,
        _option(
            "KIND",
            "Say what the file holds: new (cases in each period), cumulative (running totals), prevalence "
            "(people in a state on each day) or list (a row for each case).",
        ),
    ] = None
    sheet: Annotated[
        str | None, _option("NAME", "Read this sheet of a workbook, or this table of a zip or JSON file.")
    ] = None
    year: Annotated[
        int | None, _option("N", "Give the year of the oldest date, if the dates lack a full year.")
    ] = None
    weeks: Annotated[
        str | None,
        _option("iso|mmwr", "Say whether weeks are ISO weeks (from Monday) or MMWR weeks (from Sunday)."),
    ] = None
    week_dates: Annotated[
        str | None,
        _option("first|last", "Say whether a weekly row is dated by its week's first or last day."),
    ] = None
    day_first: Annotated[bool, _option(None, "Read 01/02 as 1 February.", "--day-first")] = False
    month_first: Annotated[bool, _option(None, "Read 01/02 as 2 January.", "--month-first")] = False
    sum_repeats: Annotated[
        bool, _option(None, "Add up differing rows that have the same date.", "--sum-repeats")
    ] = False
    complete: Annotated[
        bool,
        _option(
            None,
            "Take the latest counts as complete, so that a fall at the end is no reporting delay.",
            "--complete",
        ),
    ] = False
    decimal: Annotated[str | None, _option("point|comma", "Say which decimal mark the file uses.")] = None
    encoding: Annotated[
        str | None, _option("NAME", "Give the file's text encoding, such as utf-8, cp1252 or gb18030.")
    ] = None

    def read(self, path: Path) -> Cases:
        return self._read(path, CaseFile.read, None)

    def read_by(
        self, path: Path, by: str, source: Map | None, matches: Sequence[str] | None = None
    ) -> DistrictReports:
        """Reads counts by district, and matches them to `source` if given. `matches` are the texts of --match."""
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
