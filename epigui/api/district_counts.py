"""The public function that reads counts by district."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Literal

from epigui.engine.reported.district_reports import DistrictReports
from epigui.engine.terrain import Map
from epigui.errors import InputError
from epigui.files.cases.choices import CaseChoices, CaseFindings, OpenQuestions
from epigui.files.cases.reader import CaseFile
from epigui.files.cases.wording import in_python_words, python_call
from epigui.files.district_counts.matching import matched_reports
from epigui.files.district_counts.reader import read_by_district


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
    """Reported cases by district, for `scenario.with_district_reports(...)`.

    by: the column of places; several, as "county,state"; or "header" if each place has a column.
    map: the map whose districts they are. If a name is not certain, an `InputError` says which.
    match: the district for such a name, or "" to leave it out. The name "*" stands for all of them.
    date, value, where, kind, sheet, year, weeks, week_dates, day_first, sum_repeats, decimal, encoding:
        as for `load_cases`.

    >>> _ = Path("cases.csv").write_text("town,day,new_cases\\nA,1,2\\nA,2,5\\nB,1,0\\nB,2,3\\n")
    >>> epigui.load_district_cases("cases.csv", by="town").cumulative.tolist()
    [[2.0, 0.0], [7.0, 3.0]]
    """
    columns = date.split(",") if isinstance(date, str) else date
    chosen = CaseChoices(
        by=by,
        date=None if columns is None else tuple(columns),
        where=tuple(where.items() if isinstance(where, Mapping) else where),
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
    )
    findings = CaseFindings()
    try:
        reports = read_by_district(CaseFile.open(Path(path), chosen), chosen, findings)
        reports = matched_reports(reports, map, match or {}, findings.warnings.append)
    except InputError as error:
        error.args = (in_python_words(str(error)),)
        if isinstance(error, OpenQuestions):
            error.args = (error.ending_with(python_call(os.fspath(path), error.choices)),)
        raise
    for warning in findings.warnings:
        warnings.warn(in_python_words(warning), stacklevel=2)
    return reports
