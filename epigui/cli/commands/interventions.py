"""`epigui interventions`."""

from typing import Annotated

from typer import Argument

from epigui.cli.options.interventions import SHARED_KEYS
from epigui.engine.events.intervention import Intervention
from epigui.interventions import all_interventions, intervention


def _help_of(kind: type[Intervention], key: str) -> str:
    field = kind.model_fields[key]
    text = f"{field.title or key}. {field.description or ''}".strip()
    if key not in kind.defaults:
        return f"{text} The default is {field.default}."
    low, high, source = kind.defaults[key]
    origin = f"Source: {source.rstrip('.')}." if source else "That is an assumption."
    return f"{text} The default is {field.default}, with a plausible range of {low:g} to {high:g}. {origin}"


def _print_rows(rows: dict[str, str]) -> None:
    width = max(map(len, rows))
    for name, text in rows.items():
        print(f"{name:<{width}}  {text}")


def interventions(
    name: Annotated[
        str | None, Argument(help="Name one, to list its keys with their defaults and sources.")
    ] = None,
) -> None:
    """List the interventions that --intervention and --what-if can add.

    Those options take a name and any of its keys, as in close-schools:day=30,days=42.
    """
    if name is None:
        _print_rows({action: kind.summary for action, kind in all_interventions().items()})
        return
    usual = intervention(name)
    print(usual.sentence())
    _print_rows({key: _help_of(type(usual), key) for key in usual.own_settings()} | SHARED_KEYS)
