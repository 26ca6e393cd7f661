"""GeoJSON out."""

import json
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from epigui.engine.simulation import Simulation
from epigui.files.atomic import replacing
from epigui.geo.outcomes import area_features, cell_features, located_map


def save_features(path: Path, credit: str, features: Iterable[dict[str, Any]]) -> None:
    """Writes a collection with one feature a line, without holding it all in memory."""
    with replacing(path) as draft, draft.open("w", encoding="utf-8", errors="replace") as file:
        file.write(f'{{"type": "FeatureCollection", "attribution": {json.dumps(credit)}, "features": [')
        for index, feature in enumerate(features):
            file.write(("," if index else "") + "\n" + json.dumps(feature, ensure_ascii=False, default=str))
        file.write("\n]}\n")


def save_outcomes(
    path: Path, simulation: Simulation, by_area: bool, report: Callable[[float], None] = lambda share: None
) -> None:
    def features() -> Iterator[dict[str, Any]]:
        for share, feature in (area_features if by_area else cell_features)(simulation):
            report(share)
            yield feature

    save_features(path, located_map(simulation.scenario, by_area).credit, features())
