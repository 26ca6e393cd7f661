"""Hands one command and its words to typer."""

from collections.abc import Sequence
from typing import Any

import typer
from typer.core import TyperArgument, TyperCommand, TyperOption

from epigui.cli.announcing import announcing_compilation
from epigui.cli.commands import COMMANDS
from epigui.cli.help_text import Row, help_page
from epigui.errors import InputError
from epigui.files.inputs import protecting_inputs


def _argument_row(argument: TyperArgument) -> Row:
    return argument.metavar or str(argument.name).upper(), argument.help or ""


def _option_row(option: TyperOption) -> Row:
    names = ", ".join([*option.opts, *option.secondary_opts])
    text = option.help or ""
    if option.is_flag:
        return names, text
    if option.multiple:
        text += " You can repeat this option."
    if not option.required and option.default not in (None, ""):
        text += f" The default is {option.default}."
    return f"{names} {option.metavar}", text


class ExplainedCommand(TyperCommand):
    """Writes its own help, because typer's page shows Python's types, so that a flag seems to take a <bool>."""

    def get_help(self, ctx: Any) -> str:
        usage = [f"epigui {self.name}"]
        sections: dict[str, list[Row]] = {"Arguments": [], "Options": []}
        for each in self.params:
            if isinstance(each, TyperArgument):
                row = _argument_row(each)
                sections["Arguments"].append(row)
                usage.append(row[0] if each.required else f"[{row[0]}]")
            elif isinstance(each, TyperOption) and not each.hidden:
                row = _option_row(each)
                sections.setdefault(each.rich_help_panel or "Options", []).append(row)
                if each.required:
                    usage.append(row[0])
        sections = {title: rows for title, rows in sections.items() if rows}
        if sections.keys() - {"Arguments"}:
            usage.append("[OPTIONS]")
        example = COMMANDS[str(self.name)].example
        ending = f"Example:\n  epigui {self.name} {example}" if example else ""
        return help_page(" ".join(usage), self.help or "", sections, ending)


def parser_of(name: str) -> ExplainedCommand:
    app = typer.Typer(add_completion=False, context_settings={"help_option_names": ["-h", "--help"]})
    app.command(name, cls=ExplainedCommand)(COMMANDS[name].load())
    parser = typer.main.get_command(app)
    assert isinstance(parser, ExplainedCommand)
    return parser


def run_command(name: str, words: Sequence[str]) -> int:
    """Returns the exit code."""
    try:
        with announcing_compilation(), protecting_inputs():
            return parser_of(name).main(words, prog_name=name, standalone_mode=False) or 0
    except typer.Abort:
        raise KeyboardInterrupt from None
    except typer.TyperException as error:
        raise InputError(f"{error.format_message().rstrip('.')}. See epigui {name} --help.") from None
