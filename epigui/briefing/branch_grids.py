"""Tables with a column for each branch."""

from collections.abc import Sequence

from epigui.briefing.content import Grid, GridCell, GridRow
from epigui.experiments.answer.answer import Answer
from epigui.experiments.answer.table import FigureGroup

MAX_COLUMNS = 6
_CHARACTERS_A_LINE = 112


def _figure_cell(estimate: str, interval: str, on_one_line: bool) -> GridCell:
    if not interval:
        return GridCell(estimate or "–")
    if not on_one_line:
        return GridCell(estimate, interval)
    unbroken = interval.replace(" ", "\N{NO-BREAK SPACE}")
    return GridCell(f"{estimate} ({unbroken})")


def _rows_of(group: FigureGroup, shown: Sequence[int], on_one_line: bool) -> list[GridRow]:
    rows = []
    for row in group.rows:
        texts = row.texts()
        if any(texts[index][0] for index in shown):
            cells = [_figure_cell(*texts[index], on_one_line) for index in shown]
            rows.append(GridRow([GridCell(row.label), *cells], is_key="_averted" in row.key))
    return [GridRow([GridCell(group.title)]), *rows] if rows else []


def branch_grid(answer: Answer, groups: Sequence[FigureGroup], shown: Sequence[int]) -> Grid:
    """Sets those branches side by side. The first group's title stands in the corner."""
    head = [GridCell(answer.branches[index].name, line=index) for index in shown]
    if len(answer.branches) == 1:
        head = [GridCell("Median (90 % interval)")]
    texts = [row.texts() for group in groups for row in group.rows]
    longest = max(
        (len(_figure_cell(*each[index], True).text) for each in texts for index in shown), default=0
    )
    first_width = 1 if len(shown) < MAX_COLUMNS - 2 else 1.4
    on_one_line = longest * (len(shown) + first_width) <= _CHARACTERS_A_LINE
    rows = [row for group in groups for row in _rows_of(group, shown, on_one_line)]
    return Grid(
        head=[rows[0].cells[0] if rows else GridCell(""), *head],
        rows=rows[1:],
        widths=[first_width, *[1] * len(shown)],
    )


def column_groups(answer: Answer) -> list[range]:
    """Splits the branches evenly among as few tables as a page's width allows."""
    count = len(answer.branches)
    tables = -(-count // MAX_COLUMNS)
    return [range(count * table // tables, count * (table + 1) // tables) for table in range(tables)]


def branch_grids(answer: Answer, groups: Sequence[FigureGroup]) -> list[Grid]:
    grids = (branch_grid(answer, groups, shown) for shown in column_groups(answer))
    return [each for each in grids if each.rows]
