"""From a table to one series of counts."""

import datetime
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from epigui.arrays import Array
from epigui.engine.reported.cases import MAX_REPORTS, Cases, Covers, Delays
from epigui.errors import InputError, quoted
from epigui.files.cases import guessing, numbers, overlaps, periods, report_dates
from epigui.files.cases.choices import CaseFindings, listing
from epigui.files.cases.contents import ColumnRoles, distinct_rows
from epigui.files.cases.selection import RowSelection, line_ranges
from epigui.files.cases.times import Time, TimeReader
from epigui.files.cases.words import folded, means
from epigui.fitting.screening.notes import on_totals
from epigui.fitting.screening.standstills import still_reports
from epigui.fitting.screening.strays import usual_days
from epigui.fitting.screening.totals import spans_of_totals


def _has_totals_for_all_gaps(days: Array, counts: Array) -> bool:
    first, last = spans_of_totals(days, counts)
    return bool((first < days).any() and (last == days).all() and (first[1:] == days[:-1] + 1).all())


def day_numbers(times: Sequence[Time | None]) -> Array:
    """Gives a date's ordinal, a day's own number, and NaN for no time."""
    return np.array(
        [each.toordinal() if isinstance(each, datetime.date) else each for each in times], np.float64
    )


class SeriesReader(RowSelection):
    def read(self) -> Cases:
        table = self.table
        findings = self.findings
        findings.columns = table.names
        self._note_labels()
        self._preview(table.rows)
        self._skip(table.rows_below, "below the table")
        if table.rows.size == 0:
            raise InputError(f"{self.name} has no rows under its header. Choose another file.")
        self._time_columns, self._value_column = self._columns()
        rows = self._filtered()
        self._preview(rows)
        self._check_widths(rows)
        rows = self._without_duplicates(rows)
        self._reader = TimeReader(
            [table.names[index] for index in self._time_columns] or ["date"],
            self.choices,
            findings,
            table.titles,
        )
        rows, days, dated, values = self._wide(rows) if table.date_columns else self._long(rows)
        return self._series(rows, days, dated, values)

    def _columns(self) -> tuple[list[int], int | None]:
        table = self.table
        choices = self.choices
        guesses = self.findings.guesses
        if table.date_columns:
            if choices.kind == "list" or choices.value:
                raise InputError(
                    f"{self.name} has a column for each date, so its counts are a row. Pick the row with --where."
                )
            guesses["wide"] = True
            return [], None
        wanted = choices.date
        if wanted and folded(",".join(wanted)) in map(folded, table.names):  # One name, with a comma in it.
            wanted = (",".join(wanted),)
        times = [table.column(name) for name in wanted] if wanted else guessing.time_columns(self._contents)
        guesses["date"] = tuple(table.names[index] for index in times)
        roles = ColumnRoles(self._contents, times)
        self._identifiers = roles.identifiers
        for index in roles.groups:
            self._note_label(index)
        if choices.kind == "list":
            value = None
        elif choices.value:
            value = table.column(choices.value)
        else:
            value = guessing.value_column(self._contents, roles, times, choices.kind, self.findings)
        if value is None and choices.kind is None:
            numeric = [table.names[index] for index in self._contents.of_kind("number", but=times)]
            self._warn(
                f"There is no column of counts, so each row is read as one case, dated by "
                f"{' and '.join(map(quoted, guesses['date']))}."
                + (f" The numbers in {listing(numeric)} are taken to describe the cases." if numeric else "")
            )
        guesses |= {"kind": "list"} if value is None else {"value": table.names[value]}
        return times, value

    def _days(self, everywhere: Array, chosen: Array, reported: Array) -> tuple[Array, bool]:
        """Ordinals or day numbers for the chosen rows of time cells, NaN if unreadable, and whether they are dates."""
        first, which = distinct_rows(everywhere)
        cells = [tuple(self._texts_of(row)) for row in everywhere[first]]
        stamps = self._reader.stamps(cells)
        own = which[chosen]
        if not any(stamp and stamp.year is None for stamp in stamps):
            first, which = distinct_rows(own[:, None])
            own = own[first]
        else:  # Without years, the same text can be two dates.
            which = np.arange(own.size)
        times = self._reader.times(
            [stamps[index] for index in own.tolist()],
            [cells[index] for index in own.tolist()],
            (np.bincount(which, reported) > 0).tolist(),
        )
        return day_numbers(times)[which], self._reader.period != "number"

    def _numbers(self, everywhere: Array, chosen: Array) -> tuple[Array, Array]:
        """The counts, NaN where there is none, and which of those are not simply blank."""
        decimal = self.choices.decimal
        if decimal is None:
            others = self._contents.of_kind("number", but=self._time_columns)
            beside = (text for index in others for text in self.table.sample(index))
            decimal, example = numbers.decimal_mark(
                self._texts_of(np.unique(everywhere)), self.table.sheet.separator, beside
            )
            if example:
                self._warn(
                    f"{quoted(example)} is read as thousands. If it is not, choose the decimal mark (--decimal)."
                )
        self.findings.guesses["decimal"] = decimal
        distinct, which = np.unique(chosen, return_inverse=True)
        texts = self._texts_of(distinct)
        values = np.array([numbers.read_number(text, decimal) for text in texts], np.float64)
        unread = np.isnan(values)
        asides = (
            text for text, bad in zip(texts, unread, strict=True) if not bad and numbers.has_aside(text)
        )
        if aside := next(asides, None):
            self._warn(f"In cells such as {quoted(aside)}, the part in brackets is left out.")
        unread[unread] = [not numbers.is_missing(texts[index]) for index in np.flatnonzero(unread)]
        return values[which], unread[which]

    def _long(self, rows: Array) -> tuple[Array, Array, bool, Array]:
        table = self.table
        column = self._value_column
        days, dated = self._days(
            self._codes[table.rows][:, self._time_columns],
            np.searchsorted(table.rows, rows),
            np.ones(rows.size) if column is None else self._codes[rows, column] > 0,
        )
        undated = np.isnan(days)
        if undated.any():
            example = " ".join(self._texts_of(self._codes[rows[undated][0], self._time_columns]))
            if undated.mean() > 0.5 and undated.sum() > 2 and not self._is_list:
                raise InputError(
                    f"Most dates in {self.name} cannot be read, such as {quoted(example)}. Name the right "
                    f"column with --date, or write dates like 2020-03-31."
                )
            self._skip(rows[undated], f"with no readable date, such as {quoted(example)}")
        rows = rows[~undated]
        days = days[~undated]
        if column is None:
            return rows, days, dated, np.ones(rows.size)
        if rows.size and not self._codes[rows, column].any():
            raise InputError(
                f"The column {quoted(table.names[column])} is empty in the rows that are read. Fill it in, or "
                f"name another with --value."
            )
        values, unread = self._numbers(self._codes[table.rows, column], self._codes[rows, column])
        if unread.any():
            example = self._texts[self._codes[rows[unread][0], column]]
            self._skip(rows[unread], f"with no readable count, such as {quoted(example)}")
        self._skip(rows[np.isnan(values) & ~unread], "with a blank count, which is not a zero")
        return rows, days, dated, values

    def _wide(self, rows: Array) -> tuple[Array, Array, bool, Array]:
        table = self.table
        columns = self.table.date_columns
        days, dated = self._days(
            self._codes[table.header, columns][:, None],
            np.arange(len(columns)),
            np.count_nonzero(self._codes[rows][:, columns], axis=0),
        )
        values, _ = self._numbers(self._codes[table.rows][:, columns], self._codes[rows][:, columns].ravel())
        values = values.reshape(rows.size, len(columns)).copy()
        values[:, np.isnan(days)] = np.nan
        empty = np.isnan(values).all(axis=1)
        self._skip(rows[empty], "with no counts")
        gaps = [table.names[columns[index]] for index in np.flatnonzero(np.isnan(values[~empty]).any(axis=0))]
        gaps += [table.names[index] for index in range(min(columns), max(columns)) if index not in columns]
        if gaps:
            self._warn(f"Skipped cells with no readable date or count, in the columns {', '.join(gaps)}.")
        return np.repeat(rows, len(columns)), np.tile(days, rows.size), dated, values.ravel()

    @property
    def _title_of_counts(self) -> str:
        """In a table of indicators, the one that is picked says what the counts are."""
        heading = "" if self._value_column is None else self.table.names[self._value_column]
        indicators = [text for name, text in self.choices.where if means(name, "indicator")]
        return " ".join([*indicators, heading]).strip()

    def _known_kind(self) -> str | None:
        """Gives the kind of the counts, if the user or another column says it."""
        if self._is_list:
            return "new"
        if self.choices.kind is None and self._value_column is not None:
            return guessing.kind_by_neighbours(self._contents, self._value_column)
        return self.choices.kind

    def _rows_to_add(self, rows: Array, days: Array, values: Array) -> tuple[Array, Array, Array]:
        """Keeps the rows that have a count and belong to one series. It asks if there are several."""
        counted = ~np.isnan(values)
        rows = rows[counted]
        days = days[counted].astype(np.int64)
        values = values[counted]
        if rows.size == 0:
            raise InputError(
                f"No row of {self.name} has both a readable date and a count. Check the columns, or name "
                f"them with --date and --value."
            )
        if not self._is_list:
            self._check_one_resolution(rows)
            if self.choices.sum_repeats:
                once = self._counted_once(rows, days, values)
                return rows[once], days[once], values[once]
            self._check_one_series(rows, days, values)
        return rows, days, values

    def _series(self, rows: Array, days: Array, dated: bool, values: Array) -> Cases:
        findings = self.findings
        rows, days, values = self._rows_to_add(rows, days, values)
        lengths, other_end = self._period_lengths(rows, days) if dated else (np.zeros(0), None)
        row_days = days
        days, which, repeats = np.unique(days, return_inverse=True, return_counts=True)
        if days.size > MAX_REPORTS:
            raise InputError(
                f"{self.name} has more than {MAX_REPORTS:,} dates. Keep the period that you need."
            )
        totals = np.bincount(which, values)
        title = self._title_of_counts
        kind = self._known_kind() or guessing.kind_of_counts(title, totals, findings)
        findings.guesses.setdefault("kind", kind)
        if kind == "cumulative" and repeats.min() < repeats.max():
            self._warn("Some dates have fewer rows than others, so their cumulative sums may be too low.")
        if kind == "new" and dated and not self._is_list:
            self._note_resolutions(days, totals, lengths)
        covers = self._covers(days, dated, kind, other_end if np.all(lengths == 7) else None)
        usual = usual_days(days) if dated else slice(0, days.size)
        self._note_strays(rows, row_days, days[usual])
        is_daily = kind == "new" and covers == "day"
        delays = self._delays(rows, row_days, values, dated and is_daily)
        if self._is_list or delays:
            days, totals = periods.with_quiet_periods(days, totals, covers, usual)
        if delays:
            days, totals = report_dates.until_last_report(days, totals, delays)
        elif is_daily and not self._is_list and _has_totals_for_all_gaps(days, totals):
            covers = "since-last"
        times = tuple(map(datetime.date.fromordinal, days.tolist())) if dated else tuple(days.tolist())
        if kind != "prevalence" and not (self._is_list or delays or self.choices.complete):
            self._note_standstill(times, days, totals if kind == "new" else np.diff(totals))
        label = ", ".join(value for _, value in self.choices.where if value) or self.name.strip('"')
        return Cases(kind="new", times=times[:1], values=(0,)).but(
            name=label[:200],
            kind=kind,
            covers=covers,
            by_onset=bool(findings.guesses.get("report_date"))
            or any(map(report_dates.is_by_onset, [*self._reader.names, title])),
            complete=self.choices.complete,
            delays=delays,
            times=times,
            values=totals.tolist(),
        )

    def _ordinals(self, rows: Array, column: int) -> Array:
        """Reads a further column of dates, with NaN where it has none."""
        reader = TimeReader([self.table.names[column]], self.choices, CaseFindings())
        codes, which = np.unique(self._codes[rows, column], return_inverse=True)
        cells = [(self._texts[code],) for code in codes.tolist()]
        times = reader.times(reader.stamps(cells), cells, [False] * len(cells))
        dates = [each if isinstance(each, datetime.date) else None for each in times]
        return np.asarray(day_numbers(dates)[which])

    def _delays(self, rows: Array, days: Array, counts: Array, is_daily: bool) -> Delays | None:
        """Estimates them, if the cases are new ones by date and another column says when they were reported."""
        table = self.table
        asked = self.choices.report_date
        if not is_daily or len(self._time_columns) != 1:
            if asked:
                raise InputError(
                    "Dates of report need new cases with one column of daily dates. Leave --report-date out."
                )
            return None
        column = table.column(asked) if asked else None
        # One date throughout says when the file was made.
        dates = [
            index
            for index in self._contents.of_kind("date", "number")
            if (self._kinds[index] == "date" or guessing.holds_spreadsheet_days(self._contents, index))
            and np.ptp(self._codes[rows, index]) > 0
        ]
        if column is None and (self._is_list or self.choices.sum_repeats):
            column = report_dates.report_column(table.names, dates, self._time_columns[0])
        if column is None:
            if self._is_list and len(dates) > 1:
                self.findings.guesses["report_date"] = None
            return None
        name = self.findings.guesses["report_date"] = table.names[column]
        try:
            reports = self._ordinals(rows, column)
        except InputError as error:
            if asked:
                raise
            self._warn(f"{quoted(name)} is not used for the delay of reports. {error}")
            return None
        return report_dates.delays_of(days, reports, counts, name, bool(asked), self.findings)

    def _period_lengths(self, rows: Array, days: Array) -> tuple[Array, str | None]:
        """Gives them in days, if another column has each row's first or last date, and which of the two it has."""
        for index in self._contents.of_kind("date", but=self._time_columns):
            name = self.table.names[index]
            if end := periods.end_by_heading(name):
                with suppress(InputError):
                    return np.asarray(np.abs(np.nan_to_num(self._ordinals(rows, index)) - days) + 1), end
        return np.zeros(0), None

    def _note_resolutions(self, days: Array, totals: Array, lengths: Array) -> None:
        stated = overlaps.periods_of(lengths)
        first, last = spans_of_totals(days, totals)
        if len(stated) < 2 and (first < last).any():
            self._warn(on_totals(first - days[0], last - days[0], datetime.date.fromordinal(days[0])).text)
        elif len(mixed := stated or overlaps.mixed_spacing(days)) > 1:
            self._warn(
                f"The reports seem to be of mixed resolution, some for a {' and some for a '.join(mixed)}. "
                f"They are read as one series: keep one kind of row if they overlap."
            )
        if date := overlaps.yearly_total(days, totals):
            self._warn(
                f"The count for {date} is the sum of the others in its year, so the reports may be of mixed "
                f"resolution. If it is the year's total, remove its row."
            )

    def _note_strays(self, rows: Array, days: Array, usual: Array) -> None:
        stray = (days < usual[0]) | (days > usual[-1])
        if stray.any():
            first, last = map(datetime.date.fromordinal, usual[[0, -1]].tolist())
            dates = [datetime.date.fromordinal(day) for day in np.unique(days[stray]).tolist()]
            lines = line_ranges(self.table.sheet.lines[rows[stray]])
            self._warn(
                f"{listing(dates)} ({lines}) {'lies' if len(dates) == 1 else 'lie'} far from the other dates, "
                f"which run from {first} to {last}. If that is a slip, correct it in the file."
            )

    def _note_standstill(self, times: Sequence[object], days: Array, new: Array) -> None:
        if still := still_reports(new, days[days.size - new.size :]):
            self._warn(
                f"The last {still:,} reports add no case, straight after one that added "
                f"{new[-still - 1]:,.0f}. If the file was no longer updated, use it only until {times[-still - 1]}."
            )

    def _covers(self, days: Array, dated: bool, kind: str, other_end: str | None) -> Covers:
        covers: Covers
        if self._reader.period in ("week", "month"):
            covers = "week" if self._reader.period == "week" else "month"
        else:
            covers = periods.period_of(days, dated, self._is_list) if kind == "new" else "day"
            if covers == "week":
                latest = datetime.date.fromordinal(int(days[-1])) if dated else int(days[-1])
                headings = [self._reader.names[0], *self.table.names]
                end = periods.week_end_dated(latest, headings, other_end, self.choices, self.findings)
                return "week" if end == "first" else "week-ending"
        if self.choices.week_dates:
            self._warn(
                "These are not new cases on dates a week apart, so the choice of a week's first or last day "
                "is not used."
            )
        return covers
