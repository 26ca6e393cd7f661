"""Declares options under the headings of --help, and in groups that commands share."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any

from typer import Option

EUROPEAN_HELP = "Write CSV with semicolons and decimal commas, as Excel expects in much of Europe."


def options_under(heading: str) -> Callable[..., Any]:
    """Gives a function that declares an option under that heading. A switch has no metavar, and needs its name."""

    def option(metavar: str | None, help: str, *names: str) -> Any:
        return Option(*names, metavar=metavar, help=help, rich_help_panel=heading)

    return option


general_option = options_under("Options")


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Makes each parameter whose type is a dataclass stand for all of its fields."""
    groups: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            parameters += inspect.signature(groups[name]).parameters.values()
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def flat(**values: Any) -> None:
        built = {
            name: group(**{each.name: values.pop(each.name) for each in dataclasses.fields(group)})
            for name, group in groups.items()
        }
        command(**built, **values)

    signature = inspect.Signature([each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in parameters])
    vars(flat)["__signature__"] = signature
    flat.__annotations__ = {each.name: each.annotation for each in parameters}
    return flat
