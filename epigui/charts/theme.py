"""Colours and type for charts and maps. Exports are always light."""

from dataclasses import dataclass

from PySide6.QtGui import QColor, QFont


@dataclass(frozen=True)
class Theme:
    paper: str
    panel: str
    ink: str
    faint_ink: str
    rule: str
    accent: str
    error: str
    sea: str
    land: str
    outside: str
    coast: str
    road: str
    main_road: str
    """Drawn only so that one knows the place, like a river."""
    river: str
    bridge: str
    quiet: str
    wall: str
    quarantine: str
    vaccination: str
    intervention: str


LIGHT = Theme(
    paper="#ffffff",
    panel="#f3f4f6",
    ink="#1c2530",
    faint_ink="#5b6775",
    rule="#d5dae0",
    accent="#0b6bcb",
    error="#b3261e",
    sea="#bcdcec",
    land="#f7f3e8",
    outside="#dcdcd6",
    coast="#84a9bd",
    road="#8a7d6b",
    main_road="#bd9a5c",
    river="#74aed1",
    bridge="#1c2530",
    quiet="#e9eef1",
    wall="#3d4650",
    quarantine="#a80f6f",
    vaccination="#007a58",
    intervention="#8a5200",
)
DARK = Theme(
    paper="#171b21",
    panel="#22272f",
    ink="#e8ecf1",
    faint_ink="#9fabb9",
    rule="#3b444f",
    accent="#4c9df0",
    error="#ff8d7a",
    sea="#10283a",
    land="#39414a",
    outside="#24292f",
    coast="#5c7688",
    road="#a89d8c",
    main_road="#8c7a55",
    river="#4f86ad",
    bridge="#ffffff",
    quiet="#2d353e",
    wall="#aab3bd",
    quarantine="#ff9ad5",
    vaccination="#4fdcae",
    intervention="#ffc266",
)
BRANCH_COLOURS = ("#d5400b", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8a6d5f", "#7f7f7f")


def branch_colour(index: int) -> str:
    return BRANCH_COLOURS[index % len(BRANCH_COLOURS)]


def translucent(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def font(pixels: int, bold: bool = False) -> QFont:
    """Sized in pixels and unhinted, so that a drawing is laid out alike on screen and at any dpi."""
    result = QFont()
    result.setPixelSize(pixels)
    result.setBold(bold)
    result.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return result
