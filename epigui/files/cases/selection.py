"""Which of a table's rows make up the series, and an account of those left out."""

import numpy as np

from epigui.arrays import Array
from epigui.errors import InputError, quoted, unknown_name
from epigui.files.cases import numbers, spellings
from epigui.files.cases.choices import CaseChoices, CaseFindings, Question, listing
from epigui.files.cases.contents import ColumnContents, distinct_rows
from epigui.files.cases.layout import CaseTable, kind_of
from epigui.files.cases.overlaps import find_whole
from epigui.files.cases.words import folded, means, names_cases

_MAX_LABELS = 5000
_MAX_SCOPES = 300
_MAX_SPELLINGS = 20
_TOTALS = {"total", "all", "world", "global", "gesamt", "sum", "national"}
_PREVIEW_ROWS = 200
_PREVIEW_COLUMNS = 60


def line_ranges(lines: Array) -> str:
    lines = np.unique(lines)
    breaks = np.flatnonzero(np.diff(lines) > 1)
    spans = zip(lines[np.r_[0, breaks + 1]].tolist(), lines[np.r_[breaks, -1]].tolist(), strict=True)
    return ("line " if lines.size == 1 else "lines ") + ", ".join(
        str(low) if low == high else f"{low}–{high}" for low, high in spans
    )


def _where(name: str, value: str) -> str:
    """The option that picks those rows. It is not cut short as other quoted text is, or it would pick none."""
    return f'--where "{name[:300]}={value[:300]}"'


def _name_several_periods(values: list[str]) -> bool:
    words = {folded(value) for value in values if value.isalpha()}
    parts = {part for word in words for part in ("year", "month", "week") if means(word, part)}
    return len(words) <= 6 and (len(parts) > 1 or sum(means(word, "period") for word in words) > 1)


