"""Matches the places of a file to the districts of a map. What is not certain stays open."""

import difflib
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property, lru_cache

import numpy as np

from epigui.engine.reported.district_reports import LEFT_OUT, DistrictReports
from epigui.engine.terrain import Map
from epigui.errors import InputError, quoted, unknown_name
from epigui.files.atlas.district_names import other_names
from epigui.files.cases.choices import and_more, listing
from epigui.files.district_counts.spellings import bare_keys, part_keys, spelling_key, spelling_keys

ALL_OTHERS = "*"
_MAX_NAMED = 8


class Likeness(IntEnum):
    """How a name came to its district, the surest first."""

    CHOSEN = 0
    SAME = 1
    OTHER_NAME = 2
    BARE = 3
    PART = 4
    OPEN = 5


@dataclass(frozen=True)
class NameMatch:
    name: str
    likeness: Likeness
    district: str = LEFT_OUT
    candidates: tuple[str, ...] = ()
    """The districts that an open name could be."""

    @property
    def is_open(self) -> bool:
        return self.likeness == Likeness.OPEN


class DistrictIndex:
    """A map's districts by each form of their names."""

    def __init__(self, names: Sequence[str], other_names: Sequence[Sequence[str]]) -> None:
        self.names = tuple(names)
        known = set(names)
        self._own = [[name] for name in names]
        for own in self._own:  # The map numbers a name that comes again.
            if (unnumbered := re.sub(r" \(\d+\)$", "", own[0])) in known:
                own.append(unnumbered)
        self._all = [[*own, *others] for own, others in zip(self._own, other_names, strict=True)]
        self._tables: dict[Likeness, dict[str, list[str]]] = {}

    def _table(self, likeness: Likeness, keys_of: Callable[[str], set[str]]) -> dict[str, list[str]]:
        if likeness not in self._tables:
            table = defaultdict(list)
            for spellings in self._own if likeness == Likeness.SAME else self._all:
                for key in {key for each in spellings for key in keys_of(each)}:
                    table[key].append(spellings[0])
            self._tables[likeness] = dict(table)
        return self._tables[likeness]

    def match(self, name: str) -> NameMatch:
        for likeness, keys_of in (
            (Likeness.SAME, spelling_keys),
            (Likeness.OTHER_NAME, spelling_keys),
            (Likeness.BARE, bare_keys),
            (Likeness.PART, part_keys),
        ):
            table = self._table(likeness, keys_of)
            found = sorted({district for key in keys_of(name) for district in table.get(key, ())})
            if name in found and f"{name} (2)" not in found and likeness == Likeness.SAME:
                found = [name]
            # "Washington, Ohio" need not be the Washington of this map.
            is_ambiguous = likeness == Likeness.PART and re.search(r"[,(]", name)
            if len(found) == 1 and not is_ambiguous:
                return NameMatch(name, likeness, found[0])
            if found:
                return NameMatch(name, Likeness.OPEN, candidates=tuple(found))
        return NameMatch(name, Likeness.OPEN)

    @cached_property
    def _by_key(self) -> dict[str, str]:
        return {spelling_key(name): name for name in self.names}

    def nearest(self, name: str) -> tuple[str, ...]:
        """Finds those spelt much like it, to offer."""
        key = spelling_key(name)
        if key.isdecimal():
            return ()
        close = difflib.get_close_matches(key, self._by_key, n=3, cutoff=0.75)
        within = [
            each for each in self._by_key if min(len(each), len(key)) > 3 and (each in key or key in each)
        ]
        return tuple(dict.fromkeys(self._by_key[each] for each in close + within))[:3]


_index = lru_cache(maxsize=2)(DistrictIndex)


def index_of(source: Map) -> DistrictIndex:
    """Gives its index, cached by its names. Equal maps may differ in their other names."""
    return _index(source.district_names, other_names(source))


