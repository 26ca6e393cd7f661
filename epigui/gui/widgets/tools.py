"""The name, icon, key and colour of each painting tool."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tool:
    title: str
    icon: str
    key: str
    help: str
    colour: str = "#0b6bcb"
    size: int = 1


TOOLS = {
    "pan": Tool(
        "Move",
        "hand-back-right-outline",
        "H",
        "Drag to move the map; the wheel zooms. With any tool, the right button drags.",
    ),
    "seed": Tool("Seed", "virus", "S", "Click or drag to infect people.", "#d5400b"),
    "quarantine": Tool(
        "Quarantine", "shield-outline", "Q", "Limit contacts and moves across a zone's border.", "#a80f6f", 7
    ),
    "vaccination": Tool("Vaccinate", "needle", "V", "Vaccinate the people in a zone.", "#009e73", 7),
    "block": Tool("Block", "wall", "B", "Nobody lives in a blocked cell.", "#5b6775"),
    "pathway": Tool("Pathway", "road-variant", "P", "Draw a street, or a bridge over water.", "#8a7d6b"),
    "population": Tool(
        "Population", "account-group", "O", "Set how many people live in a cell.", "#9470c0", 3
    ),
    "links": Tool(
        "Links", "vector-polyline", "L", "At size 1, drag from cell to cell to cut or restore single links."
    ),
    "erase": Tool(
        "Eraser", "eraser", "E", "Removes zones, blocks, roads, bridges and today's seeds.", "#808080", 3
    ),
    "probe": Tool("Probe", "map-marker", "T", "Click to learn on which day the infection gets there."),
}
AREA = Tool("Area", "bullhorn-outline", "", "Paint where the intervention acts. Esc cancels.", "#b86e00", 15)
"""In hand only while an intervention waits for its shape."""
SHAPES = {
    "brush": Tool("Brush", "brush", "1", "Click or drag. [ and ] change its size."),
    "rectangle": Tool("Rectangle", "rectangle-outline", "2", "Drag from corner to corner."),
    "polygon": Tool("Polygon", "vector-polygon", "3", "Click each corner, and double-click the last."),
    "fill": Tool(
        "Fill", "format-color-fill", "4", "Fills as far as the coast, a wall or a quarantine border."
    ),
    "district": Tool("District", "map-outline", "5", "Click a district to cover all of it."),
}