class RowSelection:
    def __init__(self, table: CaseTable, choices: CaseChoices, findings: CaseFindings, name: str) -> None:
        self.table = table
        self.choices = choices
        self.findings = findings
        self.name = name
        self._codes = table.sheet.codes
        self._texts = table.sheet.texts
        self._texts_of = table.sheet.texts_of
        self._warn = findings.warnings.append
        dates = set(table.date_columns)
        self._kinds = ["number" if index in dates else table.kind(index) for index in range(len(table.names))]
        self._contents = ColumnContents(table, self._kinds)
        self._identifiers: list[int] = []
        self._time_columns: list[int] = []
        self._value_column: int | None = None

    def _preview(self, rows: Array) -> None:
        self.findings.preview = [self.table.sheet.row(row)[:_PREVIEW_COLUMNS] for row in rows[:_PREVIEW_ROWS]]

    def _values_in(self, rows: Array, column: int) -> list[str]:
        return self._texts_of(np.unique(self._codes[rows, column]))

    def _note_labels(self) -> None:
        table = self.table
        # A footnote has one cell, and is no region.
        self._full_rows = table.rows[np.count_nonzero(self._codes[table.rows], axis=1) > 1]
        for index, name in enumerate(table.names):
            if index not in table.date_columns and (
                self._kinds[index] == "text" or means(name, "label") or means(name, "place")
            ):
                self._note_label(index)

    def _note_label(self, column: int) -> None:
        values = self._values_in(self._full_rows, column)
        if 1 < len(values) <= _MAX_LABELS:
            self.findings.labels[self.table.names[column]] = sorted(values, key=folded)

    def _varying_labels(self, rows: Array) -> dict[str, list[str]]:
        distinct = np.unique(rows)
        return {
            name: values
            for name in self.findings.labels
            if (column := self.table.column(name)) not in (self._value_column, *self._time_columns)
            and len(values := self._values_in(distinct, column)) > 1
        }

    def _filtered(self) -> Array:
        rows = self.table.rows
        wanted: dict[int, list[str]] = {}
        for name, value in self.choices.where:
            while "=" in value and folded(name) not in map(folded, self.table.names):  # As in "n=10=North".
                more, _, value = value.partition("=")
                name = f"{name}={more}"
            wanted.setdefault(self.table.column(name), []).append(value)
        picked: dict[int, list[int]] = {}
        for column, values in wanted.items():
            present = {code: self._texts[code] for code in np.unique(self._codes[rows, column]).tolist()}
            title = quoted(self.table.names[column])
            picked[column] = []
            for value in values:
                codes = [code for code, text in present.items() if folded(text) == folded(value)]
                if not codes and not any(present.values()):
                    raise InputError(
                        f"The column {title} is empty, so no row has {quoted(value)}. Pick by another."
                    )
                if not codes:
                    raise unknown_name(title, value, present.values())
                picked[column] += codes
            rows = rows[np.isin(self._codes[rows, column], picked[column])]
        for column in picked:
            self._note_other_spellings(rows, column, picked)
        return rows

    def _reported_times(self, rows: Array) -> set[tuple[int, ...]]:
        """The times that those rows report on, as the table spells them."""
        if columns := self.table.date_columns:
            return {(index,) for index in np.flatnonzero(self._codes[rows][:, columns].any(axis=0)).tolist()}
        return set(map(tuple, self._codes[rows[:, None], self._time_columns].tolist()))

    def _note_other_spellings(self, rows: Array, column: int, picked: dict[int, list[int]]) -> None:
        """Tells of a name like the chosen one whose rows are on other dates, as when a place is renamed."""
        name = self.table.names[column]
        chosen = self._texts[picked[column][0]]
        alike = {text for text in self.findings.labels.get(name, ()) if spellings.is_like_name(chosen, text)}
        alike -= {self._texts[code] for code in picked[column]}
        if not alike:
            return
        others = self.table.rows
        for other, codes in picked.items():
            if other != column:
                others = others[np.isin(self._codes[others, other], codes)]
        ours = self._reported_times(rows)
        labels = self._codes[others, column]
        respelt = [code for code in np.unique(labels).tolist() if self._texts[code] in alike]
        for code in respelt[:_MAX_SPELLINGS]:
            text = self._texts[code]
            theirs = self._reported_times(others[labels == code])
            apart = len(ours & theirs) <= 0.1 * min(len(ours), len(theirs)) and bool(theirs - ours)
            if apart or spellings.is_same_name(chosen, text):
                self._warn(
                    f"{quoted(name)} also has {quoted(text)}{', on other dates' if apart else ''}. Its rows are "
                    f"left out. If it is another name for {quoted(chosen)}, pick both (--where)."
                )

    def _check_widths(self, rows: Array) -> None:
        """Refuses a row with more cells than the header. An unquoted 1,234 is two, and would be read as 1."""
        table = self.table
        sheet = self.table.sheet
        if not sheet.separator or rows.size == 0:
            return
        width = int(np.median(sheet.widths[rows]) if table.header is None else sheet.widths[table.header])
        for row in rows[self._codes[rows, width:].any(axis=1)][:1000].tolist():
            cells = sheet.row(row)
            # Commas in a footnote, or in a last column of remarks, do no harm.
            is_dated = "text" not in (kind_of(cells[index]) for index in self._time_columns)
            if (is_dated and any(map(numbers.is_number, cells[width:]))) or self._is_shifted(cells):
                raise InputError(
                    f"Line {sheet.lines[row]} of {self.name} has more cells than the header, so its counts may be "
                    "split or shifted. Put quotation marks round cells that hold the separator, or name every column."
                )

    def _is_shifted(self, cells: list[str]) -> bool:
        return any(
            kind_of(cells[index]) == "text" and "date" in map(kind_of, cells[index + 1 : index + 2])
            for index in self._time_columns
        )

    def _without_duplicates(self, rows: Array) -> Array:
        if rows.size == 0:
            return rows
        kept = rows[distinct_rows(self._codes[rows])[0]]
        if self._is_list:  # Two cases can look alike, unless each has its own number.
            unique = (
                np.unique(self._codes[kept, index]).size == kept.size
                for index, name in enumerate(self.table.names)
                if index in self._identifiers or (means(name, "label") and "age" not in folded(name))
            )
            if not any(unique):
                return rows
        adding = self.choices.sum_repeats and not self._is_list  # Then like rows are separate reports.
        if kept.size < rows.size:
            lines = line_ranges(self.table.sheet.lines[np.setdiff1d(rows, kept)])
            self._warn(
                f"Exact duplicates of earlier rows are {'added too' if adding else 'counted once'}: {lines}."
            )
        return rows if adding else kept

    @property
    def _is_list(self) -> bool:
        return self._value_column is None and not self.table.date_columns

    def _skip(self, rows: Array, reason: str) -> None:
        if rows.size:
            self._warn(
                f"Skipped {rows.size:,} {'row' if rows.size == 1 else 'rows'} {reason}: "
                f"{line_ranges(self.table.sheet.lines[rows])}."
            )

    def _check_one_resolution(self, rows: Array) -> None:
        """Asks which rows are wanted, if a column says "Month" in some and "Year" in others."""
        chosen = {self.table.column(name) for name, _ in self.choices.where}
        for name, values in self._varying_labels(rows).items():
            column = self.table.column(name)
            if column not in chosen and _name_several_periods(values):
                usual = self._texts[np.bincount(self._codes[rows, column]).argmax()]
                raise Question(
                    f"The rows are of mixed resolution: {quoted(name)} is {listing(values)}. Which is wanted?",
                    f"Pick one with {_where(name, usual)}.",
                    "where",
                    name,
                    where=((name, usual),),
                )

    def _counted_once(self, rows: Array, days: Array, values: Array) -> Array:
        """Which rows to add up: where a whole stands beside its parts, only the whole."""
        kept = np.ones(rows.size, bool)
        columns = [self.table.column(name) for name in self._varying_labels(rows)]
        for column in columns:
            groups = self._codes[rows, column]
            # One country among many may be the whole of its own provinces.
            scopes = [np.arange(rows.size)]
            for other in columns[:4]:
                outer = self._codes[rows, other]
                if other != column and (codes := np.unique(outer)).size <= _MAX_SCOPES:
                    scopes += [np.flatnonzero(outer == code) for code in codes]
            remarks = {}
            for scope in scopes:
                while whole := find_whole(groups[inside := scope[kept[scope]]], days[inside], values[inside]):
                    title = quoted(self._texts[whole.code] or f"{self.table.names[column]} left blank")
                    if not whole.exact:
                        remarks[title] = (
                            f"{title} is about the sum of the other rows, so cases may be counted twice."
                        )
                        break
                    covered = np.isin(days[inside], days[inside][groups[inside] == whole.code])
                    kept[inside[covered & np.isin(groups[inside], whole.parts)]] = False
                    parts = listing(self._texts_of(whole.parts))
                    remarks[title] = f"{title} is the sum of {parts}, so these are not added to it."
            added = self._values_in(rows[kept], column)
            for title in (quoted(each) for each in added if folded(each) in _TOTALS):
                remarks.setdefault(
                    title, f"The rows that were added up include {title}, which may count cases twice."
                )
            unlike = [each for each in added if means(each, "other") or means(each, "derived")]
            if unlike and any(map(names_cases, added)):
                remarks[""] = (
                    f"{quoted(unlike[0])} is added to the cases. If it should not be, pick rows (--where)."
                )
            self.findings.warnings += remarks.values()
        return kept

    def _check_one_series(self, rows: Array, days: Array, counts: Array) -> None:
        """Asks which rows are wanted, if they are of several places or share a date."""
        table = self.table
        order = np.argsort(days, kind="stable")
        clash = np.flatnonzero(np.diff(days[order]) == 0)
        chosen = {table.column(name) for name, _ in self.choices.where}
        varying = {
            name: values
            for name, values in self._varying_labels(rows).items()
            if table.column(name) not in self._identifiers or table.date_columns
        }
        if clash.size:
            before = rows[order[clash]]
            after = rows[order[clash + 1]]
            telling = {}
            for name in varying:
                codes = self._codes[:, table.column(name)]
                telling[name] = np.mean(codes[before] != codes[after])
            ranks = {
                name: (not means(name, "place"), means(name, "label"), -telling[name]) for name in varying
            }
            varying = {
                name: varying[name] for name in sorted(varying, key=ranks.__getitem__) if telling[name] > 0
            }
        else:
            varying = {
                name: values
                for name, values in varying.items()
                if means(name, "place")
                and table.column(name) not in chosen
                and len(set(map(folded, filter(None, values)))) > 1
            }
        keys = np.column_stack([days, self._codes[rows][:, [table.column(name) for name in varying]]])
        separable = distinct_rows(keys)[0].size == rows.size
        for name, values in varying.items():
            groups = self._codes[rows, table.column(name)]
            whole = find_whole(groups, days, counts)
            likeliest = max(filter(None, values), key=names_cases)
            example = self._texts[whole.code] if whole and whole.exact else likeliest
            hint = f" {quoted(example)} is the sum of others." if whole and whole.exact else ""
            # Picking does not help if the column is picked from already, or if no picks would leave one row a date.
            adding = table.column(name) in chosen or not (separable or hint or means(name, "place"))
            raise Question(
                f"There are rows for several {quoted(name)}: "
                f"{listing([each or '(blank)' for each in values])}.{hint} Which is wanted?",
                f"Pick one with {_where(name, example)}, or add them up with --sum-repeats.",
                "where",
                name,
                where=() if adding else ((name, example),),
                sum_repeats=adding,
            )
        if clash.size:
            raise Question(
                f"There are differing rows for one date, at "
                f"{line_ranges(table.sheet.lines[[before[0], after[0]]])}. Should they be added up?",
                "Add them with --sum-repeats, pick rows with --where, or use --kind list if each row is one case.",
                "sum_repeats",
                sum_repeats=True,
            )
