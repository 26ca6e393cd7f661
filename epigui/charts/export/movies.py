"""A run as a GIF or, where ffmpeg is installed, an MP4."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path

from PIL import Image
from PySide6.QtGui import QColor

from epigui.charts.export.figures import map_page, map_title, maps_drawing, page_reduction
from epigui.charts.export.pages import Page, check_suffix, to_image
from epigui.charts.maps.cached_painter import CachedMapPainter
from epigui.charts.maps.map_painter import colour_table
from epigui.charts.theme import LIGHT
from epigui.engine.display import Layer, blend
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
_SECONDS = 12
_FFMPEG = "ffmpeg.exe" if sys.platform == "win32" else "ffmpeg"
"""Without the suffix, Windows would find an ffmpeg.bat, and then fail to start it."""


def has_ffmpeg() -> bool:
    return shutil.which(_FFMPEG) is not None


def movie_page(scenario: Scenario) -> Page:
    return map_page(scenario, dpi=120)


def check_movie(path: Path, page: Page) -> str:
    suffix = check_suffix(path, MOVIE_SUFFIXES)
    if suffix == ".mp4" and not has_ffmpeg():
        raise InputError("MP4 needs the program ffmpeg, which was not found. Install it, or save a .gif.")
    if page.pixels[0] * page.pixels[1] > _MAX_PIXELS:
        raise InputError("A movie's frames can have at most 4 million pixels. Choose a smaller size or dpi.")
    return suffix


def _snapshots(
    scenario: Scenario, days: list[int], layer: str, page: Page, watch: Watcher
) -> Iterator[Snapshot]:
    simulation = Simulation(scenario)
    for day in days:
        while simulation.day < day:
            simulation.step()
            watch(simulation)
        yield take_snapshot(simulation, layer, page_reduction(scenario, page))


def _frames(snapshots: Iterable[Snapshot], page: Page) -> Iterator[Image.Image]:
    cached = CachedMapPainter()
    for snapshot in snapshots:
        image = to_image(maps_drawing(map_title(snapshot), [("", snapshot)], cached), page)
        yield Image.frombytes("RGB", page.pixels, bytes(image.constBits()), "raw", "BGRX")


def _palette(opening: Image.Image, layer: Layer, over_map: bool) -> Image.Image:
    """One for all frames, so that nothing flickers and each stores only what changed."""
    table = [QColor.fromRgba(each) for each in dict.fromkeys(colour_table(layer, LIGHT, over_map)) if each]
    colours = [LIGHT.paper, LIGHT.quarantine, LIGHT.vaccination, LIGHT.wall, LIGHT.road]
    for colour in table[:: 1 + len(table) // 40]:
        colours += [
            blend((under, colour.name()), colour.alphaF()) for under in (LIGHT.land, LIGHT.sea, LIGHT.road)
        ]
    palette = opening.quantize(256 - len(colours), Image.Quantize.MEDIANCUT)
    palette.putpalette(
        [*b"".join(bytes.fromhex(each[1:]) for each in colours), *(palette.getpalette() or [])][:768]
    )
    return palette


def save_movie(
    path: Path,
    scenario: Scenario,
    layer: str,
    page: Page,
    watch: Watcher,
    shown: Callable[[Snapshot], Snapshot] = lambda snapshot: snapshot,
) -> None:
    """`shown` gives what to draw for each day's snapshot."""
    suffix = check_movie(path, page)
    days = [*range(0, scenario.days, 1 + scenario.days // _MAX_FRAMES[suffix]), scenario.days]
    rate = min(25, max(3, round(len(days) / _SECONDS)))
    snapshots = map(shown, _snapshots(scenario, days, layer, page, watch))
    day_0 = next(snapshots)
    frames = _frames(chain([day_0], snapshots), page)
    with replacing(path) as draft:
        if suffix == ".gif":
            opening = next(frames)
            palette = _palette(opening, day_0.layer, scenario.map is not None)
            first, *rest = (
                frame.quantize(palette=palette, dither=Image.Dither.NONE)
                for frame in chain([opening], frames)
            )
            durations = [1000 // rate] * len(rest) + [1500]
            first.save(
                draft, "GIF", save_all=True, append_images=rest, duration=durations if rest else 1500, loop=0
            )
        else:
            _encode_mp4(draft, frames, page, rate)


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
