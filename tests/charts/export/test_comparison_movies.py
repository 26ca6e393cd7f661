"""A movie of two branches shows each one's own cells, and their chart up to the day."""

import subprocess

import numpy as np
import pytest
from PIL import Image
from PySide6.QtGui import QColor

import epigui
from epigui.charts.export.comparison_movies import SLIDE_PAGE, ComparisonMovie
from epigui.charts.export.movies import has_ffmpeg
from epigui.charts.export.pages import save_drawing
from epigui.charts.theme import LIGHT, branch_colour
from epigui.engine.lessons.lesson import Lesson
from epigui.engine.project import Branch, Project
from epigui.engine.simulation import Simulation, layer_named
from epigui.experiments.answer.answer import growing_answers
from epigui.files.projects import Document, write_project
from tests.charts.export.test_exports import texts
from tests.support import box, lively

pytestmark = pytest.mark.usefixtures("qapp")
SHAPE = (6, 12)
DAYS = 10
QUESTION = "Does it <b>matter</b> where it starts?"


def seeded(row, column, **changes):
    seed = epigui.Seed(shape=box(SHAPE, row, column, row + 1, column + 2))
    return lively(
        "sirs", SHAPE, DAYS, [seed], **{"orthogonal": 0.5, "diagonal": 0.1, "illness_days": DAYS} | changes
    )


@pytest.fixture(scope="module")
def project():
    branches = (
        Branch("North-west", seeded(0, 0)),
        Branch("Middle", seeded(3, 5)),
        Branch("South-east", seeded(5, 10, orthogonal=0.9)),
    )
    return Project(branches, active=2)


@pytest.fixture
def saved(project, tmp_path):
    write_project(tmp_path / "a.epigui", Document(project))
    return tmp_path / "a.epigui"


def is_near(pixels, colour, tolerance=12):
    return (np.abs(pixels.astype(int) - QColor(colour).getRgb()[:3]) <= tolerance).all(axis=-1)


def frames_of(path):
    with Image.open(path) as movie:
        frames = []
        for number in range(movie.n_frames):
            movie.seek(number)
            frames.append(np.asarray(movie.convert("RGB")))
    return frames


def cell_centres(day_0):
    """Finds each half's map by its empty cells, and gives the pixels of its cells' centres."""
    middle = day_0.shape[1] // 2
    for start in (0, middle):
        is_empty = is_near(day_0[:, start : start + middle], LIGHT.quiet, tolerance=4)
        rows = np.flatnonzero(is_empty.mean(axis=1) > 0.5)
        rows = max(np.split(rows, np.flatnonzero(np.diff(rows) > 5) + 1), key=len)
        columns = start + np.flatnonzero(is_empty[rows].mean(axis=0) > 0.5)
        yield np.ix_(
            *(
                (pixels[0] + (np.arange(count) + 0.5) * np.ptp(pixels) / count).astype(int)
                for pixels, count in zip((rows, columns), SHAPE, strict=True)
            )
        )


def assert_shows(frame, centres, scenario, day, run=0):
    simulation = Simulation(scenario, run)
    while simulation.day < day:
        simulation.step()
    infected = next(each for each in layer_named(scenario, "state").swatches if each.label == "Infectious")
    expected = simulation.picture("state") == infected.code
    assert expected.any()
    np.testing.assert_equal(is_near(frame[centres], infected.colour), expected)


@pytest.mark.parametrize(("flags", "left", "run"), [([], 0, 0), (["--against", "Middle", "--run", 3], 1, 3)])
def test_each_half_shows_its_own_branchs_cells_in_its_colour(cli, project, saved, flags, left, run):
    path = saved.with_name("a.gif")
    assert cli("run", saved, "--comparison-movie", path, *flags)[0] == 0
    frames = frames_of(path)
    assert (len(frames), frames[0].shape) == (DAYS + 1, (720, 1280, 3))
    names = np.split(frames[0][40:120], 2, axis=1)
    for index, centres, name in zip((left, 2), cell_centres(frames[0]), names, strict=True):
        assert is_near(name, branch_colour(index)).sum() > 100
        for day in (0, 3, 5):
            assert_shows(frames[day], centres, project.branches[index].scenario, day, run)


