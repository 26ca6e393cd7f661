"""The scenario that plays a file of counts by district."""

from epigui.disease.definition import Disease
from epigui.engine.reported.district_reports import DistrictReports
from epigui.engine.scenario import Scenario
from epigui.engine.terrain import Map
from epigui.experiments.agreement import aligned, counting
from epigui.models.outbreak import Outbreak

_CELLS_A_DISTRICT = 30
_CELLS = 120 * 120, 300 * 300
"""The fewest and the most."""


def with_reports(reports: DistrictReports, scenario: Scenario) -> Scenario:
    """Gives the scenario with these reports, running from their first day to their last."""
    scenario = scenario.with_district_reports(reports)
    return aligned(scenario, counting(scenario, reports.total, None))


def reported_outbreak(disease: Disease, source: Map, reports: DistrictReports) -> Scenario:
    cells = min(max(_CELLS_A_DISTRICT * len(source.district_names), _CELLS[0]), _CELLS[1])
    return with_reports(reports, Outbreak(disease, source, source.grid_for(cells)).scenario())
