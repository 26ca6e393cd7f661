"""Guesses a disease and a place from a case file's name, such as sars_2003_beijing.csv."""

import re

from epigui.files.atlas.gazetteer import AtlasPlace
from epigui.files.atlas.search import is_ambiguous, search_places
from epigui.files.atlas.storage import search_key
from epigui.files.diseases import all_diseases

_OTHER_NAMES = {
    "sars cov 2": "covid",
    "sars cov2": "covid",
    "coronavirus": "covid",
    "covid19": "covid",
    "h1n1": "influenza",
    "flu": "influenza",
    "monkeypox": "mpox",
    "evd": "ebola",
}
"""They are tried first, since SARS-CoV-2 does not cause SARS."""
_LONGEST_PLACE_NAME = 3
"""In words."""
_FEWEST_PEOPLE = 200_000
"""Almost any word is the name of some small town."""
_NO_REGIONS = re.compile(
    r"delta|unity|capital|centr(al|e)|coast|bay|lakes|rivers|plateau|(north|south)? ?(east|west)?(ern)?"
)
"""Regions have these names, but in a file's name they are mere words."""


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.lower())[:20]


def disease_named_in(name: str) -> str | None:
    """Gives its key in the library."""
    text = f" {' '.join(_words(name))} "
    known = _OTHER_NAMES | {key: key for key in all_diseases()}
    return next((key for words, key in known.items() if f" {words} " in text), None)


def place_named_in(name: str) -> AtlasPlace | None:
    """Gives a country, region or large town of that very name. The longest name wins, and then the smaller place."""
    words = _words(name)
    for length in range(_LONGEST_PLACE_NAME, 0, -1):
        texts = (" ".join(words[start : start + length]) for start in range(len(words) - length + 1))
        found = [
            place
            for text in texts
            for place in search_places(text, 1)
            if search_key(place.name) == search_key(text) and place.people >= _FEWEST_PEOPLE
            if place.region is None or not (_NO_REGIONS.fullmatch(text) or is_ambiguous(text))
        ]
        if found:
            return min(found, key=lambda place: place.people)
    return None
