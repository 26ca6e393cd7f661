"""Which columns hold the times and the counts, and whether the counts are new or cumulative."""

import re

import numpy as np

from epigui.arrays import Array
from epigui.errors import InputError, quoted
from epigui.files.cases.choices import CaseFindings, Question, listing
from epigui.files.cases.contents import ColumnContents, ColumnRoles
from epigui.files.cases.report_dates import report_column
from epigui.files.cases.times import SPREADSHEET_DAYS, whole_number
from epigui.files.cases.words import MONTHS, means, names_cases, plain

_PARTS = ("year", "week", "month", "day")
_MAX_OFFERED = 100
_PREVALENCE = re.compile(
    r"\b(in (bed|hospital|icu)|prevalence|active|current(ly)?|occupied|inpatients)\b", re.IGNORECASE
)


def _which_dates(contents: ColumnContents, columns: list[int]) -> Question:
    names = contents.table.names
    fullest = max(columns, key=lambda index: np.count_nonzero(contents.codes[:, index]), default=0)
    return Question(
        f"Which column has the dates to use: {listing([names[index] for index in columns], _MAX_OFFERED)}?",
        "Name it with --date.",
        "date",
        date=(names[fullest],),
    )


def _date_parts(contents: ColumnContents) -> dict[str, int]:
    """Columns of years, weeks, months and days: by name, and the rest by how their numbers run."""
    parts: dict[str, int] = {}
    unnamed = []
    for index, name in enumerate(contents.table.names):
        if contents.kinds[index] == "blank" or means(name, "cases"):
            continue
        if part := next((each for each in _PARTS if means(name, each)), None):
            parts.setdefault(part, index)
        elif contents.kinds[index] == "number":
            unnamed.append(index)
    years = [index for index in unnamed if contents.holds_years(index)]
    if years:
        parts.setdefault("year", years[0])
        # Within one month its number does not run, but it stands between the year and the day.
        for step in (1, -1):
            month = years[0] + step
            day = years[0] + 2 * step
            if (
                {month, day} <= set(unnamed)
                and contents.is_whole_within(month, 1, 12)
                and contents.runs_within(day, month, 31)
            ):
                parts = {"month": month, "day": day} | parts
    for part, outer, highest in (("month", "year", 12), ("day", "month", 31), ("week", "year", 53)):
        if outer in parts and part not in parts and "week" not in parts:
            for index in unnamed:
                if index not in parts.values() and contents.runs_within(index, parts[outer], highest):
                    parts[part] = index
                    break
    return parts


def _onset_beside_report(contents: ColumnContents, dates: list[int]) -> int | None:
    """Finds the column of onset in a list that has dates of report too. With counts, either may be meant."""
    names = contents.table.names
    onsets = [index for index in dates if means(names[index], "symptoms")]
    has_counts = any(
        _is_named_count(names[index]) and not means(names[index], "label")
        for index in contents.of_kind("number")
    )
    if len(onsets) != 1 or has_counts or report_column(names, dates, onsets[0]) is None:
        return None
    return onsets[0]


def time_columns(contents: ColumnContents) -> list[int]:
    table = contents.table
    names = table.names
    codes = table.sheet.codes
    dates = [index for index in contents.of_kind("date") if not means(names[index], "label")]
    # A column with one value throughout says when the file was made.
    varying = [index for index in dates if len(set(table.sample(index))) > 1]
    if (onset := _onset_beside_report(contents, varying)) is not None:
        return [onset]
    named = [index for index in varying if means(names[index], "date")] or varying
    if len(named) > 1 and any(
        (codes[table.rows, index] != codes[table.rows, named[0]]).any() for index in named
    ):
        raise _which_dates(contents, named)
    if named:
        return named[:1]
    parts = _date_parts(contents)
    if "year" in parts and (contents.filled(parts["year"]) % 1).any():
        return [parts["year"]]
    for wanted in (("year", "month", "day"), ("year", "week"), ("year", "month"), ("month", "day")):
        if all(part in parts for part in wanted):
            return [parts[part] for part in wanted]
    if alone := dates or [parts[part] for part in ("week", "month", "day") if part in parts]:
        return alone[:1]
    filled = contents.of_kind("date", "number", "text")
    dating = [index for index, name in enumerate(names) if means(name, "date") or means(name, "onset")]
    for index in filled:
        if dating and means(names[index], "label") and index not in dating:
            continue
        counting = all(
            whole_number(text) is not None or plain(text) in MONTHS for text in table.sample(index)[:3]
        )
        if counting and (means(names[index], "date") or (len(filled) == 2 and index == filled[0])):
            return [index]
    serial = [
        index
        for index in filled
        if contents.is_whole_within(index, SPREADSHEET_DAYS[0], SPREADSHEET_DAYS[-1])
    ]
    if len(named := [index for index in serial if index in dating]) == 1:
        return named
    if dating and not serial and not set(dating) & set(filled):
        raise InputError(
            f"The column {quoted(names[dating[0]])} is empty, and no other has dates. Fill it in, or name "
            f"another with --date."
        )
    raise _which_dates(contents, serial + [index for index in filled if index not in serial])


