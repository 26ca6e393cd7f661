"""From a table to counts by place. Dates, numbers and periods are read as those of one series are."""

from dataclasses import replace

import numpy as np

from epigui.arrays import Array
from epigui.engine.reported.cases import Cases
from epigui.engine.reported.district_reports import DistrictReports, carried, check_size
from epigui.errors import InputError, quoted
from epigui.files.cases import guessing
from epigui.files.cases.choices import CaseChoices, CaseFindings, listing
from epigui.files.cases.layout import CaseTable
from epigui.files.cases.overlaps import find_whole
from epigui.files.cases.reader import CaseFile
from epigui.files.cases.series import SeriesReader, day_numbers
from epigui.files.cases.words import folded, means
from epigui.files.district_counts import places
from epigui.files.district_counts.places import RowPlaces

_PLACES_JUDGED = 25
_SHARE_RISING = 0.7
"""Early in an outbreak the new cases of some places only rise, too."""


def read_by_district(file: CaseFile, choices: CaseChoices, findings: CaseFindings) -> DistrictReports:
    """Reads by the column `choices.by`. If the file is ambiguous, `OpenQuestions` has all that must be asked."""
    if choices.kind == "prevalence":
        raise InputError("Counts by district are new or cumulative cases, or a list. Choose another --kind.")

    def read(table: CaseTable, choices: CaseChoices, findings: CaseFindings) -> DistrictReports:
        return DistrictReader(table, choices, findings, file.name).reports()

    return file.read_with(read, choices, findings)


