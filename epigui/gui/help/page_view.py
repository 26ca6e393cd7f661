"""Shows a page of help in the window's colours, with pictures that fit its width."""

import re
from collections.abc import Iterator, Mapping

from PySide6.QtCore import QEvent, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QFontDatabase,
    QImage,
    QPixmap,
    QResizeEvent,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFragment,
)
from PySide6.QtWidgets import QTextBrowser, QTextEdit

from epigui.charts.theme import Theme, font, translucent
from epigui.gui.widgets.layouts import configured
from epigui.gui.widgets.look import HINT_COLOUR, current_theme

MARGIN = 22
_TEXT_PIXELS = 14


def _style_sheet(theme: Theme) -> str:
    code_family = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family()
    return f"""
        h1 {{ font-size: x-large; margin-bottom: 10px; }}
        h2 {{ font-size: large; margin-top: 22px; margin-bottom: 6px; }}
        h3, h4 {{ font-size: medium; margin-top: 16px; margin-bottom: 4px; }}
        p, li {{ line-height: 120%; }}
        p {{ margin-top: 8px; margin-bottom: 8px; }}
        p.picture {{ line-height: 100%; }}
        li {{ margin-bottom: 5px; }}
        a {{ color: {theme.accent}; text-decoration: none; }}
        code, pre {{ font-family: "{code_family}"; font-size: {_TEXT_PIXELS - 1}px; }}
        pre {{ white-space: pre-wrap; margin: 0; }}
        table {{ border-collapse: collapse; margin-top: 6px; margin-bottom: 10px; }}
        th, td {{ border: 1px solid {theme.rule}; padding: 5px; }}
        th, td.code {{ background-color: {theme.panel}; }}
        th {{ text-align: left; }}
        td.code {{ padding: 8px; }}
    """


def _for_qt(html: str) -> str:
    """Qt pads only the cells of tables, and stretches a picture's line like one of text."""
    html = re.sub(r"<pre><code[^>]*>", '<table width="100%"><tr><td class="code"><pre>', html)
    html = re.sub(r"\n?</code></pre>", "</pre></td></tr></table>", html)
    html = re.sub(r'<a href="(http[^"]*)">', r'<a href="\1" title="Opens \1 in your browser">', html)
    return html.replace("<p><img", '<p class="picture"><img')


class PageView(QTextBrowser):
    """It follows no link by itself: `anchorClicked` tells its owner."""

    def __init__(self) -> None:
        super().__init__()
        self._pictures: Mapping[str, QImage] = {}
        configured(self, accessibleName="Help", openLinks=False, font=font(_TEXT_PIXELS))
        # A scroll bar that came and went would change the pictures' width, and so the need for itself.
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        # Everything wraps, but a table's columns are rounded, and can reach a pixel into the margin.
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.document().setDocumentMargin(MARGIN)
        self.document().setIndentWidth(28)

    def show_page(self, html: str, pictures: Mapping[str, QImage]) -> None:
        """`pictures` are by their `src`. None is shown larger than its device-independent size."""
        self._pictures = pictures
        self.setExtraSelections([])
        self.document().setDefaultStyleSheet(_style_sheet(current_theme()))
        self.setHtml(_for_qt(html))
        self._fit_pictures()

    def mark(self, pattern: re.Pattern[str]) -> None:
        """Highlights each match, and scrolls on to the next if none is in view."""
        highlight = QTextCharFormat()
        highlight.setBackground(QColor(translucent(HINT_COLOUR, 0.4)))
        marks = []
        for found in pattern.finditer(self.document().toRawText()):
            cursor = QTextCursor(self.document())
            cursor.setPosition(found.start())
            cursor.setPosition(found.end(), QTextCursor.MoveMode.KeepAnchor)
            mark = QTextEdit.ExtraSelection()
            mark.cursor = cursor
            mark.format = highlight
            marks.append(mark)
        self.setExtraSelections(marks)
        bottoms = (self.cursorRect(mark.cursor).bottom() for mark in marks)
        first = next((bottom for bottom in bottoms if bottom > 0), 0)
        if first > self.viewport().height():
            bar = self.verticalScrollBar()
            bar.setValue(bar.value() + first - self.viewport().height() // 3)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.DevicePixelRatioChange:
            self._fit_pictures()
        return super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit_pictures()

    def pictures_shown(self) -> list[QPixmap]:
        """Gives the page's pictures as they are drawn, without any that could not be read."""
        names = (QUrl(each.charFormat().toImageFormat().name()) for each in self._picture_fragments())
        pictures = (
            self.document().resource(QTextDocument.ResourceType.ImageResource, name) for name in names
        )
        return [each for each in pictures if isinstance(each, QPixmap)]

    def _picture_fragments(self) -> Iterator[QTextFragment]:
        block = self.document().begin()
        while block.isValid():
            fragments = block.begin()
            while not fragments.atEnd():
                if fragments.fragment().charFormat().isImageFormat():
                    yield fragments.fragment()
                fragments += 1
            block = block.next()

    def _fit_pictures(self) -> None:
        """Scales each picture to the screen's own pixels, since Qt's scaling while it paints makes text ragged."""
        document = self.document()
        ratio = self.devicePixelRatioF()
        for position in [fragment.position() for fragment in self._picture_fragments()]:
            cursor = QTextCursor(document)
            cursor.setPosition(position)
            cursor.setPosition(position + 1, QTextCursor.MoveMode.KeepAnchor)
            shape = cursor.charFormat().toImageFormat()
            picture = self._pictures[shape.name()]
            if picture.isNull():
                continue
            steps = cursor.currentList()
            indent = steps.format().indent() if steps else cursor.blockFormat().indent()
            room = self.viewport().width() - 2 * MARGIN - indent * document.indentWidth()
            width = int(min(room, picture.deviceIndependentSize().width()))
            scaled = picture.scaledToWidth(round(width * ratio), Qt.TransformationMode.SmoothTransformation)
            scaled.setDevicePixelRatio(ratio)
            document.addResource(
                QTextDocument.ResourceType.ImageResource, QUrl(shape.name()), QPixmap.fromImage(scaled)
            )
            shape.setWidth(width)
            shape.setHeight(scaled.height() / ratio)
            cursor.setCharFormat(shape)
        # Qt lays a page out bit by bit, and loses its end if a picture changes meanwhile.
        document.markContentsDirty(0, document.characterCount())
        document.documentLayout().documentSize()  # It finishes the layout, so any place can be scrolled to.
