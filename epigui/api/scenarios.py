"""The public functions that load, run and save one scenario."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Literal

from epigui.engine.project import Project
from epigui.engine.reported.cases import Cases
from epigui.engine.result import Result
from epigui.engine.scenario import Scenario
from epigui.errors import InputError
from epigui.experiments.runs import result_of, simulate
from epigui.experiments.tracing import check_rt, traced
from epigui.files.cases.choices import CaseChoices, CaseFindings, OpenQuestions
from epigui.files.cases.reader import CaseFile
from epigui.files.cases.wording import in_python_words, python_call
from epigui.files.diseases import all_diseases
from epigui.files.presets import all_presets, open_source
from epigui.files.projects import Document, write_project
from epigui.files.tables import Table, save_tables


def presets() -> list[str]:
    """The names that `load` takes.

    >>> "abu-dhabi" in epigui.presets()
    True
    """
    return list(all_presets())


def diseases() -> list[str]:
    """The names that `load_disease` takes.

    >>> epigui.diseases()[0]
    'seir'
    """
    return list(all_diseases())


def load(source: str | os.PathLike[str], branch: str | None = None) -> Scenario:
    """A preset's scenario, or a project file's.

    source: a preset's name, or a path.
    branch: a branch of the project; by default the one last shown.

    >>> epigui.load("abu-dhabi").days
    360
    """
    project = load_document(source).project
    return (project if branch is None else project.switched(branch)).scenario


def load_document(source: str | os.PathLike[str]) -> Document:
    document = open_source(source if isinstance(source, str) else Path(source))
    for warning in document.warnings:
        warnings.warn(warning, stacklevel=3)
    return document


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
    """Reported cases from a table, for `scenario.but(cases=...)`.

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
    columns = date.split(",") if isinstance(date, str) else date
    chosen = CaseChoices(
        date=None if columns is None else tuple(columns),
        value=value,
        where=tuple(where.items() if isinstance(where, Mapping) else where),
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
    findings = CaseFindings()
    try:
        cases = CaseFile.open(Path(path), chosen).read(chosen, findings)
    except InputError as error:
        error.args = (in_python_words(str(error)),)
        if isinstance(error, OpenQuestions):
            error.args = (error.ending_with(python_call(os.fspath(path), error.choices)),)
        raise
    for warning in findings.warnings:
        warnings.warn(in_python_words(warning), stacklevel=2)
    return cases


def save(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write the scenario as a project file, which the window opens.

    >>> epigui.save(epigui.load("sars-paper").but(days=30), "short.epigui")
    >>> epigui.load("short.epigui").days
    30
    """
    write_project(Path(path), Document(Project.of(scenario)))


def run(
    scenario: Scenario,
    seed: int | None = None,
    *,
    run: int = 0,
    rt: bool = False,
    provenance: bool = False,
    threads: int | None = None,
) -> Result:
    """One run, to the scenario's last day.

    seed: in place of the scenario's own.
    run: which run of an ensemble. Run 0 is the one that the window shows.
    rt, provenance: add the columns `rt` and `seed`.
    threads: how many to use. The result is the same for any number.

    >>> result = epigui.run(epigui.load("sars-paper").but(days=3), seed=7)
    >>> result.table["day"].tolist()
    [0, 1, 2, 3]
    """
    if rt:
        check_rt(scenario, "rt=True")
    result = result_of(simulate(scenario if seed is None else scenario.but(seed=seed), run, threads))
    return traced(result, rt, provenance)


def save_csv(table: Table, path: str | os.PathLike[str], *, european: bool = False) -> None:
    """Write a run's or an experiment's table, as the command line does.

    european: semicolons and decimal commas.

    >>> epigui.save_csv(epigui.run(epigui.load("sars-paper").but(days=3), provenance=True).table, "run.csv")
    >>> Path("run.csv").read_text().splitlines()[0].split(",")[-1]
    'seed'
    """
    save_tables(Path(path), [table], european)
