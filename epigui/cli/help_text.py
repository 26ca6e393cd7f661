"""Lays out `--help`, as plain text that any terminal can show."""

import shutil
import textwrap
from collections.abc import Mapping, Sequence

from epigui.cli.commands import SECTIONS

Row = tuple[str, str]
_WIDEST_TERM = 26
_NARROWEST_PAGE = 60
_WIDEST_PAGE = 110


def help_page(usage: str, description: str, sections: Mapping[str, Sequence[Row]], ending: str = "") -> str:
    width = min(max(shutil.get_terminal_size().columns - 1, _NARROWEST_PAGE), _WIDEST_PAGE)
    terms = [len(term) for rows in sections.values() for term, _ in rows if len(term) <= _WIDEST_TERM]
    margin = max(terms, default=0) + 4

    def wrapped(text: str, room: int) -> list[str]:
        return textwrap.wrap(" ".join(text.split()), room, break_on_hyphens=False)

    lines = [f"Usage: {usage}"]
    for paragraph in description.split("\n\n"):
        lines += ["", *wrapped(paragraph, width)]
    for title, rows in sections.items():
        lines += ["", f"{title}:"]
        for term, text in rows:
            explanation = [" " * margin + line for line in wrapped(text, width - margin)]
            if explanation and len(term) <= _WIDEST_TERM:
                lines += [f"  {term:<{margin - 2}}{explanation[0].lstrip()}", *explanation[1:]]
            else:
                lines += [f"  {term}", *explanation]
    return "\n".join([*lines, "", ending]).rstrip()


def overview() -> str:
    return help_page(
        "epigui [COMMAND] [OPTIONS]",
        "EpiGUI simulates epidemics on a grid of cells. With no command, or with only a project file or a "
        "preset, it opens the window.",
        {
            title: [(name, command.summary) for name, command in section.items()]
            for title, section in SECTIONS.items()
        },
        "To see a command's options, type epigui COMMAND --help.\nTo see the version, type epigui --version.",
    )
