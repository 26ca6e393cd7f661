"""A run as a GIF or, where ffmpeg is installed, an MP4."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from PIL import Image

from epigui.charts.figures import map_page, map_title, maps_drawing, page_reduction
from epigui.charts.pages import Page, check_suffix, to_image
from epigui.engine.errors import InputError
from epigui.engine.scenario import Scenario
from epigui.engine.simulation import Simulation
from epigui.experiments.runs import Watcher
from epigui.experiments.snapshots import take_snapshot
from epigui.files.atomic import replacing

MOVIE_SUFFIXES = (".gif", ".mp4")
_MOST_FRAMES = {".gif": 200, ".mp4": 1000}
"""A GIF's frames are all held in memory. A longer run shows every second day, or third, and so on."""
_MOST_PIXELS = 4_000_000
_SECONDS = 12


def has_ffmpeg() -> bool:
    return shutil.which("ffmpeg") is not None


def movie_page(scenario: Scenario) -> Page:
    return map_page(scenario, dpi=120)


def check_movie(path: Path, page: Page) -> str:
    suffix = check_suffix(path, MOVIE_SUFFIXES)
    if suffix == ".mp4" and not has_ffmpeg():
        raise InputError("MP4 needs the program ffmpeg, which was not found. Install it, or save a .gif.")
    if page.pixels[0] * page.pixels[1] > _MOST_PIXELS:
        raise InputError("A movie's frames can have at most 4 million pixels. Choose a smaller size or dpi.")
    return suffix


def _frames(
    scenario: Scenario, days: list[int], layer: str, page: Page, watch: Watcher
) -> Iterator[Image.Image]:
    simulation = Simulation(scenario)
    for day in days:
        while simulation.day < day:
            simulation.step()
            watch(simulation)
        snapshot = take_snapshot(simulation, layer, page_reduction(scenario, page))
        image = to_image(maps_drawing(map_title(snapshot), [("", snapshot)]), page)
        yield Image.frombytes("RGB", page.pixels, bytes(image.constBits()), "raw", "BGRX")


def save_movie(path: Path, scenario: Scenario, layer: str, page: Page, watch: Watcher) -> None:
    suffix = check_movie(path, page)
    days = [*range(0, scenario.days, 1 + scenario.days // _MOST_FRAMES[suffix]), scenario.days]
    rate = min(25, max(3, round(len(days) / _SECONDS)))
    frames = _frames(scenario, days, layer, page, watch)
    with replacing(path) as draft:
        if suffix == ".gif":
            first, *rest = (
                frame.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
                for frame in frames
            )
            durations = [1000 // rate] * len(rest) + [1500]
            first.save(
                draft, "GIF", save_all=True, append_images=rest, duration=durations if rest else 1500, loop=0
            )
        else:
            _encode_mp4(draft, frames, page, rate)


def _encode_mp4(draft: Path, frames: Iterable[Image.Image], page: Page, rate: int) -> None:
    source = [
        "-f",
        "rawvideo",
        "-pix_fmt",
        "rgb24",
        "-s",
        "{}x{}".format(*page.pixels),
        "-r",
        str(rate),
        "-i",
        "-",
    ]
    # Players need even sides.
    target = [
        "-vf",
        "pad=ceil(iw/2)*2:ceil(ih/2)*2:color=white",
        "-pix_fmt",
        "yuv420p",
        "-f",
        "mp4",
        f"file:{draft}",
    ]
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            ["ffmpeg", "-y", "-loglevel", "error", *source, *target],
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        assert process.stdin is not None
        try:
            with suppress(BrokenPipeError), process.stdin:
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
