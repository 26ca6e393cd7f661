"""Reads the manual, which is the Markdown in docs/: its pages, their anchors and links, and the contents."""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import unquote, urlsplit

from epigui.locations import MANUAL

if TYPE_CHECKING:
    from markdown_it import MarkdownIt
    from markdown_it.token import Token

FRONT_PAGE = "README.md"


class Address(NamedTuple):
    page: str
    """Its path from the manual's folder, such as tutorials/what-if.md."""
    anchor: str = ""


@dataclass(frozen=True)
class ManualLink:
    text: str
    target: str
    """As it is written."""
    is_picture: bool


@dataclass(frozen=True)
class ManualSection:
    heading: str
    anchor: str
    text: str
    links: tuple[ManualLink, ...]


def is_web_link(target: str) -> bool:
    return urlsplit(target).scheme in ("http", "https")


@cache
def _parser() -> "MarkdownIt":
    from markdown_it import MarkdownIt  # Slow to import.

    return MarkdownIt("commonmark", {"html": False}).enable("table")


def _plain_text(token: "Token") -> str:
    if token.children is None:
        return token.content
    return "".join(" " if each.type == "softbreak" else each.content for each in token.children)


def _links_in(token: "Token") -> Iterator[ManualLink]:
    target = ""
    text = ""
    for each in token.children or ():
        if each.type == "image":
            yield ManualLink(each.content, str(each.attrs["src"]), is_picture=True)
        elif each.type == "link_open":
            target = str(each.attrs["href"])
            text = ""
        elif each.type == "link_close":
            yield ManualLink(text, target, is_picture=False)
        else:
            text += each.content


def _anchor_for(heading: str, taken: set[str]) -> str:
    """Follows GitHub's rule, so that one link works there and in the window."""
    first = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
    anchor = first
    repeats = 0
    while anchor in taken:
        repeats += 1
        anchor = f"{first}-{repeats}"
    return anchor


class ManualPage:
    def __init__(self, name: str, markdown: str) -> None:
        self.name = name
        self._tokens = _parser().parse(markdown)
        self.sections: list[ManualSection] = []
        starts = [index for index, token in enumerate(self._tokens) if token.type == "heading_open"]
        for start, end in zip(starts, [*starts[1:], None], strict=False):
            opening, heading, *body = self._tokens[start:end]
            anchor = _anchor_for(_plain_text(heading), self.anchors)
            opening.attrSet("id", anchor)
            section = ManualSection(
                heading=_plain_text(heading),
                anchor=anchor,
                text=" ".join(filter(None, map(_plain_text, body))),
                links=tuple(link for token in body for link in _links_in(token)),
            )
            self.sections.append(section)

    @property
    def title(self) -> str:
        return self.sections[0].heading

    @property
    def anchors(self) -> set[str]:
        return {section.anchor for section in self.sections}

    @property
    def links(self) -> list[ManualLink]:
        return [link for token in self._tokens for link in _links_in(token)]

    def html(self) -> str:
        parser = _parser()
        return str(parser.renderer.render(self._tokens, parser.options, {}))


def address_of(target: str, page: str) -> Address:
    """Gives the place that a link on `page` leads to."""
    path, _, anchor = target.partition("#")
    if path:
        page = posixpath.normpath(posixpath.join(posixpath.dirname(page), unquote(path)))
    return Address(page, unquote(anchor))


@cache
def read_page(name: str) -> ManualPage:
    """A file that is not Markdown, such as an example's source, becomes a page of code."""
    text = (MANUAL / name).read_text(encoding="utf-8")
    if not name.endswith(".md"):
        text = f"# `{name}`\n\n````\n{text.rstrip()}\n````"
    return ManualPage(name, text)


def contents() -> dict[str, dict[str, str]]:
    """Gives the name and title of each page that the front page lists, under the heading that it has there."""
    groups = {}
    for section in read_page(FRONT_PAGE).sections[1:]:
        pages = [address_of(link.target, FRONT_PAGE).page for link in section.links]
        groups[section.heading] = {
            page: link.text
            for page, link in zip(pages, section.links, strict=True)
            if not (link.is_picture or is_web_link(link.target))
        }
    return groups


def all_pages() -> list[ManualPage]:
    """In the order of the contents."""
    names = [FRONT_PAGE, *(name for group in contents().values() for name in group)]
    return [read_page(name) for name in dict.fromkeys(names)]
