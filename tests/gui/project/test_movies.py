"""File > Export movie, with branches."""

import numpy as np
from PIL import Image

from epigui.engine.lessons.lesson import Lesson
from epigui.engine.project import Branch, Project
from epigui.files.projects import Document
from epigui.gui.playback.frames import PlayedRun
from tests.charts.export.test_comparison_movies import assert_shows, cell_centres, frames_of, seeded

PROJECT = Project((Branch("West", seeded(0, 0)), Branch("East", seeded(5, 10))), active=1)


def test_side_by_side_the_movie_has_both_branches_in_the_run_that_the_map_plays(user, tmp_path):
    user.editor.open(Document(PROJECT))
    user.player.set_view(comparison="side-by-side")
    user.player.set_run(PlayedRun(7))
    user.settle()
    user.answering(lambda: user.menu("Export movie"), "Save", tmp_path / "a.gif")
    frames = frames_of(tmp_path / "a.gif")
    for branch, centres in zip(PROJECT.branches, cell_centres(frames[0]), strict=True):
        assert_shows(frames[4], centres, branch.scenario, 4, run=7)


def test_a_lesson_offers_its_question_and_chart_and_the_map_alone_can_be_chosen(user, tmp_path):
    def fill_in(dialog):
        assert (dialog.heading.text(), dialog.chart.value) == ("Where next?", "infections")
        user.choose(dialog.chart, "New infections")
        drawn = dialog.comparison.plot.curves[1].y
        np.testing.assert_equal(drawn, dialog.comparison.runs[1].result.table["new_infections"])
        user.choose(dialog.content, "The map alone")
        assert not dialog.chart.isVisible()
        user.click(dialog.save)

    user.editor.open(Document(PROJECT.with_lesson(Lesson(question="Where next?", chart="infections"))))
    user.settle()
    user.answering(lambda: user.menu("Export movie"), fill_in, tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as movie:
        assert movie.width == 756