@dataclass(frozen=True, eq=False)
class Matching:
    unmatched: DistrictReports
    source: Map
    matches: tuple[NameMatch, ...]

    @property
    def open(self) -> list[NameMatch]:
        return [each for each in self.matches if each.is_open]

    @property
    def matched(self) -> list[NameMatch]:
        return [each for each in self.matches if each.district]

    @property
    def reports(self) -> DistrictReports:
        """The matched reports. An `InputError` names whatever is still open."""
        if self.open:
            raise InputError(self._what_is_open())
        if not self.matched:
            raise InputError(
                f"Every place is left out, so {self.source.name} has no counts. Choose another map."
            )
        return self.unmatched.but(districts=tuple(each.district for each in self.matches))

    def offers_for(self, match: NameMatch) -> tuple[str, ...]:
        """The likeliest districts for an open name, those without counts first."""
        taken = {each.district for each in self.matches}
        offers = match.candidates or index_of(self.source).nearest(match.name)
        return tuple(sorted(offers, key=taken.__contains__))

    def _what_is_open(self) -> str:
        shown = self.open[:_MAX_NAMED]
        offers = [self.offers_for(each) for each in shown]
        named = [
            quoted(each.name) + (f" ({' or '.join(map(quoted, own[:3]))}?)" if own else "")
            for each, own in zip(shown, offers, strict=True)
        ]
        more = and_more(len(self.open), _MAX_NAMED)
        name = shown[0].name
        district = offers[0][0] if offers[0] else "DISTRICT"
        return (
            f"{len(self.open):,} of the {len(self.matches):,} places cannot be matched for certain to a district "
            f"of the map {quoted(self.source.name)}: {', '.join(named)}{more}.\n"
            f'Name its district with --match "{name}={district}", or leave it out with --match "{name}=". '
            f'--match "{ALL_OTHERS}=" leaves out all that are unmatched.'
        )

    @property
    def remarks(self) -> list[str]:
        """All that was taken for granted, added up or left out."""
        respelt = [each for each in self.matched if each.likeness > Likeness.SAME]
        left_out = [each.likeness == Likeness.CHOSEN and not each.district for each in self.matches]
        sharers = defaultdict(list)
        for each in self.matched:
            sharers[each.district].append(each.name)
        shared = [f"{' + '.join(names)} = {district}" for district, names in sharers.items() if names[1:]]
        without = [name for name in self.source.district_names if name not in sharers]
        remarks = []
        if respelt:
            pairs = [
                f"{each.name} = {each.district}" for each in sorted(respelt, key=lambda each: -each.likeness)
            ]
            remarks.append(f"Matched by another name or a code: {_listed(pairs)}.")
        if shared:
            remarks.append(f"Counted as one district: {_listed(shared)}.")
        if any(left_out):
            cases = self.unmatched.cumulative[-1]
            names = [each.name for each, is_out in zip(self.matches, left_out, strict=True) if is_out]
            remarks.append(
                f"Left out, with {cases[left_out].sum():,.0f} of the {cases.sum():,.0f} cases: {listing(names)}."
            )
        if without and not self.open:
            remarks.append(f"These districts of the map have no reports: {listing(without)}.")
        return remarks


def _listed(items: list[str]) -> str:
    return "; ".join(items[:_MAX_NAMED]) + and_more(len(items), _MAX_NAMED)


def _chosen_matches(
    names: Sequence[str], index: DistrictIndex, chosen: Mapping[str, str]
) -> dict[str, NameMatch]:
    by_key = {spelling_key(name): name for name in names}
    matches = {}
    for typed, district in chosen.items():
        if typed == ALL_OTHERS and not district:
            continue
        name = typed if typed in names else by_key.get(spelling_key(typed))
        if name is None:
            raise unknown_name("place in the file", typed, names)
        if district and district not in index.names:
            found = index.match(district)
            if found.is_open:
                raise unknown_name("district", district, found.candidates or index.names)
            district = found.district
        matches[name] = NameMatch(name, Likeness.CHOSEN, district)
    return matches


def _without_conflicts(matches: list[NameMatch], reports: DistrictReports) -> list[NameMatch]:
    """Opens all but the surest of a district's names that report on one date, since those are two places."""
    claims = defaultdict(list)
    for number, each in enumerate(matches):
        if each.district and each.likeness != Likeness.CHOSEN:
            claims[each.district].append(number)
    settled = list(matches)
    has_report = ~np.isnan(reports.values) & (reports.values != 0)
    for district, numbers in claims.items():
        if len(numbers) == 1 or has_report[:, numbers].sum(axis=1).max() < 2:
            continue
        surest = min(matches[number].likeness for number in numbers)
        best = [number for number in numbers if matches[number].likeness == surest]
        for number in numbers:
            if [number] != best and matches[number].name != district:
                settled[number] = NameMatch(matches[number].name, Likeness.OPEN, candidates=(district,))
    return settled


def match_places(reports: DistrictReports, source: Map, chosen: Mapping[str, str] | None = None) -> Matching:
    """Matches each place. `chosen` has the user's district for a name, or "" for none. "*" is all open names."""
    if not source.district_names:
        raise InputError(f"The map {source.name} has no districts. Use a map with named areas.")
    chosen = chosen or {}
    index = index_of(source)
    given = _chosen_matches(reports.names, index, chosen)
    matches = _without_conflicts([given.get(name) or index.match(name) for name in reports.names], reports)
    if chosen.get(ALL_OTHERS) == LEFT_OUT:
        matches = [replace(each, likeness=Likeness.CHOSEN) if each.is_open else each for each in matches]
    return Matching(reports, source, tuple(matches))


def matched_reports(
    reports: DistrictReports, source: Map | None, chosen: Mapping[str, str], warn: Callable[[str], None]
) -> DistrictReports:
    """Matches without asking, so an open name is an `InputError`. Without a map they stay unmatched."""
    if source is None:
        if chosen:
            raise InputError("Places can be matched only to a map. Give one with --map.")
        return reports
    matching = match_places(reports, source, chosen)
    matched = matching.reports
    for remark in matching.remarks:
        warn(remark)
    return matched
