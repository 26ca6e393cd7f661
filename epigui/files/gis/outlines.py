"""Makes the shapes of a file fit for a map: whole, counted once, dry, and closely framed."""

from dataclasses import replace

import numpy as np
import shapely

from epigui.arrays import Array
from epigui.files.gis.properties import listed
from epigui.geo.base import Extent, PopulationGrid
from epigui.geo.features import Feature
from epigui.geo.landmasses import Geometry, parts_of

_SMALL_SHARE = 0.01


def area_of(parts: list[Geometry]) -> Geometry:
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)


def share_ashore(areas: list[Feature], land: list[Geometry]) -> float:
    """Gives the share of the areas, by size, whose middles lie on the land."""
    shapes = [each.geometry for each in areas]
    ashore = shapely.STRtree(shapely.point_on_surface(shapes)).query(np.array(land, object), "contains")[1]
    return float(shapely.area(shapes)[np.unique(ashore)].sum() / shapely.area(shapes).sum())


def _adjoin(areas: list[Feature]) -> bool:
    shapes = np.array([each.geometry for each in areas], object)
    one, other = shapely.STRtree(shapes).query(shapes, "touches")
    return bool(shapely.length(shapely.intersection(shapes[one], shapes[other])).any())


def joined_parts(areas: list[Feature], codes: list[tuple[str, ...]], notes: list[str]) -> list[Feature]:
    """Joins the islands of a district that is saved as a feature for each, with its name and total repeated.

    Shapes whose codes differ are districts of their own, and so are those with no code that share a border.
    """
    alike: dict[object, list[int]] = {}
    for index, (each, code) in enumerate(zip(areas, codes, strict=True)):
        key = (each.name, each.population, code) if each.name and each.population else index
        alike.setdefault(key, []).append(index)
    groups: dict[int, list[Feature]] = {}
    for indices in alike.values():
        group = [areas[index] for index in indices]
        if len(group) > 1 and not codes[indices[0]] and _adjoin(group):
            groups |= {index: [areas[index]] for index in indices}
        else:
            groups[indices[0]] = group
    if names := [group[0].name for group in groups.values() if len(group) > 1]:
        notes.append(f"Shapes with the same name and people are one district, counted once: {listed(names)}.")
    return [
        replace(first, geometry=shapely.union_all([each.geometry for each in (first, *others)]))
        if others
        else first
        for first, *others in groups.values()
    ]


def without_totals(areas: list[Feature], notes: list[str]) -> list[Feature]:
    """Leaves a city that is listed beside its districts only the people that they leave over."""
    peopled = sorted(
        (index for index, each in enumerate(areas) if each.population),
        key=lambda index: areas[index].geometry.area,
    )
    shapes = np.array([areas[index].geometry for index in peopled], object)
    tree = shapely.STRtree(shapely.point_on_surface(shapes))
    result = dict(enumerate(areas))
    wholes = []
    for rank, (index, shape) in enumerate(zip(peopled, shapes, strict=True)):
        inner = [
            result[peopled[other]]
            for other in tree.query(shape, "contains")
            if other < rank
            and peopled[other] in result
            and (shapes[other] & shape).area > 0.9 * shapes[other].area
        ]
        if inner:
            wholes.append(areas[index].name or f"Feature {index + 1}")
            rest = shape - shapely.union_all([each.geometry for each in inner])
            people = max(0.0, areas[index].population - sum(each.population for each in inner))
            if rest.area < 0.02 * shape.area:
                del result[index]
            else:
                result[index] = replace(areas[index], geometry=rest, population=people)
    if wholes:
        notes.append(f"These contain other districts, whose people are counted once: {listed(wholes)}.")
    return list(result.values())


def without_empty_wholes(areas: list[Feature], notes: list[str]) -> list[Feature]:
    """Leaves out a named area with no people that smaller districts cover, as a province beside its wards."""
    districts = [index for index, each in enumerate(areas) if each.name or each.population]
    shapes = np.array([areas[index].geometry for index in districts], object)
    sizes = shapely.area(shapes)
    tree = shapely.STRtree(shapely.point_on_surface(shapes))
    wholes = set()
    for index, shape in zip(districts, shapes, strict=True):
        if not areas[index].population:
            inner = tree.query(shape, "contains")
            inner = inner[sizes[inner] < 0.98 * shape.area]
            if inner.size and (shape - shapely.union_all(shapes[inner])).area < 0.02 * shape.area:
                wholes.add(index)
    if wholes:
        names = [areas[index].name for index in sorted(wholes)]
        notes.append(f"These are made up of other districts, and are left out: {listed(names)}.")
    return [each for index, each in enumerate(areas) if index not in wholes]


