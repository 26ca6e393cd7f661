"""A run as a GIF or, where ffmpeg is installed, an MP4."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path

from PIL import Image
from PySide6.QtGui import QColor

from epigui.charts.export.figures import map_page, map_title, maps_drawing, page_reduction
from epigui.charts.export.pages import Drawing, Page, check_suffix, to_image
from epigui.charts.maps.cached_painter import CachedMapPainter
from epigui.charts.maps.map_painter import colour_table
from epigui.charts.theme import LIGHT
from epigui.engine.display import blend
from epigui.engine.events.intervention import Intervention
from epigui.engine.scenario import Scenario
from epigui.engine.simulation import Simulation
from epigui.errors import InputError
from epigui.experiments.runs import Watcher
from epigui.experiments.snapshots import Snapshot, take_snapshot
from epigui.files.atomic import replacing
from epigui.files.pipes import writing_to_pipe

MOVIE_SUFFIXES = (".gif", ".mp4")
_MAX_FRAMES = {".gif": 200, ".mp4": 1000}
"""A GIF's frames are all held in memory. A longer run shows every second day, or third, and so on."""
_MAX_PIXELS = 4_000_000
_MAX_CELL_COLOURS = 40
_SECONDS = 12
_LAST_FRAME_MILLISECONDS = 1500
_FFMPEG = "ffmpeg.exe" if sys.platform == "win32" else "ffmpeg"
"""Without the suffix, Windows would find an ffmpeg.bat, and then fail to start it."""


def has_ffmpeg() -> bool:
    return shutil.which(_FFMPEG) is not None


def movie_page(scenario: Scenario) -> Page:
    return map_page(scenario, dpi=120)


def check_frame_size(page: Page) -> None:
    if page.pixels[0] * page.pixels[1] > _MAX_PIXELS:
        raise InputError("A movie's frames can have at most 4 million pixels. Choose a smaller size or dpi.")


def check_movie(path: Path, page: Page) -> str:
    """Refuses a movie that could not be written. Returns its suffix."""
    suffix = check_suffix(path, MOVIE_SUFFIXES)
    if suffix == ".mp4" and not has_ffmpeg():
        raise InputError("MP4 needs the program ffmpeg, which was not found. Install it, or save a .gif.")
    check_frame_size(page)
    return suffix


def frame_days(path: Path, page: Page, last_day: int) -> list[int]:
    """Lists the days that get a frame."""
    step = 1 + last_day // _MAX_FRAMES[check_movie(path, page)]
    return [*range(0, last_day, step), last_day]


def snapshots_on(
    scenario: Scenario, days: Sequence[int], layer: str, reduction: int, watch: Watcher
) -> Iterator[Snapshot]:
    simulation = Simulation(scenario)
    for day in days:
        while simulation.day < day:
            simulation.step()
            watch(simulation)
        yield take_snapshot(simulation, layer, reduction)


def map_colours(*snapshots: Snapshot) -> list[str]:
    """Lists the colours that these maps may show on later days."""
    colours = [LIGHT.paper, LIGHT.quarantine, LIGHT.vaccination, LIGHT.wall, LIGHT.road]
    if any(isinstance(event, Intervention) for each in snapshots for event in each.scenario.events):
        colours.append(LIGHT.intervention)
    tables = (colour_table(each.layer, LIGHT, each.scenario.map is not None) for each in snapshots)
    cells = [QColor.fromRgba(each) for each in dict.fromkeys(chain(*tables)) if each]
    for colour in cells[:: 1 + len(cells) // _MAX_CELL_COLOURS]:
        colours += [
            blend((under, colour.name()), colour.alphaF()) for under in (LIGHT.land, LIGHT.sea, LIGHT.road)
        ]
    return colours


def save_movie(
    path: Path,
    scenario: Scenario,
    layer: str,
    page: Page,
    watch: Watcher,
    shown: Callable[[Snapshot], Snapshot] = lambda snapshot: snapshot,
) -> None:
    """Writes a movie of one map. `shown` gives what to draw for each day's snapshot."""
    days = frame_days(path, page, scenario.days)
    snapshots = map(shown, snapshots_on(scenario, days, layer, page_reduction(scenario, page), watch))
    day_0 = next(snapshots)
    cached = CachedMapPainter()
    drawings = (maps_drawing(map_title(each), [("", each)], cached) for each in chain([day_0], snapshots))
    write_movie(path, page, drawings, len(days), map_colours(day_0))


def write_movie(path: Path, page: Page, drawings: Iterable[Drawing], count: int, colours: list[str]) -> None:
    """Writes `count` drawings as frames. A GIF has the colours of the first, and `colours`."""
    rate = min(25, max(3, round(count / _SECONDS)))
    frames = (_frame(each, page) for each in drawings)
    with replacing(path) as draft:
        if path.suffix.lower() == ".gif":
            _encode_gif(draft, frames, colours, rate)
        else:
            _encode_mp4(draft, frames, page, rate)


def _frame(drawing: Drawing, page: Page) -> Image.Image:
    image = to_image(drawing, page)
    return Image.frombytes("RGB", page.pixels, bytes(image.constBits()), "raw", "BGRX")


def _encode_gif(draft: Path, frames: Iterator[Image.Image], colours: list[str], rate: int) -> None:
    """One palette serves all frames, so that nothing flickers and each stores only what changed."""
    opening = next(frames)
    palette = opening.quantize(256 - len(colours), Image.Quantize.MEDIANCUT)
    given = b"".join(bytes.fromhex(each[1:]) for each in colours)
    palette.putpalette([*given, *(palette.getpalette() or [])][: 3 * 256])
    first, *rest = (
        frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in chain([opening], frames)
    )
    durations = [1000 // rate] * len(rest) + [_LAST_FRAME_MILLISECONDS]
    first.save(
        draft, "GIF", save_all=True, append_images=rest, duration=durations if rest else durations[0], loop=0
    )


def _encode_mp4(draft: Path, frames: Iterable[Image.Image], page: Page, rate: int) -> None:
    width, height = page.pixels
    source = f"-f rawvideo -pix_fmt rgb24 -s {width}x{height} -r {rate} -i -".split()
    # Players need even sides.
    target = ["-vf", "pad=ceil(iw/2)*2:ceil(ih/2)*2:color=white", "-pix_fmt", "yuv420p", "-f", "mp4"]
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            [_FFMPEG, "-y", "-loglevel", "error", *source, *target, f"file:{draft}"],
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        assert process.stdin is not None
        try:
            with suppress(BrokenPipeError), writing_to_pipe(), process.stdin:
                for frame in frames:
                    process.stdin.write(frame.tobytes())
            process.wait()
        finally:
            process.kill()
            process.wait()
        if process.returncode:
            log.seek(0)
            reason = log.read().decode(errors="replace").strip().splitlines()[-1:] or ["it gave no reason"]
            raise InputError(
                f"ffmpeg could not write the movie ({reason[0]}). Check the free space, or save a .gif."
            )