def holds_spreadsheet_days(contents: ColumnContents, column: int) -> bool:
    """Whether it is named as dates, and has the numbers by which a spreadsheet knows them."""
    name = contents.table.names[column]
    is_named = means(name, "date") and not _is_named_count(name) and not means(name, "cumulative")
    return is_named and contents.is_whole_within(column, SPREADSHEET_DAYS[0], SPREADSHEET_DAYS[-1])


def _is_named_otherwise(contents: ColumnContents, roles: ColumnRoles, column: int) -> bool:
    """Tells whether it is named as a label or a part of the date. "Cases by age" only sounds so."""
    name = contents.table.names[column]
    if means(name, "label"):
        counted = means(name, "cases") or re.search(r"\bage \d", plain(name))
        return (
            not counted
            or roles.suits_a_list
            or bool(re.search(r"\b(id|code|(infected|caused) by)", plain(name)))
        )
    if _is_named_count(name) or not any(means(name, part) for part in _PARTS):
        return False
    steps = np.abs(np.diff(np.unique(contents.filled(column))))
    return steps.size < 2 or bool(
        np.mean(steps == 1) >= 0.9 and (roles.repeats or contents.smoothness(column) > 0.5)
    )


def _possible_counts(contents: ColumnContents, roles: ColumnRoles, numeric: list[int]) -> list[int]:
    names = contents.table.names
    counts = [
        index
        for index in numeric
        if index not in (*roles.identifiers, *roles.links, *roles.groups)
        and not _is_named_otherwise(contents, roles, index)
    ]
    if roles.suits_a_list and roles.identifiers:
        # Beside a record number, an age and a sex, the other numbers are codes, however they are spread.
        has_ages = any(means(names[index], "age") for index in numeric)
        people = has_ages and any(means(name, "sex") for name in names)
        counts = [
            index
            for index in counts
            if _is_named_count(names[index])
            or not (people or means(names[index], "place") or roles.describes_a_person(index))
        ]
    # One large number throughout is a year, a population or a code.
    varying = [
        index
        for index in counts
        if _is_named_count(names[index]) or not _is_large_constant(contents.filled(index))
    ]
    return varying or counts


def _is_large_constant(values: Array) -> bool:
    return bool(values.size > 2 and values.min() == values.max() >= 1000)


def _is_named_count(name: str) -> bool:
    return means(name, "cases") or means(name, "count")


def _is_personal(roles: ColumnRoles, column: int, name: str) -> bool:
    """Tells whether a column describes each case of a list, even if its name mentions cases."""
    only_mentions_cases = bool(re.search(r"\b(infection|case)\b", plain(name))) and not means(name, "count")
    is_count = _is_named_count(name) and not (roles.identifiers and only_mentions_cases)
    return not is_count and roles.describes_a_person(column)


def _counts_in_words(contents: ColumnContents, times: list[int]) -> int | None:
    """Finds a column of cases that is blank or has such as "<5". Its table is no list of cases."""
    for index in contents.of_kind("text", "blank", but=times):
        name = contents.table.names[index]
        if names_cases(name) and not means(name, "label"):
            sample = contents.table.sample(index)
            if 2 * sum(bool(re.match(r"[<>~≤≥] ?\d|\d+(\+| \w+)?$", text)) for text in sample) >= len(sample):
                return index
    return None