def without_water(areas: list[Feature], water: list[Geometry]) -> list[Feature]:
    tree = shapely.STRtree(water)
    dry = []
    for each in areas:
        wet = tree.geometries[tree.query(each.geometry, "intersects")]
        if not len(wet):
            dry.append(each)
        elif parts := parts_of(each.geometry - shapely.union_all(wet), 2):
            dry.append(replace(each, geometry=area_of(parts)))
        elif each.population:
            dry.append(each)
    return dry


def sea_beside(coasts: list[Geometry], frame: Geometry) -> list[Geometry]:
    """Finds the sea, which OpenStreetMap has on a coast's right. A coast must reach the frame to bound any."""
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all([*coasts, frame.boundary])]))
    steps = [np.stack([points[:-1], points[1:]], 1) for points in map(shapely.get_coordinates, coasts)]
    starts, ends = np.concatenate(steps).transpose(1, 0, 2)
    middles = (starts + ends) / 2
    rightwards = (ends - starts)[:, ::-1] * (1e-3, -1e-3)
    tree = shapely.STRtree(faces)
    right, left = (
        np.bincount(tree.query(shapely.points(points), "within")[1], minlength=len(faces))
        for points in (middles + rightwards, middles - rightwards)
    )
    return [face for face in faces[right > 2 * left] if frame.intersects(face.point_on_surface())]


def _size(boxes: Array) -> float:
    return float((boxes[:, 2:].max(axis=0) - boxes[:, :2].min(axis=0)).max())


def without_far_rocks(areas: list[Feature], notes: list[str]) -> list[Feature]:
    """Leaves out far parts that are empty or a speck of a district, whose people then all live in the rest."""
    parts, owners = shapely.get_parts([each.geometry for each in areas], return_index=True)
    boxes = shapely.bounds(parts)
    sizes = shapely.area(parts)
    people = np.array([each.population for each in areas])[owners]
    largest = np.zeros(len(areas))
    np.maximum.at(largest, owners, sizes)
    if people.any():
        kept = (people > 0) & (sizes >= 5 * _SMALL_SHARE * largest[owners])
    else:
        kept = sizes >= min(_SMALL_SHARE * sizes.sum(), sizes.max() / 10)
    while True:
        gaps = np.maximum(
            boxes[:, :2] - boxes[kept, 2:].max(axis=0), boxes[kept, :2].min(axis=0) - boxes[:, 2:]
        )
        near = gaps.max(axis=1) <= _size(boxes[kept]) / 2
        if (near == kept).all():
            break
        kept = near
    if kept.all():
        return areas
    names = [areas[index].name or f"Feature {index + 1}" for index in np.unique(owners[~kept])]
    notes.append(
        f"Far, empty or tiny parts of these are left out, so that the rest fills the map: {listed(names)}."
    )
    return [
        replace(areas[index], geometry=area_of(list(parts[kept & (owners == index)])))
        for index in np.unique(owners[kept])
    ]


def clipped(features: list[Feature], extent: Extent) -> list[Feature]:
    """Cuts them to the frame. An area keeps its people in proportion."""
    frame = shapely.box(*extent)
    result = []
    shapely.prepare(frame)
    for each in features:
        if frame.covers(each.geometry):
            result.append(each)
        elif frame.intersects(each.geometry):
            dimension = shapely.get_dimensions(each.geometry)
            parts = parts_of(each.geometry & frame, dimension)
            if dimension < 2:
                result += [replace(each, geometry=part) for part in parts]
            elif parts:
                area = area_of(parts)
                people = each.population * area.area / each.geometry.area
                result.append(replace(each, geometry=area, population=people))
    return result


def with_small_gaps_filled(grid: PopulationGrid) -> PopulationGrid:
    """Makes small gaps in the data land with nobody, since many rasters mark empty fields as they do the sea."""
    from scipy import ndimage

    known = ~np.isnan(grid.values)
    reach = 2 * (max(grid.values.shape) // 200) + 1
    land = ndimage.minimum_filter(ndimage.maximum_filter(known, reach), reach)
    gaps, _ = ndimage.label(~land)
    land |= (np.bincount(gaps.ravel()) < _SMALL_SHARE * land.size)[gaps]
    return PopulationGrid(np.where(land & ~known, 0, grid.values), grid.extent)
