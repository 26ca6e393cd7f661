"""`epigui open`, `epigui self-test` and `epigui desktop`."""

from typing import Annotated

from typer import Argument, Exit, Option

from epigui.files.desktop import register


def open_window(source: Annotated[str | None, Argument(help="A project file or a preset.")] = None) -> None:
    """Open the window."""
    from epigui.gui.application import run_window

    raise Exit(run_window(source))


def self_test() -> None:
    """Use the window as a person would, and check each result. It exits 0 only if all of it worked."""
    from epigui.gui.self_test.running import run_self_test

    raise Exit(run_self_test())


def desktop(remove: Annotated[bool, Option("--remove", help="Undo it.")] = False) -> None:
    """Make a double-click on a project open it in EpiGUI. On Linux, also add EpiGUI to the menu."""
    print(register(remove))