def value_column(
    contents: ColumnContents, roles: ColumnRoles, times: list[int], kind: str | None, findings: CaseFindings
) -> int | None:
    """Finds the column of counts. None if there is none, so that each row is one case."""
    names = contents.table.names
    kinds = contents.kinds
    numeric = [
        index
        for index in contents.of_kind("number", but=times)
        if not holds_spreadsheet_days(contents, index)
    ]
    counts = _possible_counts(contents, roles, numeric)
    if not counts and len(numeric) == 1 and sum(each != "blank" for each in kinds) == len(times) + 1:
        serial = numeric == roles.identifiers and not roles.repeats and not means(names[numeric[0]], "label")
        counts = numeric if serial or means(names[numeric[0]], "new") else []
    cases = [index for index in counts if names_cases(names[index])]
    likely = cases or counts
    if len(likely) == 2:  # Counts and their running total are one series.
        for total, new in (likely, likely[::-1]):
            if contents.is_running_total(total, new):
                likely = [new if kind == "new" else total]
    if (
        len(likely) > 1
        and cases
        and all(means(names[index], "cumulative") or means(names[index], "new") for index in cases)
    ):
        likely = [index for index in cases if means(names[index], "new" if kind == "new" else "cumulative")]
    has_indicators = any(means(names[index], "indicator") for index in contents.of_kind("text"))
    personal = (
        bool(likely) and not has_indicators and all(_is_personal(roles, each, names[each]) for each in likely)
    )
    if len(likely) == 1 and not (personal and kind is None):
        if (
            len(numeric) > 1
            or (not cases and len(names) > len(times) + 1)
            or means(names[likely[0]], "other")
        ):
            findings.warnings.append(
                f"The counts are taken from the column {quoted(names[likely[0]])}, and the dates from "
                f"{' and '.join(quoted(names[index]) for index in times)}."
            )
        return likely[0]
    if not counts and kind is None:
        worded = None if roles.suits_a_list and roles.identifiers else _counts_in_words(contents, times)
        if worded is not None:
            return worded
        # With the same rows on every date, or one row a date, the numbers are likelier to be counts.
        if (
            roles.suits_a_list
            or set(numeric) <= {*roles.identifiers, *roles.links}
            or all(means(names[index], "label") for index in numeric)
        ):
            return None

    def rank(index: int) -> tuple[bool, bool, bool, bool, float]:
        name = names[index]
        varies = np.unique(contents.filled(index)).size > 1
        plausible = varies and not means(name, "other") and not means(name, "derived")
        hinted = means(name, "illness") or means(name, "count")
        return index in cases, plausible, hinted, means(name, "new"), round(contents.smoothness(index), 1)

    offered = sorted(counts or numeric, key=rank, reverse=True)
    question = (
        f"Which column has the counts: {listing([names[index] for index in offered] or names, _MAX_OFFERED)}?",
        "Name it with --value, or use --kind list if each row is one case.",
        "value",
    )
    if personal or not offered:
        raise Question(*question, kind="list")
    raise Question(*question, value=names[offered[0]])


def kind_by_neighbours(contents: ColumnContents, column: int) -> str | None:
    """Gives the kind, if another column is this one's running total or its steps."""
    for other, kind in enumerate(contents.kinds[:_MAX_OFFERED]):
        if kind == "number":
            if contents.is_running_total(column, other):
                return "cumulative"
            if contents.is_running_total(other, column):
                return "new"
    return None


def kind_of_counts(name: str, values: Array, findings: CaseFindings) -> str:
    if _PREVALENCE.search(name.replace("_", " ")) and not means(name, "new"):
        findings.may_be_prevalence = True
        findings.warnings.append(
            f"{quoted(name)} may count the people who are ill on each day. If so, choose the kind prevalence (--kind)."
        )
    falls = -np.diff(values)
    # Corrections make a cumulative count fall, but seldom and not far.
    falls_are_small = np.all(falls <= 0.2 * np.maximum.accumulate(values)[:-1])
    rising = falls_are_small and (falls > 0).sum() <= 0.15 * falls.size
    if means(name, "new") and not means(name, "cumulative"):
        return "new"
    if means(name, "cumulative") and (falls > 0).sum() <= 0.25 * falls.size:
        return "cumulative"
    if rising or means(name, "cumulative"):
        reason = "often fall, so they are read as new cases"
        if rising:
            reason = "hardly ever fall, so they are read as cumulative"
        findings.warnings.append(f"The counts {reason}. If that is wrong, choose the other kind (--kind).")
    return "cumulative" if rising else "new"
