"""Which property holds the names, and which the people, and the numbers in it."""

import datetime
import math
import re
import unicodedata
from collections.abc import Sequence
from itertools import islice
from typing import Any

from epigui.engine.events import LONGEST_NAME
from epigui.errors import InputError, quoted, unknown_name
from epigui.files.cases import numbers
from epigui.files.cases.choices import Question, and_more
from epigui.files.cases.sheet import cell_text
from epigui.files.cases.words import means, plain

Rows = Sequence[dict[str, Any]]
NO_PROPERTY = "none"
FROM_ATLAS = "atlas"
_ROWS_JUDGED = 2000
_MAX_LISTED = 20
_PEOPLE = (
    "population|populacao|populacja|popolazione|poblacion?|populatio|populati|populat|popul|popn|pop|pob"
    "|residents?|residentes|residenti|inhabitants|inhabitant|inhab|people|persons|personas|pessoas|einwohnerzahl"
    "|einwohner|ewz|bevolkerung|habitantes|habitants|hab|abitanti|inwoners|inw|bevolking|befolkning|folkmangd"
    "|ludnosc|nufus|penduduk|obyvatel|vaesto|население|人口|인구|السكان"
)
_WHOLE = (
    "totale?|tot|all|both|estimated?|estim|est|census|cens|count|cnt|number|num|nb|no|of|de|sum|usual|aantal|aant"
    "|jumlah|gesamt|insgesamt|municipale|general|mid|n|t|总|総|總|数"
)
_TOTAL = re.compile(rf"(?:(?:{_WHOLE}) ?)*(?:{_PEOPLE})(?: ?(?:{_WHOLE}|{_PEOPLE}))*|t tl|tot p|ptot|p total")
_MENTIONS_PEOPLE = re.compile(rf"\b(?:{_PEOPLE})\b|\bpop|pop\b|人口")
_NOT_A_TOTAL = re.compile(
    r"den[sc]|dicht|km|sq|area|pct|perc|prop|share|rate|ratio|rank|code|year|date|source|class|change|growth|index"
    r"|male|women|hombre|mujer|homme|femme|mann|weib|frau|fem|masc?\b|age|child|adult|elder|youth|under|over|urb|rur"
    r"|house|white|black|asian|hisp|[%男女密]|\d|\b(?:m|f|h|w|men|per|id|cd|yr|ha|pc|den|chg|min|avg|mean|moe)\b"
    r"|pop(?:m|f|den)\b"
)
_LETTER = re.compile(r"[^\W\d]")
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_NAME_WORD = re.compile(r"name|\bnom(?:bre|e|geo)?\b|\bnm\b|\dnm$|naam|navn|namn|nazwa|nazev|nimi|назв|名")
_AREA_WORD = re.compile(
    r"\b(?:label|title|gen|adm\d \w\w|district|distrito?|ward|borough|county|region|province|provincia|state|city"
    r"|town|commune|comuna|municip\w*|bairro|barrio|bezirk|ortsteil|neighbou?rhood|quartier|lga|admin"
    r"|village|settlement|locality|place|site)\b"
)
_NOT_A_NAME = re.compile(
    r"code|type|\bid\b|varname|\balt|\bold|file|user|layer|style|source|descr|url|wiki|colou?r"
)
_CODE_WORD = re.compile(r"geo ?id|code|cod\b|cd\b|fips|tract|\b(?:ags|nuts|insee|cve\w*|gid \d|geocod\w*)\b")
_MAX_NAMING_KEYS = 60
_NO_DATA = re.compile(r"(?i)no[ _]?data|unknown|not available|missing|<null>|s/[di]|n[./]d\.?|:")


def listed(names: list[str]) -> str:
    return ", ".join(map(quoted, names[:_MAX_LISTED])) + and_more(len(names), _MAX_LISTED)


def keys_of(rows: Rows) -> list[str]:
    return list(dict.fromkeys(key for row in rows for key in row))


