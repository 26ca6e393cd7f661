"""A layer's shapes and properties as a map's features, sorted by what they are."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import shapely

from epigui.errors import InputError, quoted
from epigui.files.cases.sheet import Sheet
from epigui.files.gis import outlines, properties, tags
from epigui.files.gis.choices import MapChoices, MapFindings
from epigui.files.gis.joins import join
from epigui.files.gis.properties import FROM_ATLAS, NO_PROPERTY, Rows
from epigui.geo.features import Feature
from epigui.geo.geojson import GeoLayer
from epigui.geo.landmasses import Geometry


@dataclass(frozen=True)
class TaggedShape:
    geometry: Geometry
    tags: dict[str, Any]


def by_role(layer: GeoLayer) -> dict[str, list[TaggedShape]]:
    """Sorts the shapes by role. The areas of one feature become one, and so do its points."""
    groups: dict[tuple[int, int], list[Geometry]] = defaultdict(list)
    rows = {}
    for index, (geometry, row) in enumerate(zip(layer.geometries, layer.properties, strict=True)):
        # The parts of a feature share one dictionary.
        identity = id(row) if row else -index
        rows[identity] = row
        groups[identity, int(shapely.get_dimensions(geometry))].append(geometry)
    roles: dict[str, list[TaggedShape]] = defaultdict(list)
    for (identity, dimension), parts in groups.items():
        own = tags.flattened(rows[identity])
        if dimension == 0 and (identity, 2) in groups:  # It marks where the area's label goes.
            continue
        if dimension != 1 and len(parts) > 1:
            parts = [shapely.union_all(parts) if dimension else shapely.MultiPoint(parts).point_on_surface()]
        roles[tags.role_of(own, dimension)] += [TaggedShape(part, own) for part in parts]
    if any("highway" in each.tags for each in roles["road"]):  # The untagged lines are parts of outlines.
        is_tagged = [bool({"highway", "bridge", "route"} & set(each.tags)) for each in roles["road"]]
        if any({"@id", "osm_id", "id"} & set(each.tags) for each in roles["road"]):
            roles["road"] = [each for each, tagged in zip(roles["road"], is_tagged, strict=True) if tagged]
    return roles


def roads_of(shapes: list[TaggedShape]) -> list[Feature]:
    return [
        Feature(each.geometry, properties.text_of(each.tags.get("name")), bridge=tags.is_bridge(each.tags))
        for each in shapes
    ]


def _names(rows: Rows, name: str, choices: MapChoices, findings: MapFindings) -> list[str]:
    offered = findings.offered["names"] = properties.keys_of(rows)
    if choices.names is None:
        key = properties.name_key(rows)
        if key and key.lower() != "name":
            findings.notes.append(f"Names are taken from {quoted(key)}.")
    else:
        is_none = choices.names == NO_PROPERTY
        key = None if is_none else properties.named_key(choices.names, rows, offered, name)
    findings.taken["names"] = key or NO_PROPERTY
    return [properties.text_of(row.get(key)) if key else "" for row in rows]


def _people(rows: Rows, name: str, choices: MapChoices, findings: MapFindings, separator: str) -> list[float]:
    offered = findings.offered["population"] = properties.numeric_keys(rows)
    if choices.population is None:
        key = properties.population_key(rows, name, findings.notes)
        if key is None and choices.people:
            key = properties.only_count(rows, name, findings.notes)
    elif choices.population == NO_PROPERTY or (
        choices.population == FROM_ATLAS and FROM_ATLAS not in offered
    ):
        key = None
    else:
        key = properties.named_key(choices.population, rows, offered, name)
    findings.taken["population"] = key or NO_PROPERTY
    if key is None:
        return [0.0] * len(rows)
    return properties.counts_of(rows, key, name, choices.decimal, findings.notes, separator)


def _joined(
    features: list[Feature], rows: Rows, sheets: dict[str, Sheet], choices: MapChoices, findings: MapFindings
) -> dict[int, Feature]:
    """Gives the features their people, by index. Those that share a row become one."""
    assert choices.people is not None
    name = quoted(choices.people.name)
    found = join(rows, [each.name for each in features], sheets, choices.sheet, name, findings)
    totals: dict[tuple[int, ...], float] = defaultdict(float)
    counts = _people(found.rows, name, choices, findings, found.separator)
    for indices, people in zip(found.districts, counts, strict=True):
        totals[tuple(indices)] += people
    result = dict(enumerate(features))
    for (first, *others), people in totals.items():
        parts = [result.pop(index).geometry for index in others if features[index].geometry.area]
        whole = shapely.union_all([features[first].geometry, *parts]) if parts else features[first].geometry
        result[first] = replace(features[first], geometry=whole, population=people)
    return result


def districts_and_places(
    roles: dict[str, list[TaggedShape]],
    layer: GeoLayer,
    choices: MapChoices,
    findings: MapFindings,
    sheets: dict[str, Sheet] | None,
) -> tuple[list[Feature], list[Feature]]:
    name = layer.name
    shapes = roles["land"] + roles["place"]
    rows = [each.tags for each in shapes]
    count = len(roles["land"])
    if sheets and not shapes:
        raise InputError(
            f"{name} has no districts or places for a table to describe. Choose a file that has."
        )
    names = _names(rows, name, choices, findings)
    if 0 < count < len(rows) and choices.names is None:  # Areas and points may each have their own.
        for start, part in ((0, rows[:count]), (count, rows[count:])):
            if not any(names[start : start + len(part)]):
                names[start : start + len(part)] = _names(part, name, choices, MapFindings())
    people = [0.0] * len(rows) if choices.people else _people(rows, name, choices, findings, layer.separator)
    other_names = properties.other_names_of(rows, names)
    features = [
        Feature(each.geometry, title, number, main=each.tags.get("main") is True, other_names=others)
        for each, title, number, others in zip(shapes, names, people, other_names, strict=True)
    ]
    kept = _joined(features, rows, sheets, choices, findings) if sheets else dict(enumerate(features))
    codes = properties.codes_of(rows)
    with_area = [index for index, each in kept.items() if each.geometry.area]
    areas = [kept[index] for index in with_area]
    if not sheets:  # A table's rows have said which shapes are one district.
        areas = outlines.joined_parts(areas, [codes[index] for index in with_area], findings.notes)
    areas = outlines.without_empty_wholes(outlines.without_totals(areas, findings.notes), findings.notes)
    return areas, [each for each in kept.values() if not each.geometry.area]
