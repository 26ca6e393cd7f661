"""What the packaged app runs first."""

import multiprocessing
import os
import sys
from pathlib import Path

multiprocessing.freeze_support()
# The loader has read it by now; ffmpeg and the desktop's programs must get the system's libraries.
os.environ.pop("LD_LIBRARY_PATH", None)
if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
    os.environ["LD_LIBRARY_PATH"] = original
if sys.stdout is None or sys.stderr is None:  # A windowed program has neither.
    sys.stdout = sys.stderr = Path(os.devnull).open("w", encoding="utf-8")  # noqa: SIM115

from epigui.cli.main import main  # noqa: E402

main()
