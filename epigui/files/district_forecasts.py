"""Next week's forecast by district, as GeoJSON."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from epigui.errors import InputError
from epigui.experiments.experiment import Outcome
from epigui.files.features import save_features
from epigui.fitting.districts.outcome import DistrictOutcome, records_of
from epigui.geo.outcomes import located_map
from epigui.geo.vector import VectorMap


def _shapes(source: VectorMap) -> list[Any]:
    """Each district's polygon or, where districts are the land around points, its point. In degrees."""
    areas = [each for _, each in source.areas if each.name]
    if len(areas) == len(source.district_places):
        return [each.geometry for each in areas]
    return list(
        shapely.points(source.extent.to_degrees(np.array([each.point for each in source.district_places])))
    )


def save_district_forecast(path: Path, outcome: Outcome[Any]) -> None:
    if not isinstance(outcome, DistrictOutcome):
        raise InputError("Only a fit by district has a forecast to put on a map. Fit counts by district.")
    source = located_map(outcome.scenario)
    shapes = _shapes(source)
    rows = records_of(outcome.outlook.next_week)
    features = [
        {
            "type": "Feature",
            "properties": {"name": source.district_names[place], **row},
            "geometry": shapely.geometry.mapping(shapes[place]),
        }
        for place, row in zip(np.flatnonzero(outcome.setting.has_reports), rows, strict=True)
    ]
    save_features(path, source.credit, features)
