"""Finds a town, a region or a country by name."""

import difflib
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from epigui.arrays import significant
from epigui.errors import InputError, quoted
from epigui.files.atlas.gazetteer import AtlasPlace, gazetteer
from epigui.files.atlas.ranking import (
    DIVISION,
    DOMINANT,
    LONGEST_TEXT,
    MAX_CANDIDATES,
    PEOPLE_OF_A_CITY,
    WeighedPlace,
    ranked_places,
)
from epigui.files.atlas.regions import regions
from epigui.files.atlas.storage import search_key


def search_places(text: str, most: int = 10) -> list[AtlasPlace]:
    """Gives the best first: those of that very name, and then those whose name begins so.

    An obscure place of that name gives way to a famous one that is not yet typed out.
    """
    exact = ranked_places(text, True, most)
    begun = ranked_places(text, False, most)
    name = search_key(text[:LONGEST_TEXT].split(",")[0])
    # Many towns have a stray other name. Unless it is the best match, it ranks among the unfinished ones.
    exact[1:] = [each for each in exact[1:] if each[1].town is None or search_key(each[1].name) == name]
    famous = [each for each in begun if exact and each[0] > 1000 * exact[0][0]]
    return list(dict.fromkeys(place for _, place in famous + exact + begun))[:most]


def _is_county(place: AtlasPlace) -> bool:
    return place.region is not None and bool(regions().is_county[place.region])


def _is_clear(matches: list[WeighedPlace]) -> bool:
    """Tells whether the best far outweighs the next. A county's name is unique only in its state, so it never does."""
    if len(matches) < 2:
        return bool(matches)
    (weight, best), *others = matches
    if _is_county(best) and any(_is_county(each) and each.name == best.name for _, each in others):
        return False
    return weight >= DOMINANT * others[0][0]


def is_ambiguous(text: str) -> bool:
    """Tells whether no place of that name outweighs the rest, or a country shares it with a larger region."""
    matches = ranked_places(text, True, MAX_CANDIDATES)
    if len(matches) < 2:
        return False
    first, second = (place for _, place in matches[:2])
    is_outgrown = (first.kind, second.kind) == ("country", "region") and second.people > first.people
    return is_outgrown or not _is_clear(matches)


def _texts_for(place: AtlasPlace) -> list[str]:
    """Gives ever more exact ways to name a town or a region, each with its country."""
    name = place.name.replace(",", "")
    country = place.country.replace(",", "")
    texts = [f"{name}, {country}"]
    if place.province.isalpha() or (place.province and place.town is None):
        texts.insert(0 if place.country_code == "US" else 1, f"{name}, {place.province}, {country}")
    if place.region is not None:
        texts.append(f"{name} {regions().kind(place.region).title()}, {country}")
        name += " (region)"
        texts.append(f"{name}, {country}")
    north = "N" if place.latitude >= 0 else "S"
    east = "E" if place.longitude >= 0 else "W"
    return [*texts, f"{name}, {country}, {abs(place.latitude):.3f}{north} {abs(place.longitude):.3f}{east}"]


def full_name(place: AtlasPlace) -> str:
    """Gives the shortest text, with its country, by which `find_place` gives this very place."""
    if place.division:
        return f"{full_name(replace(place, division=''))} by {place.division}"
    if place.kind == "country":
        return place.name
    *texts, surest = _texts_for(place)
    for text in texts:
        matches = ranked_places(text, True, MAX_CANDIDATES)
        if _is_clear(matches) and matches[0][1] == place:
            return text
    return surest


def people_text(place: AtlasPlace) -> str:
    """Words its people. A region's are an estimate, which is not known to more than two digits."""
    if place.kind == "region":
        return f"about {significant(place.people, 2):,.0f} people"
    return f"{place.people:,} people"


def no_such_place(text: str, also: tuple[str, ...] = ()) -> InputError:
    """Makes the error, with the nearest names. `also` has other names that would have done."""
    divided = DIVISION.fullmatch(text[:LONGEST_TEXT])
    name = divided[1] if divided else text[:LONGEST_TEXT].split(",")[0]
    near = search_places(text, 3) or search_places(name, 3)
    if not near and (key := search_key(name)):
        known = gazetteer()
        famous = [
            *(each["name"] for each in known.countries),
            *map(regions().name, np.flatnonzero(regions().people >= 1_000_000).tolist()),
            *(known.name_and_province(n)[0] for n in range(5000)),
        ]
        close = difflib.get_close_matches(key, list(map(search_key, famous)), 1, 0.75)
        near = search_places(close[0], 1) if close else []
    names = difflib.get_close_matches(name.lower(), also, 1, 0.75) or list(map(full_name, near))
    cure = "Try a larger town nearby, or give a map file."
    if names:
        cure = f"Did you mean {' or '.join(map(quoted, names))}?"
    return InputError(f"There is no map or place called {quoted(text)}. {cure}")


def _city_of_version_0_2(text: str) -> AtlasPlace | None:
    """Gives the city that the text opened before the atlas had regions, and that commands may rely on."""
    matches = ranked_places(text, True, 10 * MAX_CANDIDATES)
    matches = [(weight, place) for weight, place in matches if place.kind != "region"]
    if not _is_clear(matches):
        return None
    place = matches[0][1]
    return place if place.kind == "town" and place.people >= PEOPLE_OF_A_CITY else None


def find_place(
    text: str, say: Callable[[str], None] = lambda text: None, also: tuple[str, ...] = ()
) -> AtlasPlace:
    """Gives the one place of that name, or the one that far outweighs its namesakes."""
    matches = ranked_places(text, True, MAX_CANDIDATES)
    if not matches:
        raise no_such_place(text, also)
    is_clear = _is_clear(matches)
    place = matches[0][1] if is_clear else _city_of_version_0_2(text)
    if place is None:
        lines = (f'\n  "{full_name(each)}" (a {each.kind} of {people_text(each)})' for _, each in matches)
        raise InputError(f"Several places are called {quoted(text)}. Give one of these:{''.join(lines)}")
    others = [each for _, each in matches if each != place]
    if others and ("," not in text or not is_clear):
        taken = f"the country {place.name}" if place.kind == "country" else full_name(place)
        say(
            f'{quoted(text)} is taken as {taken}. For another, give its full name, as "{full_name(others[0])}".'
        )
    return place
