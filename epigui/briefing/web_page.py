"""A briefing as one HTML file, with its figures and project inside and no script."""

from epigui.briefing.content import Attachment, Briefing, Chapter, Grid, Illustrations, Paragraph, Part
from epigui.briefing.drawings import drawings_of
from epigui.briefing.markup import WARNING_PAPER, as_text, grid_html, paragraph_html
from epigui.charts.export.documents import data_address, html_document
from epigui.charts.export.pages import UNITS_AN_INCH, Page, encode
from epigui.charts.theme import LIGHT

_DPI = 240
_CENTIMETRES_A_UNIT = 2.54 / UNITS_AN_INCH
_STYLE = f"""
html {{ font: 15px/1.45 system-ui, sans-serif; color: {LIGHT.ink}; background: {LIGHT.paper};
  -webkit-text-size-adjust: 100%; print-color-adjust: exact; }}
body {{ max-width: 56rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }}
h1 {{ font-size: 2rem; line-height: 1.2; margin: 0; }}
h2 {{ font-size: 1.45rem; margin: 2rem 0 0.6rem; border-bottom: 1px solid {LIGHT.ink}; }}
h3 {{ font-size: 1.1rem; margin: 1rem 0 0.3rem; color: {LIGHT.accent}; }}
h2, h3 {{ break-after: avoid; }}
p {{ margin: 0.4rem 0; }}
a {{ color: {LIGHT.accent}; }}
.point {{ display: list-item; margin-left: 1.2rem; }}
.answer {{ font-size: 1.1rem; border-left: 3px solid {LIGHT.accent}; padding-left: 0.7rem; }}
.warning {{ background: {WARNING_PAPER}; border-left: 3px solid {LIGHT.ink}; padding: 0.3rem 0.7rem; }}
.command {{ background: {LIGHT.panel}; font: 0.9rem monospace; padding: 0.5rem 0.7rem; }}
.note, .detail, footer {{ color: {LIGHT.faint_ink}; font-size: 0.82rem; }}
footer {{ margin-top: 2rem; }}
.row {{ display: flex; gap: 0.8rem; margin: 0.8rem 0; break-inside: avoid; }}
figure {{ margin: 0; min-width: 0; display: flex; flex-direction: column; justify-content: space-between; }}
figcaption {{ font-size: 0.9rem; font-weight: bold; }}
figure img {{ width: 100%; }}
.figures, .prose {{ overflow-x: auto; margin: 0.6rem 0; }}
table {{ border-collapse: collapse; font-size: 0.9rem; }}
.prose table {{ table-layout: fixed; }}
td, th {{ padding: 0.2rem 0.4rem; border-bottom: 1px solid {LIGHT.rule}; }}
th {{ border-color: {LIGHT.ink}; }}
tr {{ break-inside: avoid; }}
@media screen and (max-width: 600px) {{
  body {{ margin: 1rem auto; }}
  h1 {{ font-size: 1.6rem; }}
  .row {{ display: block; }}
  figure {{ margin-bottom: 0.8rem; }}
  .figures td {{ min-width: 5.5rem; }}
  .figures tr > :first-child {{ position: sticky; left: 0; }}
  .figures tr > :first-child:not([bgcolor]) {{ background: {LIGHT.paper}; }}
  .prose thead {{ display: none; }}
  .prose tr {{ display: block; padding: 0.4rem 0; border-bottom: 1px solid {LIGHT.rule}; }}
  .prose td {{ display: block; border: 0; padding: 0; }}
  .prose td:first-child {{ font-weight: bold; }}
  .prose td + td::before {{ content: attr(title) ": "; color: {LIGHT.faint_ink}; }}
}}
@page {{ size: A4; margin: 15mm 16mm; }}
@media print {{
  html {{ font-size: 10.5px; line-height: 1.2; }}
  body {{ max-width: none; margin: 0; padding: 0; }}
  .front {{ break-after: page; }}
  .row {{ margin: 0.4rem 0; }}
  table {{ font-size: 0.86rem; }}
  td, th {{ padding: 1px 3px; }}
  .figures .detail {{ font-size: 0.74rem; }}
  .figures, .prose {{ overflow: visible; }}
  .figures, .opening {{ break-inside: avoid; }}
}}
"""


def _figures_html(row: Illustrations) -> str:
    figures = []
    for each in drawings_of(row):
        page = Page(each.width * _CENTIMETRES_A_UNIT, row.height * _CENTIMETRES_A_UNIT, _DPI)
        picture = data_address("image/png", encode(each.draw, page, ".png"))
        caption = as_text(each.caption)
        figures.append(
            f'<figure style="flex:{each.width}"><figcaption>{caption}</figcaption>'
            f'<img alt="{caption}" src="{picture}"></figure>'
        )
    return f'<div class="row">{"".join(figures)}</div>'


def _html(part: Part) -> str:
    if isinstance(part, Paragraph):
        return paragraph_html(part)
    if isinstance(part, Grid):
        return f'<div class="{"figures" if part.has_figures else "prose"}">{grid_html(part)}</div>'
    if isinstance(part, Attachment):
        address = data_address("application/octet-stream", part.content)
        name = as_text(part.name)
        return f'<p class="point"><a download="{name}" href="{address}">Save {name}</a></p>'
    return _figures_html(part)


def _chapter_html(chapter: Chapter) -> list[str]:
    """Some browsers keep a heading with what follows it only if both are in one box."""
    found = []
    headings = ""
    for part in chapter:
        if isinstance(part, Paragraph) and part.is_heading:
            headings += _html(part)
            continue
        is_short = not isinstance(part, Grid) or part.has_figures
        found.append(
            f'<div class="opening">{headings}{_html(part)}</div>'
            if headings and is_short
            else headings + _html(part)
        )
        headings = ""
    return found


def briefing_html(briefing: Briefing) -> bytes:
    parts = ['<section class="front">', *map(_html, briefing.front), "</section>"]
    for chapter in briefing.chapters:
        parts += ["<section>", *_chapter_html(chapter), "</section>"]
    return html_document(briefing.title, _STYLE, [*parts, f"<footer>{as_text(briefing.footer)}</footer>"])
