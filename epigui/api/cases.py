"""The public functions that read reported cases."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

from epigui.engine.reported.cases import Cases
from epigui.engine.reported.district_reports import DistrictReports
from epigui.engine.terrain import Map
from epigui.errors import InputError
from epigui.files.cases.choices import CaseChoices, CaseFindings, OpenQuestions
from epigui.files.cases.reader import CaseFile
from epigui.files.cases.wording import in_python_words, python_call
from epigui.files.district_counts.matching import matched_reports
from epigui.files.district_counts.reader import read_by_district


def _choices(
    date: str | Sequence[str] | None, where: Mapping[str, str] | Iterable[tuple[str, str]], **others: Any
) -> CaseChoices:
    columns = date.split(",") if isinstance(date, str) else date
    return CaseChoices(
        date=None if columns is None else tuple(columns),
        where=tuple(where.items() if isinstance(where, Mapping) else where),
        **others,
    )


@contextmanager
def _reading(path: str | os.PathLike[str]) -> Iterator[CaseFindings]:
    """Words the reader's errors and warnings with Python's arguments, in place of the command's options."""
    findings = CaseFindings()
    try:
        yield findings
    except InputError as error:
        error.args = (in_python_words(str(error)),)
        if isinstance(error, OpenQuestions):
            error.args = (error.ending_with(python_call(os.fspath(path), error.choices)),)
        raise
    for warning in findings.warnings:
        warnings.warn(in_python_words(warning), stacklevel=4)  # Past contextlib and the public function.


def load_cases(
    path: str | os.PathLike[str],
    *,
    date: str | Sequence[str] | None = None,
    value: str | None = None,
    where: Mapping[str, str] | Iterable[tuple[str, str]] = (),
    kind: Literal["new", "cumulative", "prevalence", "list"] | None = None,
    sheet: str | None = None,
    year: int | None = None,
    weeks: Literal["iso", "mmwr"] | None = None,
    week_dates: Literal["first", "last"] | None = None,
    day_first: bool | None = None,
    sum_repeats: bool = False,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    report_date: str | None = None,
    complete: bool = False,
) -> Cases:
    """Reads reported cases from a table, for `scenario.but(cases=...)`.

    Whatever is left out is guessed. If the file is ambiguous, an `InputError` asks all that is
    open, and ends with a call to adapt.

    date: the column of dates, or the columns of year and week or month.
    value: the column of counts.
    where: keeps only the rows with these values in these columns.
    kind: what the counts are. A "list" has one row for each case.
    sheet: a workbook's sheet, or a table in a zip or JSON file.
    year: the year of the oldest date, if dates have none or only two digits of it.
    weeks: how weeks are numbered.
    week_dates: the day of its week that a weekly row is dated by.
    day_first: whether 01/02 is 1 February.
    sum_repeats: adds up the rows of one date.
    decimal, encoding: the decimal mark, and an encoding such as "cp1252".
    report_date: in a list by onset, the column that says when each case was reported.
    complete: the last reports are all in, so a fit takes a fall at the end as real.

    >>> _ = Path("cases.csv").write_text("date,cases\\n2024-03-01,2\\n2024-03-02,5\\n")
    >>> epigui.load_cases("cases.csv", kind="new").cumulative.tolist()
    [2.0, 7.0]
    """
    choices = _choices(
        date,
        where,
        value=value,
        kind=kind,
        sheet=sheet,
        year=year,
        weeks=weeks,
        week_dates=week_dates,
        day_first=day_first,
        sum_repeats=sum_repeats,
        decimal=decimal,
        encoding=encoding,
        report_date=report_date,
        complete=complete,
    )
    with _reading(path) as findings:
        return CaseFile.open(Path(path), choices).read(choices, findings)


def load_district_cases(
    path: str | os.PathLike[str],
    *,
    by: str,
    map: Map | None = None,
    match: Mapping[str, str] | None = None,
    date: str | Sequence[str] | None = None,
    value: str | None = None,
    where: Mapping[str, str] | Iterable[tuple[str, str]] = (),
    kind: Literal["new", "cumulative", "list"] | None = None,
    sheet: str | None = None,
    year: int | None = None,
    weeks: Literal["iso", "mmwr"] | None = None,
    week_dates: Literal["first", "last"] | None = None,
    day_first: bool | None = None,
    sum_repeats: bool = False,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
) -> DistrictReports:
    """Reads reported cases by district, for `scenario.with_district_reports(...)`.

    by: the column of places; several, as "county,state"; or "header" if each place has a column.
    map: the map whose districts they are. If a name is not certain, an `InputError` says which.
    match: the district for such a name, or "" to leave it out. The name "*" stands for all of them.
    date, value, where, kind, sheet, year, weeks, week_dates, day_first, sum_repeats, decimal, encoding:
        as for `load_cases`.

    >>> _ = Path("cases.csv").write_text("town,day,new_cases\\nA,1,2\\nA,2,5\\nB,1,0\\nB,2,3\\n")
    >>> epigui.load_district_cases("cases.csv", by="town").cumulative.tolist()
    [[2.0, 0.0], [7.0, 3.0]]
    """
    choices = _choices(
        date,
        where,
        value=value,
        kind=kind,
        sheet=sheet,
        year=year,
        weeks=weeks,
        week_dates=week_dates,
        day_first=day_first,
        sum_repeats=sum_repeats,
        decimal=decimal,
        encoding=encoding,
        by=by,
    )
    with _reading(path) as findings:
        reports = read_by_district(CaseFile.open(Path(path), choices), choices, findings)
        return matched_reports(reports, map, match or {}, findings.warnings.append)