def text_of(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        return ""
    text = unicodedata.normalize("NFC", cell_text(value).encode(errors="replace").decode())
    return re.sub(r"[\s\0-\x1f]+", " ", text).strip()[:LONGEST_NAME].rstrip()


def _is_number(value: Any) -> bool:
    return numbers.is_number(value) if isinstance(value, str) else type(value) in (int, float)


def is_blank(value: Any) -> bool:
    if isinstance(value, str):
        return numbers.is_missing(value) or bool(_NO_DATA.fullmatch(value.strip()))
    return value is None or (isinstance(value, float) and math.isnan(value))


def numeric_keys(rows: Rows) -> list[str]:
    def is_numeric(key: str) -> bool:
        filled = (row[key] for row in rows if row.get(key) not in (None, ""))
        return any(map(_is_number, islice(filled, _ROWS_JUDGED)))

    return list(filter(is_numeric, keys_of(rows)))


def named_key(wanted: str, rows: Rows, offered: list[str], name: str) -> str:
    """Finds the property that the user names, whatever its case."""
    keys = keys_of(rows)
    for key in (wanted, *keys):
        if key in keys and key.casefold() == wanted.casefold():
            return key
    if not offered:
        raise InputError(f"{name} has no property that could be {quoted(wanted)}. Leave that choice out.")
    raise unknown_name("property", wanted, offered)


def _year_and_rest(key: str) -> tuple[int, str]:
    """Splits a heading into its year and its other words. The year is negative if guessed from two digits."""
    words = " ".join(re.findall(r"[^\W\d_]+|\d+|%", plain(key)))
    if year := _YEAR.search(words):
        return int(year[0]), " ".join(_YEAR.sub("", words, 1).split())
    # POP20 and TotPop91 are censuses, where POP65 and POP64 are ages.
    if (short := re.fullmatch(r"(\D+) (\d\d)", words)) and _TOTAL.fullmatch(short[1]):
        number = int(short[2])
        if number < 30:
            return -2000 - number, short[1]
        if number >= 90 or number % 5 not in (0, 4):
            return -1900 - number, short[1]
    return 0, words


def names_people(key: str) -> bool:
    """Tells whether a heading is plainly that of a whole population."""
    return _TOTAL.fullmatch(_year_and_rest(key[:100])[1]) is not None


def codes_of(rows: Rows) -> list[tuple[str, ...]]:
    """Gives each row's official codes. Mere row numbers, such as FID, are not among them."""
    keys = [key for key in keys_of(rows) if _CODE_WORD.search(plain(key))]
    return [tuple(filter(None, (text_of(row.get(key)) for key in keys))) for row in rows]


def other_names_of(rows: Rows, names: list[str]) -> list[tuple[str, ...]]:
    """Gives what a table may call each row instead: its codes, its other names, and "name, wider place"."""
    found: list[list[str]] = [[] for _ in rows]
    for key in keys_of(rows)[:_MAX_NAMING_KEYS]:
        texts = [text_of(row.get(key)) for row in rows]
        filled = list(filter(None, texts))
        are_words = not any(map(numbers.is_number, filled))
        tells_apart = len(set(filled)) > max(len(filled) / 2, 1)
        for own, name, text in zip(found, names, texts, strict=True):
            if tells_apart and (are_words or _CODE_WORD.search(plain(key))):
                own.append(text)
            elif text and are_words and means(key, "place"):
                own.append(f"{name}, {text}")
    return [
        tuple(dict.fromkeys(each for each in own if name and each not in ("", name)))
        for own, name in zip(found, names, strict=True)
    ]


def population_key(rows: Rows, name: str, notes: list[str]) -> str | None:
    """Finds the one that is plainly a total. Of several years' totals, it is the latest that is no forecast."""
    split = {key: _year_and_rest(key) for key in numeric_keys(rows)}
    totals = [key for key, (_, rest) in split.items() if _TOTAL.fullmatch(rest)]
    totals = [key for key in totals if split[key][0] >= 0] or totals
    # Of properties with the same values, the first stands for all.
    by_values = {repr([row.get(key) for row in rows]): key for key in reversed(totals)}
    distinct = list(by_values.values())[::-1]
    past = [key for key in distinct if split[key][0] <= datetime.date.today().year]
    if past and all(split[key][0] > 0 for key in distinct):
        distinct = [key for key in past if split[key][0] == max(split[each][0] for each in past)]
    if len(distinct) == 1:
        others = ", ".join(quoted(key) for key in totals if key != distinct[0])
        notes.append(f"People are taken from {quoted(distinct[0])}{f', not {others}' if others else ''}.")
        return distinct[0]
    mentioned = [key for key, (_, rest) in split.items() if _MENTIONS_PEOPLE.search(rest)]
    if likely := distinct or [key for key in mentioned if not _NOT_A_TOTAL.search(split[key][1])]:
        raise Question(
            f"Which property of {name} is the whole population: {' or '.join(map(quoted, likely[:12]))}?",
            f"Say which with --population, or give --population {NO_PROPERTY}.",
            "population",
        )
    if mentioned:
        notes.append(
            f"No people are read: {quoted(mentioned[0])} does not look like a total. If it is, choose it as "
            f"the population."
        )
    return None


def only_count(rows: Rows, name: str, notes: list[str]) -> str:
    """Finds the people's column in a table that was given for them. Its heading may be just a year."""
    keys = numeric_keys(rows)
    likely = [key for key in keys if not _NOT_A_TOTAL.search(_year_and_rest(key)[1])]
    if not keys:
        raise InputError(f"{name} has no column of numbers. Add one with each district's people.")
    if len(likely) != 1:
        raise Question(
            f"Which column of {name} is the whole population: {' or '.join(map(quoted, keys[:12]))}?",
            "Say which with --population.",
            "population",
        )
    notes.append(f"People are taken from {quoted(likely[0])}.")
    return likely[0]


def _rank_as_name(heading: str) -> int:
    if heading == "name":
        return 3
    if _NAME_WORD.search(heading):
        return 2
    return 1 if _AREA_WORD.search(heading) else 0


def name_key(rows: Rows) -> str | None:
    """Finds the one that best tells the features apart, so that a district is not called after its province."""
    ranks = {}
    for key in keys_of(rows):
        words = plain(key).replace(":", " ")
        texts = {row[key] for row in rows if isinstance(row.get(key), str)}
        names = {each for each in texts if _LETTER.search(each)}
        if not names or _NOT_A_NAME.search(words):
            continue
        rank = _rank_as_name(words)
        are_codes = all(re.fullmatch(r"[A-Z._-]*\d[\dA-Z._-]*|kml_\d+", each) for each in names)
        if rank or (len(names) == len(rows) > 1 and not any(re.search(r"\d", each) for each in names)):
            level = int(found[0]) if (found := re.search(r"(?<!\d)\d(?!\d)", words)) else 0
            apart = len(names) * (0.4 if are_codes or not rank else 1) * (1.5 if rank == 3 else 1)
            ranks[key] = (apart, rank, level, words.endswith(" en"), -len(key))
    return max(ranks, key=ranks.__getitem__, default=None)


def counts_of(
    rows: Rows, key: str, name: str, decimal: str | None, notes: list[str], separator: str = ""
) -> list[float]:
    """Reads each row's people. No data, which a negative number also marks, is nobody."""
    values = [row.get(key) for row in rows]
    texts = [each.strip() for each in values if isinstance(each, str)]
    mark = decimal or numbers.decimal_mark(texts, separator)[0]
    counts = []
    missing = 0
    for value in values:
        number = numbers.read_number(value.strip(), mark) if isinstance(value, str) else value
        if is_blank(value) or (type(number) in (int, float) and number < 0):  # type: ignore[operator]
            number = 0
            missing += 1
        if type(number) not in (int, float) or number is None or number >= 1e12:
            raise InputError(
                f"{name} gives {quoted(value)} as {quoted(key)}, which is not a plain count of people. "
                f"Correct it, or choose another property or {NO_PROPERTY}."
            )
        counts.append(float(number))
    if missing:
        notes.append(f"{quoted(key)} has no data for {missing:,} of {len(values):,}, which count as empty.")
    return counts
