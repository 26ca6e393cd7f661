"""Builds resources/atlas. Its README says what to install first.

python packaging/make_atlas.py FOLDER_OF_SOURCES [coast] [places] [scenery]
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from atlas_parts.coast import build_coast
from atlas_parts.places import build_places
from atlas_parts.scenery import build_scenery

if __name__ == "__main__":
    wanted = sys.argv[2:] or ["coast", "places", "scenery"]
    if "places" in wanted:
        build_places(Path(sys.argv[1]))
    if "scenery" in wanted:
        build_scenery(Path(sys.argv[1]))
    if "coast" in wanted:
        build_coast()
