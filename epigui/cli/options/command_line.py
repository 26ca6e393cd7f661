"""Writes the running command out again, so that it can be pasted into the shell."""

import os
import re
import shlex
import shutil
import sys
from pathlib import Path

from typer import Context


def _program() -> list[str]:
    """As it was started: `epigui` is not on every path."""
    script = Path(sys.argv[0])
    if script.name == "main.py" or script.parts[-2:] == ("epigui", "__main__.py"):
        return sys.orig_argv[: len(sys.orig_argv) - len(sys.argv) + 1]
    if script.stem.lower().startswith("epigui") and not shutil.which(script.name):
        return [sys.argv[0]]
    return ["epigui"]


def windows_word(word: str) -> str:
    if re.fullmatch(r"[\w.:/\\=+-]+", word):
        return word
    # Backslashes escape a quotation mark, and so are doubled before one.
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""') + '"'


def command_again(context: Context, changes: dict[str, object]) -> str:
    """`changes` are new values, by the names of the command's parameters."""
    arguments = []
    options = []
    for parameter in context.command.params:
        name = parameter.name or ""
        value = changes.get(name, context.params.get(name))
        if value is None:
            continue
        if parameter.param_type_name == "argument":
            arguments.append(f"./{value}" if str(value).startswith("-") else str(value))
        elif value == parameter.default:
            continue
        elif isinstance(value, bool):
            options += (parameter.opts if value else parameter.secondary_opts)[:1]
        else:
            values = value if isinstance(value, list | tuple) else [value]
            for each in values:
                options += [parameter.opts[0], str(each)]
    quote = windows_word if os.name == "nt" else shlex.quote
    return " ".join(map(quote, [*_program(), context.command.name or "", *arguments, *options]))
