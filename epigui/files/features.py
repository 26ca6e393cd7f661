"""GeoJSON out."""

import json
from collections.abc import Callable
from pathlib import Path

from epigui.engine.simulation import Simulation
from epigui.files.atomic import replacing
from epigui.geo.outcomes import area_features, cell_features, located_map


def save_outcomes(
    path: Path, simulation: Simulation, by_area: bool, report: Callable[[float], None] = lambda share: None
) -> None:
    credit = json.dumps(located_map(simulation.scenario, by_area).credit)
    with replacing(path) as draft, draft.open("w", encoding="utf-8") as file:
        file.write(f'{{"type": "FeatureCollection", "attribution": {credit}, "features": [')
        for index, (share, feature) in enumerate((area_features if by_area else cell_features)(simulation)):
            report(share)
            file.write(("," if index else "") + "\n" + json.dumps(feature, ensure_ascii=False))
        file.write("\n]}\n")