class DistrictReader(SeriesReader):
    def reports(self) -> DistrictReports:
        by = self.choices.by or ""
        if folded(by) == places.HEADER and places.HEADER not in map(folded, self.table.names):
            return self._of_header()
        self.findings.columns = self.table.names
        self._by = places.place_columns(self.table, by)
        self.read()
        return self._reports

    def _of_header(self) -> DistrictReports:
        table = self.table
        self.findings.columns = table.names
        if table.date_columns:
            raise InputError(f"The header of {self.name} has dates. Name the column of places with --by.")
        self._preview(table.rows)
        self._skip(table.rows_below, "below the table")
        wanted = self.choices.date
        times = [table.column(name) for name in wanted] if wanted else guessing.time_columns(self._contents)
        self._time_columns = times
        rows = self._filtered()
        self._check_widths(rows)
        counted = self._contents.of_kind("number", but=times)
        if others := self._contents.of_kind("text", "date", "blank", but=times):
            self._warn(
                f"Columns without counts are left out: {listing([table.names[each] for each in others])}."
            )
        long = places.with_a_row_a_place(replace(table, rows=rows), times, counted)
        choices = replace(
            self.choices, by=places.PLACE, date=tuple(long.names[:-2]), value=places.COUNT, where=()
        )
        inner = CaseFindings(guesses=self.findings.guesses, warnings=self.findings.warnings)
        reports = DistrictReader(long, choices, inner, self.name).reports()
        del self.findings.guesses["value"]
        return reports

    def _columns(self) -> tuple[list[int], int | None]:
        for column in self._by:  # Codes are names, and never the counts.
            self._kinds[column] = "text"
        times, value = super()._columns()
        if taken := set(self._by) & {*times, value, *self.table.date_columns}:
            raise InputError(
                f"{quoted(self.table.names[taken.pop()])} has the dates or the counts. Name the column of "
                "places with --by."
            )
        return times, value

    def _varying_labels(self, rows: Array) -> dict[str, list[str]]:
        labels = super()._varying_labels(rows)
        return {name: values for name, values in labels.items() if self.table.column(name) not in self._by}

    def _check_one_series(self, rows: Array, days: Array, counts: Array) -> None:
        """The sum of the places is one series, whatever other places its rows name."""

    def _places_of(self, rows: Array, days: Array) -> RowPlaces:
        sheet = self.table.sheet
        codes = self._codes[:, self._by][rows]
        if not codes.any():
            raise InputError(
                f"The column {quoted(self.table.names[self._by[0]])} is empty. Name the column of places with --by."
            )
        is_long = len(self._by) == 1 and not (self.table.date_columns or self._is_list)
        if is_long and (filled := places.filled_down(codes[:, 0])) is not None:
            self._warn("Each place is named once, so the rows under its name are read as its own.")
            codes = filled[:, None]
        found = RowPlaces.of(sheet, codes)
        if not self._is_list and not _repeats(found.keys(days)):
            return found
        # Counties of several states may share a name. A wider place, which has fewer names, tells them apart.
        for name, values in self._varying_labels(rows).items():
            column = self.table.column(name)
            if not means(name, "place") or len(values) >= len(found.names) or self._kinds[column] != "text":
                continue
            wider = self._codes[rows, column]
            pairs = np.unique(found.of_row.astype(np.int64) << 32 | wider) >> 32
            is_shared = np.bincount(pairs) > 1
            if 0 < is_shared.mean() <= 0.5:
                shared = [found.names[each] for each in np.flatnonzero(is_shared)]
                self._warn(
                    f"Names that several places share are told apart by {quoted(name)}: {listing(shared)}."
                )
                return RowPlaces.of(sheet, np.column_stack([codes, wider * is_shared[found.of_row]]))
        return found

    def _counted(self, rows: Array, days: Array, values: Array, found: RowPlaces) -> Array:
        """Tells which rows count: those of one place and date only if they are to be added, and no total."""
        kept = np.ones(rows.size, bool)
        if self._is_list:
            return kept
        self._check_one_resolution(rows)
        keys = found.keys(days)
        repeats = _repeats(keys)
        if repeats and self.choices.sum_repeats:
            kept = self._counted_once(rows, keys, values)
        elif repeats:
            super()._check_one_series(rows, keys, values)
        while whole := find_whole(found.of_row[kept], days[kept], values[kept]):
            name = quoted(found.names[whole.code])
            if not whole.exact:
                self._warn(f"{name} is about the sum of the other places, so cases may be counted twice.")
                break
            self._warn(f"{name} is the sum of {whole.parts.size:,} other places, so it is left out.")
            kept &= found.of_row != whole.code
        return kept

    def _series(self, rows: Array, days: Array, dated: bool, values: Array) -> Cases:
        if np.isnan(values).all():
            return super()._series(rows, days, dated, values)  # It says what is wrong.
        has_blanks = bool(np.isnan(values).any())
        rows, days, values = (each[~np.isnan(values)] for each in (rows, days, values))
        days = days.astype(np.int64)
        found = self._places_of(rows, days)
        check_size(len(found.names), np.unique(days).size)
        found, joined = found.with_spellings_joined(days)
        if joined:
            self._warn(f"These spellings are read as one place: {listing(joined)}.")
        kept = self._counted(rows, days, values, found)
        found = found.only(kept)
        rows, days, values = (each[kept] for each in (rows, days, values))
        dates, first, when = np.unique(days, return_index=True, return_inverse=True)
        counts = np.zeros((dates.size, len(found.names)))
        np.add.at(counts, (when, found.of_row), values)
        if self._is_list:
            total = super()._series(rows, days, dated, values)
        else:
            is_absent = np.ones(counts.shape, bool)
            is_absent[when, found.of_row] = False
            counts[is_absent] = np.nan
            kind = self._kind(counts)
            self._settle_gaps(counts, kind, found.names, omits_zeros=bool(values.all()) and not has_blanks)
            sums = np.nansum(counts, axis=1) if kind == "new" else carried(counts).sum(axis=1)
            self.choices = replace(self.choices, kind=kind, sum_repeats=False)
            total = super()._series(rows[first], dates, dated, sums)
        # A list's times have its quiet days too.
        times = day_numbers(total.times)
        check_size(len(found.names), len(times))
        on_times = np.zeros((len(times), len(found.names)))
        on_times[np.isin(times, dates)] = counts[np.isin(dates, times)]
        self._reports = DistrictReports.of(
            on_times,
            name=total.name,
            kind=total.kind,
            covers=total.covers,
            times=total.times,
            names=found.names,
        )
        return total

    def _kind(self, counts: Array) -> str:
        """Judges the places with most cases, each on its own: their sum may rise steadily though they do not."""
        if kind := self._known_kind():
            return kind
        title = self._title_of_counts
        verdicts: dict[str, list[CaseFindings]] = {"new": [], "cumulative": []}
        sizes = np.nansum(counts, axis=0)
        judged = np.argsort(-sizes)[: np.clip(np.count_nonzero(sizes), 1, _PLACES_JUDGED)]
        for own in counts.T[judged]:
            told = CaseFindings()
            verdicts[guessing.kind_of_counts(title, own[~np.isnan(own)], told)].append(told)
        kind = "cumulative" if len(verdicts["cumulative"]) >= _SHARE_RISING * judged.size else "new"
        self.findings.warnings += verdicts[kind][0].warnings
        if kind == "new" and verdicts["cumulative"] and not verdicts["new"][0].warnings:
            self._warn(
                "The counts of some places only rise, but all are read as new cases. If that is wrong, choose "
                "the other kind (--kind)."
            )
        return kind

    def _settle_gaps(self, counts: Array, kind: str, names: list[str], omits_zeros: bool) -> None:
        """Fills in the zeros of a file that leaves such rows out. In any other, a missing row is no report."""
        gaps = np.isnan(counts)
        zeros = gaps if kind == "new" else np.logical_and.accumulate(gaps, axis=0)
        if omits_zeros and zeros.any():
            counts[zeros] = 0
            where = "on a date without a row" if kind == "new" else "before its first row"
            self._warn(f"No count in the file is 0, so a place is taken to have no case {where}.")
        if lacking := [names[each] for each in np.flatnonzero(np.isnan(counts).any(axis=0))]:
            self._warn(f"Some dates have no report, which is not read as 0, for {listing(lacking)}.")


def _repeats(keys: Array) -> bool:
    return not np.diff(np.sort(keys)).all()
