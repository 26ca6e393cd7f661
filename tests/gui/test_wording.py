import ast
import re
from pathlib import Path

import pytest

import epigui
from epigui.gui.wording import in_window_words

FOLDERS = ("engine", "experiments", "files", "fitting", "geo", "interventions", "models")
NEVER_IN_THE_WINDOW = (
    "--x",
    "--decimal must be",
    "Name its district with --match",
    "Say which with --population, or",
)


def messages(node):
    """Its strings, without docstrings, and with a word in place of each value."""
    if isinstance(node, ast.JoinedStr):
        yield "".join(part.value if isinstance(part, ast.Constant) else "x" for part in node.values)
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        for child in ast.iter_child_nodes(node):
            yield from messages(child)


def test_no_message_names_an_option_in_the_window():
    root = Path(epigui.__file__).parent
    sources = [path.read_text("utf-8") for folder in FOLDERS for path in (root / folder).rglob("*.py")]
    texts = [text for source in sources if "--" in source for text in messages(ast.parse(source))]
    sentences = [text for text in texts if re.search(r"[ (]--[a-z]", text) and "(?P<" not in text]
    shown = [text for text in sentences if not any(each in text for each in NEVER_IN_THE_WINDOW)]
    assert len(shown) > 40
    assert [text for text in map(in_window_words, shown) if "--" in text] == []


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        (
            'Pick one with --where "age=all", or add them up with --sum-repeats.',
            "Pick one above, or add them up above.",
        ),
        ('Of 2 tables, "A (--b)" is read (--sheet).', 'Of 2 tables, "A (--b)" is read.'),
    ],
)
def test_options_go_and_the_users_own_text_stays(message, shown):
    assert in_window_words(message) == shown
