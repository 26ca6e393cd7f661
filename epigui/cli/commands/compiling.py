"""`epigui compile`."""

import sys

from epigui.cli.console import progress
from epigui.precompiling.processes import Compilation, run_side_by_side
from epigui.precompiling.records import carry_out, check_cache_is_writable, exercises_left


def compile_kernels() -> None:
    """Compile all models for this computer now, so that no first run has to wait. It is needed once."""
    if left := exercises_left():
        check_cache_is_writable()
        print(f"Compiling {', '.join(left)} for this computer. It is needed once.", file=sys.stderr)
        with progress("Compiling") as report:
            if getattr(sys, "frozen", False):  # The package has no Python to start.
                for done, exercise in enumerate(left):
                    report(done / len(left))
                    carry_out(exercise)
            else:
                run_side_by_side([Compilation(exercise) for exercise in left], report)
    print("All models are compiled.", file=sys.stderr)
