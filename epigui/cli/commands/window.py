"""`epigui open`, `epigui self-test` and `epigui desktop`."""

from typing import Annotated

from typer import Argument, Exit, Option

from epigui.files.desktop import register


def open_window(
    source: Annotated[
        str | None, Argument(help="Give a project file or a preset's name, to start with it.")
    ] = None,
) -> None:
    """Open the window."""
    from epigui.gui.application import run_window

    raise Exit(run_window(source))


def self_test() -> None:
    """Check that EpiGUI works on this computer, by running each model, fitting cases and writing a briefing.

    The exit code is 0 only if everything worked.
    """
    from epigui.gui.self_test.running import run_self_test

    raise Exit(run_self_test())


def desktop(remove: Annotated[bool, Option("--remove", help="Undo what this command did.")] = False) -> None:
    """Let a double-click on a project file open it in EpiGUI. On Linux, this also adds EpiGUI to the menu."""
    print(register(remove))
