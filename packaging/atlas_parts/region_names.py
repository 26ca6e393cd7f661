"""Names the regions. Natural Earth's names and codes have slips, so each is checked against ISO 3166-2."""

import difflib
import json
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from epigui.files.atlas.storage import bare_key, search_key

_LANGUAGES = "en ar bn de el es fa fr he hi hu id it ja ko nl pl pt ru sv tr uk ur vi zh zht"
_KIND_AT_END = r" (State|Province|Prefecture|Region|Department|District|Governorate|Municipality|County)$"
_COUNTY_AT_END = r" (County|Parish|City and Borough|Borough|Census Area|Municipality|Municipio|city)$"


def _spellings(*texts: str | None) -> list[str]:
    """The sources put several in one text, as "Girona [Gerona]" or "Araba/Álava"."""
    parts = (part.strip(" *†") for text in texts for part in re.split(r"[|/\[\]]", text or ""))
    return [each for each in parts if search_key(each) and "?" not in each]


def _keys(names: list[str]) -> set[str]:
    return set(map(bare_key, names))


@dataclass
class Naming:
    name: str
    kind: str
    """Such as "state" or "prefecture"."""
    others: list[str] = field(default_factory=list)
    codes: list[str] = field(default_factory=list)
    """With any other texts that a file may hold, but that nobody would search for."""
    is_withdrawn: bool = False
    """Its code is no longer in the standard."""

    @classmethod
    def of_county(cls, name: str, fips: str, state: str, postal: str) -> "Naming":
        short = re.sub(_COUNTY_AT_END, "", name)
        in_state = [f"{first}, {last}" for first in (name, short) for last in (state, postal)]
        return cls(name, "county", [short], [fips, *in_state])

    def take_in(self, other: "Naming") -> None:
        self.others += [other.name, *other.others]
        self.codes += other.codes

    @staticmethod
    def keep_apart(provinces: list["Naming"], groups: list["Naming"]) -> None:
        """Gives a country's provinces distinct names, and takes from each the names of the others."""
        taken = _keys([each.name for each in provinces + groups])
        for each in provinces:
            foreign = taken - {bare_key(each.name)}
            each.others = [name for name in each.others if bare_key(name) not in foreign]
        repeats = Counter(each.name for each in provinces)
        kinds = Counter((each.name, each.kind) for each in provinces)
        for each in provinces:
            if repeats[each.name] > 1 and kinds[each.name, each.kind] == 1:
                each.others.append(each.name)
                each.name += f" ({each.kind})"


class Standard:
    """ISO 3166-2, with the English names of Unicode CLDR, which also keeps codes that were withdrawn."""

    def __init__(self, english: Path) -> None:
        import pycountry

        self._names: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        self._english = {}
        self._parents = {}
        self._kinds = {}
        stated = json.loads(english.read_bytes())["subdivisions"]["localeDisplayNames"]["subdivisions"]
        for key, name in stated.items():
            code = f"{key[:2]}-{key[2:]}".upper()
            self._english[code] = name.rstrip("¹²³")
            self._names[code[:2]][code].append(self._english[code])
        for each in pycountry.subdivisions:
            self._names[each.country_code][each.code] += _spellings(
                re.sub(r" [A-Z]{2}-\w+\]", "]", each.name)
            )
            self._parents[each.code] = each.parent_code
            self._kinds[each.code] = each.type.lower()
        self._keys = {code: _keys(names) for own in self._names.values() for code, names in own.items()}

    def _score(self, row: dict[str, Any], code: str) -> float:
        """Its own name is enough for a match. Its English name needs its code too."""
        keys = self._keys[code]
        return float(
            2.5 * bool(keys & _keys(_spellings(row["name"])))
            + 1.5 * bool(keys & _keys(_spellings(row["name_en"], row["gn_name"], row["name_alt"])))
            + 1.2 * (code == row["iso_3166_2"])
            + 0.1 * (code in self._kinds)
        )

    def _name_province(self, row: dict[str, Any], code: str, is_matched: bool) -> Naming:
        translations = (row[f"name_{each}"] for each in _LANGUAGES.split())
        names = _spellings(row["name"], row["gn_name"], row["name_alt"], row["name_local"], *translations)
        name = row["name"]
        english = re.sub(_KIND_AT_END, "", row["name_en"] or "")
        standard = self._english.get(code, "") if is_matched else ""
        if bare_key(standard) in _keys([english, *names]) - {""} and "," not in standard:
            name = standard
        elif (
            difflib.SequenceMatcher(None, bare_key(english), bare_key(name)).ratio() > 0.6
            or (is_matched and bare_key(english) in self._keys[code])
            or ("." in name and english)
        ):
            name = english
        return Naming(
            name=name,
            kind=(row["type_en"] or "region").split("|")[0].lower(),
            others=(self._names[code[:2]][code] if is_matched else []) + names,
            codes=[code, code[3:]] if code else [],
            is_withdrawn=bool(code) and code not in self._kinds,
        )

    def name_provinces(self, rows: list[dict[str, Any]], country: str) -> list[Naming]:
        """Each code goes to the one that fits it best. One that fits none keeps its own, if that is free."""
        scores = [
            (self._score(row, code), index, code)
            for index, row in enumerate(rows)
            for code in self._names[country]
        ]
        matched: dict[int, str] = {}
        for score, index, code in sorted(scores, reverse=True):
            if score >= 2.5 and index not in matched and code not in matched.values():
                matched[index] = code
        stated = Counter([row["iso_3166_2"] for row in rows] + list(matched.values()))
        namings = []
        for index, row in enumerate(rows):
            own = row["iso_3166_2"] or ""
            is_free = stated[own] == 1 and re.fullmatch(rf"{country}-\w+", own)
            code = matched.get(index, own if is_free else "")
            namings.append(self._name_province(row, code, index in matched))
        return namings

    def name_group(self, name: str, country: str, members: list[Naming]) -> Naming:
        """Finds its code by the parent of its members, or else by its name. It has none if neither fits."""
        taken = {code for each in members for code in each.codes[:1]}
        parents = Counter(filter(None, map(self._parents.get, taken)))
        found = [
            code
            for code, count in sorted(parents.items())
            if count >= 0.7 * max(parents.total(), list(self._parents.values()).count(code))
        ]
        if not parents:
            names = self._names[country]
            found = [code for code in names if bare_key(name) in _keys(names[code]) and code not in taken]
        if not found:
            return Naming(name, "region")
        code = found[0]
        others = [*self._names[country][code], name]
        return Naming(
            self._english.get(code, name), self._kinds.get(code, "region"), others, [code, code[3:]]
        )
