"""Builds resources/maps/abu-dhabi.geojson. Needs `pip install roaring-landmask==0.11.0` and 1.3 GB of memory.

The coast is OpenStreetMap's. The roads and districts are in the folder abu-dhabi beside this file.
"""

import csv
import json
from itertools import groupby
from pathlib import Path
from typing import Any

import shapely
from roaring_landmask import LandmaskProvider, Shapes

HERE = Path(__file__).parent
GRID = (54.29, 24.34, 54.5367, 24.5657)
BACKDROP = (54.10, 24.22, 54.75, 24.68)
ON_MAIN_ISLAND = (54.369, 24.486)


def feature(kind: str, coordinates: Any, **properties: object) -> dict[str, object]:
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": kind, "coordinates": coordinates},
    }


def rows(name: str) -> list[dict[str, str]]:
    with (HERE / "abu-dhabi" / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def land() -> list[dict[str, object]]:
    # The package's other layer, GSHHG, lacks Lulu, Yas and the Maqta channel.
    world = shapely.get_parts(shapely.from_wkb(Shapes.wkb(LandmaskProvider.Osm)))
    near = world[shapely.intersects(shapely.envelope(world), shapely.box(*BACKDROP))]
    coast = shapely.union_all(shapely.make_valid(shapely.clip_by_rect(near, *BACKDROP)))
    features = []
    for part in shapely.get_parts(shapely.set_precision(coast, 1e-5)):
        rings = [shapely.get_coordinates(ring).round(5).tolist() for ring in shapely.get_rings(part)]
        main = {"main": True} if shapely.contains_xy(part, *ON_MAIN_ISLAND) else {}
        features.append(feature("Polygon", rings, **main))
    return features


def roads() -> list[dict[str, object]]:
    return [
        feature(
            "LineString",
            [[float(row["lon"]), float(row["lat"])] for row in points],
            name=name,
            bridge=kind == "bridge",
        )
        for (name, kind), points in groupby(rows("roads.csv"), lambda row: (row["name"], row["kind"]))
    ]


def places() -> list[dict[str, object]]:
    return [
        feature(
            "Point",
            [float(row["lon"]), float(row["lat"])],
            name=row["name"],
            population=int(row["approximate_population"] or 0),
        )
        for row in rows("places.csv")
    ]


def main() -> None:
    settings = {
        "name": "Abu Dhabi",
        "credit": "© OpenStreetMap contributors · roads are schematic",
        "extent": GRID,
        "population": "population",
    }
    features = ",\n".join(json.dumps(each, separators=(",", ":")) for each in land() + roads() + places())
    (HERE.parent / "resources" / "maps" / "abu-dhabi.geojson").write_text(
        f'{{"type":"FeatureCollection","epigui":{json.dumps(settings)},"features":[\n{features}\n]}}\n',
        encoding="utf-8",
    )


if __name__ == "__main__":
    main()
