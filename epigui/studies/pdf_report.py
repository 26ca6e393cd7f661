"""The report as a PDF."""

from collections.abc import Iterator, Sequence

from epigui.charts.export.documents import PageBlock, paged, pdf_document, text_block
from epigui.charts.export.figures import figure_drawing
from epigui.studies import markup
from epigui.studies.findings import Findings, Section

_TALLEST_FIGURE = 500


def _section(section: Section, findings: Findings) -> Iterator[PageBlock]:
    if section is findings.sections[0]:
        yield text_block(markup.study_heading(findings))
    yield text_block(markup.section_heading(section))
    if section.figure:
        drawing, page = figure_drawing(section.figure)
        yield PageBlock(min(page.area.height(), _TALLEST_FIGURE), drawing, page.area.width())
    yield from (text_block(markup.claim_block(claim, findings)) for claim in section.claims)
    if section.table:
        yield text_block(markup.table_block(section.table, section.caption))


def pdf_report(report: Sequence[Findings]) -> bytes:
    sections = [list(_section(section, findings)) for findings in report for section in findings.sections]
    return pdf_document(markup.TITLE, paged([[text_block(markup.opening(report))], *sections]))
