"""Finds the sections of the manual that hold some words, and lists them as a page."""

import re
from dataclasses import dataclass
from html import escape

from epigui.gui.help.manual import ManualPage, ManualSection, all_pages

_MAX_LISTED = 30
_LETTERS_BEFORE = 70
_LETTERS_AFTER = 170


@dataclass(frozen=True)
class SearchHit:
    page: ManualPage
    section: ManualSection


def pattern_for(*words: str) -> re.Pattern[str]:
    """Matches any of the words at the start of a word, so that "vaccin" finds both vaccine and vaccination."""
    return re.compile(rf"(?<![^\W_])(?:{'|'.join(map(re.escape, words))})", re.IGNORECASE)


def search_manual(query: str) -> list[SearchHit]:
    """Gives the sections that hold all the words: first those with them in the heading, then as a phrase."""
    patterns = [pattern_for(word) for word in query.split()]

    def rank(hit: SearchHit) -> tuple[int, bool, float]:
        text = hit.section.text
        in_heading = sum(bool(each.search(hit.section.heading)) for each in patterns)
        has_phrase = bool(pattern_for(query.strip()).search(text))
        density = sum(len(each.findall(text)) for each in patterns) / max(len(text), 1)
        return in_heading, has_phrase, density

    hits = [
        SearchHit(page, section)
        for page in all_pages()
        for section in page.sections
        if all(each.search(f"{section.heading} {section.text}") for each in patterns)
    ]
    return sorted(hits, key=rank, reverse=True)


def _excerpt(text: str, query: str) -> str:
    """Gives the words around the first match as rich text, with the matches in bold."""
    pattern = pattern_for(*query.split())
    first = pattern_for(query.strip()).search(text) or pattern.search(text)
    middle = first.start() if first else 0
    start = text.rfind(" ", 0, max(middle - _LETTERS_BEFORE, 0)) + 1
    end = text.find(" ", middle + _LETTERS_AFTER)
    excerpt = ("… " if start else "") + (text[start:] if end < 0 else f"{text[start:end]} …")
    parts = re.split(f"({pattern.pattern})", excerpt, flags=pattern.flags)
    return "".join(
        f"<b>{escape(part)}</b>" if index % 2 else escape(part) for index, part in enumerate(parts)
    )


def results_page(query: str) -> str:
    hits = search_manual(query)
    if not hits:
        return (
            f"<h1>Search</h1><p>No section of the manual has “{escape(query)}”. Try fewer or other words.</p>"
        )
    count = "1 section has" if len(hits) == 1 else f"{len(hits)} sections have"
    more = f" These are the first {_MAX_LISTED}." if len(hits) > _MAX_LISTED else ""
    page = f"<h1>Search</h1><p>{count} “{escape(query)}”.{more}</p>"
    for hit in hits[:_MAX_LISTED]:
        title = " › ".join(dict.fromkeys((hit.page.title, hit.section.heading)))
        link = f'<a href="{escape(hit.page.name)}#{hit.section.anchor}"><b>{escape(title)}</b></a>'
        page += f"<p>{link}<br>{_excerpt(hit.section.text, query)}</p>"
    return page