def test_the_chart_is_drawn_up_to_the_day_on_axes_that_stay(cli, project, saved):
    cli("run", saved, "--comparison-movie", saved.with_name("a.gif"), "--movie-chart", "infections")
    charts = [frame[545:] for frame in frames_of(saved.with_name("a.gif"))]
    tips = [np.flatnonzero(is_near(each, branch_colour(2)).any(axis=0))[-1] for each in charts]
    assert tips == pytest.approx(np.linspace(tips[0], tips[-1], DAYS + 1), abs=3)
    assert tips[-1] - tips[0] > 1000
    for each in charts:
        np.testing.assert_equal(each[:, : tips[0] - 12], charts[0][:, : tips[0] - 12])
        np.testing.assert_equal(each[-30:], charts[0][-30:])


def test_a_lessons_movie_plays_a_typical_run_unless_another_is_named(cli, project, tmp_path):
    lesson = project.with_lesson(Lesson(question=QUESTION))
    write_project(tmp_path / "a.epigui", Document(lesson))
    *_, answer = growing_answers(lesson, uncertainty="chance")
    command = ("run", tmp_path / "a.epigui", "--comparison-movie", tmp_path / "a.gif")
    for flags, run in (([], answer.typical_run), (["--run", 0], 0)):
        errors = cli(*command, *flags)[2]
        assert (f"This is run {run}, a typical one" in errors) == (not flags)
        frames = frames_of(tmp_path / "a.gif")
        _, centres = cell_centres(frames[0])
        assert_shows(frames[5], centres, project.scenario, 5, run)


def test_a_lesson_gives_the_title_and_the_chart(project, tmp_path):
    lesson = project.with_lesson(Lesson(question=QUESTION, chart="infections"))
    movie = ComparisonMovie.of(lesson, [2, 0], "state", lambda share: None)
    for curve, branch in zip(movie.plot.curves, project.branches[::2], strict=True):
        np.testing.assert_equal(curve.y, epigui.run(branch.scenario).table["cumulative_infections"])
    maps = next(movie.maps_on([4], SLIDE_PAGE, lambda share: None))
    save_drawing(tmp_path / "a.svg", movie.slide.drawing(maps), SLIDE_PAGE)
    assert {QUESTION, "North-west", "South-east", "Day 4", "Infectious"} <= set(texts(tmp_path / "a.svg"))


def test_a_slide_has_the_maps_credit_once_and_whole(tmp_path):
    scenario = epigui.load("abu-dhabi").but(days=2)
    movie = ComparisonMovie.of(Project.of(scenario).forked(scenario), [0, 1], "state", lambda share: None)
    maps = next(movie.maps_on([0], SLIDE_PAGE, lambda share: None))
    save_drawing(tmp_path / "a.svg", movie.slide.drawing(maps), SLIDE_PAGE)
    assert texts(tmp_path / "a.svg").count(scenario.map.credit) == 1


def test_a_movie_ends_with_the_outbreak_and_says_if_that_died_out(cli, tmp_path):
    lone = epigui.Seed(shape=box((30, 30), 0, 0, 1, 1))
    epigui.save(
        lively("sirs", (30, 30), 99, [lone], orthogonal=0, diagonal=0, illness_days=12, immunity_days=200),
        tmp_path / "a.epigui",
    )
    errors = cli("run", tmp_path / "a.epigui", "--comparison-movie", tmp_path / "a.gif", "--dpi", 40)[2]
    assert "For another, use --run 1." in errors
    assert 12 < len(frames_of(tmp_path / "a.gif")) < 20


@pytest.mark.skipif(not has_ffmpeg(), reason="needs ffmpeg")
def test_an_mp4_has_the_same_maps(cli, project, saved):
    path = saved.with_name("a.mp4")
    cli("run", saved, "--comparison-movie", path)
    decoded = subprocess.run(
        ["ffmpeg", "-i", path, "-f", "rawvideo", "-pix_fmt", "rgb24", "-"], capture_output=True, check=True
    )
    frames = np.frombuffer(decoded.stdout, np.uint8).reshape(DAYS + 1, 720, 1280, 3)
    for branch, centres in zip(project.branches[::2], cell_centres(frames[0]), strict=True):
        assert_shows(frames[4], centres, branch.scenario, 4)


@pytest.mark.parametrize(
    ("flags", "cure"),
    [
        (["--against", "Midle"], 'Did you mean "Middle"?'),
        (["--against", "South-east"], "Name another"),
        (["--movie-chart", "hospital"], "new_infections"),
        (["--dpi", 600], "smaller size or dpi"),
    ],
)
def test_a_movie_that_cannot_be_made_is_refused_before_any_output(cli, saved, flags, cure):
    code, output, errors = cli("run", saved, "--comparison-movie", saved.with_name("a.gif"), *flags)
    assert (code, output) == (2, "")
    assert cure in errors
    assert list(saved.parent.glob("*.gif")) == []
