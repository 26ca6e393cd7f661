"""Asks what a movie shows, and its size."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtWidgets import QWidget

from epigui.charts.export.comparison_movies import SLIDE_PAGE, ComparisonMovie
from epigui.charts.export.figures import with_title
from epigui.charts.export.movies import check_frame_size, movie_page
from epigui.charts.export.pages import Drawing, Page
from epigui.experiments.snapshots import Snapshot
from epigui.gui.dialogs.picture_dialog import PictureDialog
from epigui.gui.widgets.fields import ChoiceField

_MAP_ALONE = "map"
_WITH_CHART = "comparison"


class MovieDialog(PictureDialog):
    """Once it is accepted, `comparison` is the movie to save, or None for the map alone."""

    def __init__(self, parent: QWidget, snapshot: Snapshot) -> None:
        self.comparison: ComparisonMovie | None = None
        self._offered: ComparisonMovie | None = None
        self._maps: Sequence[Snapshot] = ()
        self._map_page = movie_page(snapshot.scenario)
        super().__init__(parent, "Export the movie", self._map_page, with_title(snapshot))
        self.title_row.hide()
        self.content = ChoiceField("What the movie shows", letters=22)
        self.content.entered.connect(self._choose_content)
        self.chart = ChoiceField("The movie's chart", letters=22)
        self.chart.entered.connect(self._choose_chart)
        for row, (text, field) in enumerate((("Show", self.content), ("Chart", self.chart))):
            self.form.insertRow(row, text, field)
            self.form.setRowVisible(field, False)

    def offer(self, movie: ComparisonMovie, maps: Sequence[Snapshot], is_default: bool) -> None:
        """Offers the movie with a chart too. `maps` are those of the day to preview."""
        self._offered = movie
        self._maps = maps
        both = "Both branches and the chart" if len(maps) > 1 else "The map and the chart"
        self.content.offer([(_WITH_CHART, both), (_MAP_ALONE, "The map alone")])
        self.form.setRowVisible(self.content, True)
        self.chart.offer(list(movie.charts.items()))
        self.chart.put(movie.chart)
        self.heading.setText(movie.title)
        self.heading.setCursorPosition(0)
        self.content.put(_WITH_CHART if is_default else _MAP_ALONE)
        self._choose_content(self.content.value)

    def _choose_content(self, content: str) -> None:
        has_chart = content == _WITH_CHART
        self._offered = self.comparison or self._offered
        self.comparison = self._offered if has_chart else None
        self.page = SLIDE_PAGE if has_chart else self._map_page
        self.title_row.setVisible(has_chart)
        self.form.setRowVisible(self.chart, has_chart)
        self.refresh()

    def _choose_chart(self, key: str) -> None:
        if self.comparison:
            self.comparison = self.comparison.with_chart(key)
            self.refresh()

    def set_title(self, text: str) -> None:
        if self.comparison:
            self.comparison = replace(self.comparison, title=text)
            self.refresh()

    def check(self, page: Page) -> None:
        check_frame_size(page)

    def drawing(self) -> Drawing:
        return self.comparison.slide.drawing(self._maps) if self.comparison else super().drawing()
