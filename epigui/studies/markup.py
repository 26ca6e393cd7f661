"""The report's text, in HTML that both browsers and Qt can lay out."""

from collections.abc import Sequence
from html import escape

from epigui.files.tables import Table
from epigui.studies.findings import Claim, Findings, Section, tally
from epigui.version import __version__

TITLE = "Four epidemic automata, run again"
METHOD = (
    "Each claim comes from a paper. Our result comes from fresh runs of EpiGUI, and the verdict from the rule given "
    "with it. A value such as 20 (17 to 25) is a median with the middle 90 % of runs, or, for a mean or an estimate, "
    "its 90 % interval. R² is 1 − SSE/SST. Each paper leaves things unsaid, so a claim that fails here fails under "
    "our reading of it."
)
CHOSEN = "Chosen on this data"
COLOURS = {
    "reproduced": "#00694b",
    "partly": "#8a5a00",
    "not reproduced": "#b3261e",
    "not checkable": "#5b6775",
}
_GRID = 'width="100%" cellspacing="0" cellpadding="4"'


def notes_on(claim: Claim, findings: Findings) -> list[tuple[str, str]]:
    notes = [
        ("Paper", claim.paper),
        ("Ours", claim.ours),
        ("Why" if claim.verdict == "not checkable" else "Rule", claim.judgement.rule),
        ("Likely reason", findings.reason(claim)),
        (CHOSEN, claim.chosen),
    ]
    return [note for note in notes if note[1]]


def _verdict(claim: Claim) -> str:
    return f'<b style="color:{COLOURS[claim.verdict]}">{claim.verdict}</b>'


def opening(report: Sequence[Findings]) -> str:
    rows = "".join(
        f'<tr><td><a href="#{each.study}">{escape(each.title)}</a></td><td>{tally(each.claims)}</td></tr>'
        for each in report
    )
    whole = tally(claim for each in report for claim in each.claims)
    return (
        f"<h1>{TITLE}</h1><p>EpiGUI {__version__}. {whole}.</p><table {_GRID}>{rows}</table><p>{METHOD}</p>"
    )


def study_heading(findings: Findings) -> str:
    return (
        f'<h2 id="{findings.study}">{escape(findings.title)}</h2>'
        f"<p>{escape(findings.citation)}</p><p>{escape(findings.conditions)}</p>"
    )


def section_heading(section: Section) -> str:
    return f"<h3>{escape(section.title)}</h3>"


def claim_block(claim: Claim, findings: Findings) -> str:
    rows = "".join(
        f'<tr><td width="22%" style="color:#5b6775">{name}</td><td>{escape(text)}</td></tr>'
        for name, text in notes_on(claim, findings)
    )
    return (
        f'<table {_GRID}><tr bgcolor="#f3f4f6"><td width="22%">{_verdict(claim)}</td>'
        f"<td><b>{escape(claim.text)}</b></td></tr>{rows}</table>"
    )


def table_block(table: Table, caption: str) -> str:
    head = "".join(f"<th>{escape(name.capitalize())}</th>" for name in table)
    rows = "".join(
        "<tr>" + "".join(f'<td align="center">{escape(str(cell))}</td>' for cell in row) + "</tr>"
        for row in zip(*table.values(), strict=True)
    )
    size = "font-size:8px" if len(table) > 6 else ""
    return (
        f'<p>{escape(caption)}</p><div class="data" style="{size}">'
        f'<table {_GRID}><tr bgcolor="#f3f4f6">{head}</tr>{rows}</table></div>'
    )
