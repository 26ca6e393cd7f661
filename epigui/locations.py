"""Where EpiGUI finds what it ships, and where it may write."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).parent
# A wheel and the packaged app carry these folders inside the package; a checkout keeps them beside it.
_SHIPPED = _PACKAGE if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent
RESOURCES = _SHIPPED / "resources"
MANUAL = _SHIPPED / "docs"
NOTICES = _PACKAGE.parent / "THIRD-PARTY-NOTICES.txt"
"""Only the packaged app has it."""
SHIPPED_KERNELS = _PACKAGE / "kernels"
"""Only the packaged app has it: a folder of compiled kernels for each level of processor."""


def cache_folder() -> Path:
    return Path(os.environ.get("EPIGUI_CACHE") or platformdirs.user_cache_dir("EpiGUI", appauthor=False))


def data_folder() -> Path:
    """Settings, autosaves and the log."""
    return Path(os.environ.get("EPIGUI_DATA") or platformdirs.user_data_dir("EpiGUI", appauthor=False))
