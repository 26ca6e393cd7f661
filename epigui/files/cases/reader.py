"""Opens a table of cases once, so that it can be read again and again with other choices."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TypeVar

from epigui.engine.reported.cases import Cases
from epigui.errors import InputError, check_whole, quoted, unknown_name
from epigui.files.cases.archives import ARCHIVE_SUFFIXES, unpacked
from epigui.files.cases.choices import CaseChoices, CaseFindings, OpenQuestions, Question, listing
from epigui.files.cases.layout import CaseTable, find_table
from epigui.files.cases.records import JSON_SUFFIXES, is_json, sheets_of_json
from epigui.files.cases.series import SeriesReader
from epigui.files.cases.sheet import MAX_CELLS, Report, Sheet, is_workbook, sheet_of_text, sheets_of_workbook
from epigui.files.cases.words import folded, means
from epigui.files.text import decode_table, read_bytes

LARGEST_TABLE = 250_000_000
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")
CASE_SUFFIXES = TABLE_SUFFIXES + JSON_SUFFIXES + ARCHIVE_SUFFIXES
_Counts = TypeVar("_Counts")
_ALLOWED = {
    "kind": ("new", "cumulative", "prevalence", "list"),
    "weeks": ("iso", "mmwr"),
    "decimal": ("point", "comma"),
    "week_dates": ("first", "last"),
}


def _named_columns(choices: CaseChoices) -> list[str]:
    return [*(choices.date or ()), *filter(None, [choices.value, choices.report_date])]


def _has_columns(names: list[str], table: CaseTable) -> bool:
    return set(map(folded, names)) <= set(map(folded, table.names))


def _has_dates(table: CaseTable) -> bool:
    return bool(table.date_columns) or any(table.kind(index) == "date" for index in range(len(table.names)))


def _sheets(
    content: bytes, name: str, choices: CaseChoices, report: Report
) -> tuple[dict[str, Sheet], str | None]:
    """Gives a file's sheets by their titles, and its code page if that is a guess."""
    if is_workbook(content):
        return sheets_of_workbook(content, name, report), None
    expected = [*_named_columns(choices), *(text for pair in choices.where for text in pair)]
    text, guessed = decode_table(content, name, choices.encoding, expected)
    if is_json(text):
        return sheets_of_json(text, name, report), guessed
    return {"": sheet_of_text(text, name, report)}, guessed


@dataclass(frozen=True)
class CaseFile:
    name: str
    sheets: dict[str, Sheet]
    guessed_encoding: str | None = None
    unread: list[str] = field(default_factory=list)
    """What is wrong with the files of an archive that are left out."""

    @classmethod
    def open(
        cls, path: Path, choices: CaseChoices | None = None, report: Report = lambda share: None
    ) -> "CaseFile":
        name = quoted(path.name)
        content = read_bytes(path, LARGEST_TABLE)
        choices = choices or CaseChoices()
        files = unpacked(content, name, LARGEST_TABLE, TABLE_SUFFIXES + JSON_SUFFIXES)
        sheets: dict[str, Sheet] = {}
        guessed = None
        unread = []
        for member, packed in files.items():
            try:
                own, encoding = _sheets(packed, quoted(member) if member else name, choices, report)
            except InputError as error:
                unread.append(str(error))
                if len(unread) == len(files):
                    raise
                continue
            guessed = guessed or encoding
            sheets |= {"/".join(filter(None, (member, title))): sheet for title, sheet in own.items()}
            if sum(sheet.codes.size for sheet in sheets.values()) > MAX_CELLS:
                raise InputError(f"{name} has more than {MAX_CELLS:,} cells. Unpack it, and choose one file.")
        return cls(name, sheets, guessed, unread)

    @classmethod
    def pasted(cls, text: str, report: Report = lambda share: None) -> "CaseFile":
        if not text.strip() or len(text) > LARGEST_TABLE:
            raise InputError(
                "The clipboard holds no cells, or over 250 MB. Copy the dates and counts in your spreadsheet first."
            )
        return cls("Pasted cells", {"": sheet_of_text(text, "The clipboard", report)})

    def read(self, choices: CaseChoices, findings: CaseFindings) -> Cases:
        """Reads one series. If the file is ambiguous, `OpenQuestions` has all that must be asked."""

        def read(table: CaseTable, choices: CaseChoices, findings: CaseFindings) -> Cases:
            return SeriesReader(table, choices, findings, self.name).read()

        return self.read_with(read, choices, findings)

    def read_with(
        self,
        read: Callable[[CaseTable, CaseChoices, CaseFindings], _Counts],
        choices: CaseChoices,
        findings: CaseFindings,
    ) -> _Counts:
        """Calls `read` on the file's table. After a question it goes on with the example answer, to find them all."""
        for name, allowed in _ALLOWED.items():
            if getattr(choices, name) not in (None, *allowed):
                raise unknown_name(f"choice of --{name.replace('_', '-')}", getattr(choices, name), allowed)
        if choices.year is not None:
            check_whole("The year", choices.year, 1000, 2900)
        if self.guessed_encoding:
            findings.guesses["encoding"] = self.guessed_encoding
            findings.warnings.append(
                f"The text is not Unicode, and is read as {self.guessed_encoding}. If names look wrong, "
                f"choose another (--encoding)."
            )
        findings.warnings += [f"A file is left out. {reason}" for reason in self.unread]
        questions: list[Question] = []
        labels = findings.labels
        while True:
            try:
                cases = read(self._table(choices, findings), choices, findings)
            except Question as question:
                questions.append(question)
                # Coded groups show only once the dates are known.
                if question.column and questions[0].choice != "sheet":
                    labels[question.column] = findings.labels[question.column]
                asked = choices
                choices = question.answered(choices)
                findings = CaseFindings()
                if choices != asked:
                    continue
            except InputError:
                if not questions:  # Otherwise it may come of an example answer.
                    raise
            if questions:
                raise OpenQuestions(questions, choices)
            return cases

    def _table(self, choices: CaseChoices, findings: CaseFindings) -> CaseTable:
        titles: Sequence[str] = list(self.sheets)
        if choices.sheet is not None and titles != [""]:
            wanted = folded(choices.sheet)
            titles = [title for title in titles if folded(title) == wanted][:1] or [
                title for title in titles if wanted in folded(title).split("/")
            ]
            if not titles:
                raise unknown_name("sheet", choices.sheet, self.sheets)
        named = _named_columns(choices)
        tables = {
            title: table for title in titles if (table := find_table(self.sheets[title], named)) is not None
        }
        found = len(tables)
        for suits in (partial(_has_columns, named), _has_dates):
            if len(tables) > 1:
                tables = {title: table for title, table in tables.items() if suits(table)} or tables
        if len(tables) > 1:
            raise Question(
                f"Which table has the cases: {listing(list(tables), 100)}?",
                "Name it with --sheet.",
                "sheet",
                sheet=max(tables, key=lambda title: means(title, "cases")),
            )
        if not tables and all(self.sheets[title].codes.any(axis=1).sum() == 1 for title in titles):
            raise InputError(
                f"{self.name} has no table: it has one row, and none under it. Choose another file."
            )
        if not tables:
            raise InputError(
                f"{self.name} has no table with dates and counts. It needs a column of dates, such as "
                f"2020-03-31, and one of cases."
            )
        title, table = tables.popitem()
        findings.guesses["sheet"] = title
        if found > 1:
            findings.warnings.append(f"Of {found} tables, {quoted(title)} is read (--sheet).")
        return table
