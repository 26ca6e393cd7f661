"""The options for the pictures and movies of `epigui run`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from epigui.cli.options.declaring import options_under

_option = options_under("Pictures and movies")


@dataclass(frozen=True)
class PictureOptions:
    chart: Annotated[Path | None, _option("FILE", "Save the chart as a .png, .svg or .pdf file.")] = None
    picture: Annotated[
        Path | None, _option("FILE", "Save the last day's map as a .png, .svg or .pdf file.")
    ] = None
    sheet: Annotated[
        Path | None,
        _option("FILE", "Save the maps of several days on one .png, .svg or .pdf page.", "--contact-sheet"),
    ] = None
    movie: Annotated[Path | None, _option("FILE", "Save a movie of the map as a .gif or .mp4 file.")] = None
    comparison_movie: Annotated[
        Path | None,
        _option(
            "FILE",
            "Save a .gif or .mp4 movie for a slide, with two branches' maps side by side and their chart "
            "beneath. A lesson's question is its title.",
        ),
    ] = None
    against: Annotated[
        str | None,
        _option(
            "BRANCH",
            "Show this as the other branch of --comparison-movie. The default is the first other one.",
        ),
    ] = None
    movie_chart: Annotated[
        str | None,
        _option(
            "CHART",
            "Choose the chart of --comparison-movie, such as ill, new_infections, infections, hospital or "
            "deaths. The default is ill, or a lesson's own chart.",
        ),
    ] = None
    show: Annotated[
        str,
        _option(
            "CHART", "Choose the chart of --chart, such as current, new, cumulative, rt, districts or ages."
        ),
    ] = "current"
    district: Annotated[str, _option("NAME", "Chart this district alone.", "--show-district")] = ""
    log: Annotated[bool, _option(None, "Give the chart a logarithmic scale.", "--log")] = False
    dates: Annotated[
        bool,
        _option(
            None, "Label the chart with dates, if the scenario has them, or with days.", "--dates/--no-dates"
        ),
    ] = True
    compare: Annotated[bool, _option(None, "Draw all of a project's branches in --chart.", "--compare")] = (
        False
    )
    layer: Annotated[
        str | None,
        _option(
            "NAME",
            "Choose what the maps show, such as state, arrival or districts. The default is state, or a "
            "lesson's own layer.",
        ),
    ] = None
    sheet_days: Annotated[str | None, _option("0,30,60", "Show these days on the contact sheet.")] = None
    figure_size: Annotated[
        str | None, _option("WxH", "Give the pictures' width and height in centimetres, such as 16x10.")
    ] = None
    dpi: Annotated[
        int | None,
        _option(
            "N",
            "Give the dots per inch. The default is 300, or 120 for --movie and 160 for --comparison-movie.",
        ),
    ] = None

    @property
    def paths(self) -> list[Path | None]:
        return [self.chart, self.picture, self.sheet, self.movie, self.comparison_movie]
