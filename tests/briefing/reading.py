"""Reads a briefing as its recipient would."""

import base64
import re
from html.parser import HTMLParser

import epigui
from epigui.briefing.saving import save_briefing
from epigui.models.outbreak import Outbreak


def town(disease="measles", days=120, **settings):
    outbreak = Outbreak(epigui.load_disease(disease), shape=(6, 6), width=3, people=20_000, **settings)
    return outbreak.scenario().but(days=days)


def plain(text):
    return " ".join(text.replace("\N{LEFT-TO-RIGHT MARK}", "").split())


class WebPage(HTMLParser):
    """`sections` holds the text of page one and of each chapter, and `rows` each section's rows of cells."""

    def __init__(self, path):
        super().__init__()
        self.tags = []
        self.addresses = []
        self.sections = {}
        self.rows = {}
        self._name = ""
        self.source = path.read_text(encoding="utf-8")
        self.feed(self.source)
        self.sections = {name: plain(text) for name, text in self.sections.items()}
        self.rows = {name: [list(map(plain, row)) for row in rows] for name, rows in self.rows.items()}
        self.front = self.sections["front"]

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]
        if tag == "section":
            self._name = dict(attributes).get("class")
        elif tag == "tr":
            self.rows.setdefault(self._name, []).append([])
        elif tag in ("td", "th"):
            self.rows[self._name][-1].append("")

    def handle_data(self, text):
        if self._name is None and text.strip():
            self._name = text
        self.sections[self._name] = f"{self.sections.get(self._name, '')} {text}"
        if self.tags[-1] in ("td", "th", "b", "span", "br") and self.rows.get(self._name) and self._in_table:
            self.rows[self._name][-1][-1] += f" {text}"

    @property
    def _in_table(self):
        return next(each for each in reversed(self.tags) if each in ("p", "table")) == "table"

    def row(self, section, label):
        return next(row[1:] for row in self.rows[section] if row[0] == label)

    @property
    def project(self):
        return base64.b64decode(self.addresses[-1].partition(",")[2])

    @property
    def command(self):
        return re.search(r"epigui (report .*\.pdf)", self.sections["How to reproduce it"])[1].split()


def web_page_of(answer, folder, **more):
    save_briefing(folder / "briefing.html", answer, **more)
    return WebPage(folder / "briefing.html")
