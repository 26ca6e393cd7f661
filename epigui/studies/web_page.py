"""The report as one HTML file, with its pictures and projects inside and no script."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from html import escape

from epigui.charts.export.documents import data_address, html_document
from epigui.charts.export.figures import figure_drawing
from epigui.charts.export.pages import encode
from epigui.files.projects import SUFFIX, Document, format_project
from epigui.studies import markup
from epigui.studies.findings import Findings, Section, file_stem

_DPI = 190
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2530; background: #fff; max-width: 50em; margin: 2em auto;
  padding: 0 1em; }
h2 { margin-top: 2.2em; border-top: 2px solid #1c2530; padding-top: 0.6em; }
h3 { margin-top: 2em; }
table { margin: 0.8em 0; }
td, th { padding: 4px 8px; vertical-align: top; border-color: #d5dae0; }
.data { overflow-x: auto; }
.data table { font-size: 12px; white-space: nowrap; }
.claims table { white-space: normal; }
.claims td { border-bottom: 1px solid #d5dae0; }
.data td, .data th { padding: 3px 4px; }
figure { margin: 1em 0; }
img { width: 100%; }
a { color: #0b6bcb; }
"""


def _section(section: Section, findings: Findings) -> Iterator[str]:
    yield markup.section_heading(section)
    if section.figure and section.project:
        drawing, page = figure_drawing(section.figure)
        picture = data_address("image/png", encode(drawing, replace(page, dpi=_DPI), ".png"))
        project = data_address("application/octet-stream", format_project(Document(section.project)).encode())
        yield (
            f'<figure><img alt="{escape(section.figure.title)}" src="{picture}"><figcaption>'
            f'<a download="{file_stem(findings, section)}{SUFFIX}" href="{project}">Open in the simulator</a>: '
            f"a project for EpiGUI, with random seed {section.project.scenario.seed}.</figcaption></figure>"
        )
    yield from (markup.claim_block(claim, findings) for claim in section.claims)
    if section.table:
        yield markup.table_block(section.table, section.caption)


def web_page(report: Sequence[Findings]) -> bytes:
    parts = [markup.opening(report)]
    for findings in report:
        parts.append(markup.study_heading(findings))
        parts += (part for section in findings.sections for part in _section(section, findings))
    return html_document(markup.TITLE, _STYLE, parts)
