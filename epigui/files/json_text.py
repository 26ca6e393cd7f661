"""JSON that people can read, and errors that say where a hand-edited file went wrong."""

import json
import re
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from epigui.engine.errors import InputError, quoted

DEEPEST_NESTING = 32
_STRING = re.compile(rb'"[^"]*"')
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_WIDTH = 110


def _depth(text: str) -> int:
    raw = (
        text.encode(errors="replace")
        .replace(b"\\\\", b"")
        .replace(b'\\"', b"")
        .translate(None, _NOT_STRUCTURE)
    )
    brackets = np.frombuffer(_STRING.sub(b"", raw).partition(b'"')[0], np.uint8)
    # [ and { have bit 1 set; ] and } do not.
    return int(np.cumsum((brackets & 2).view(np.int8) - 1, dtype=np.int32).max(initial=0))


def parse_json(text: str, name: str, kind: str, tick: Callable[[], None] = lambda: None) -> Any:
    """`kind` is what the file should be, such as "an EpiGUI project". `tick` may raise to stop it."""

    def refuse(cause: str) -> NoReturn:
        raise InputError(f"{name} {cause}") from None

    def unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        tick()
        result = dict(pairs)
        if len(result) < len(pairs):
            seen: set[str] = set()
            for key, _ in pairs:
                if key in seen:
                    refuse(f"gives {quoted(key)} twice in one place. Remove one of them.")
                seen.add(key)
        return result

    if not re.match(r"\s*[{\[]", text):
        refuse(f"is not {kind}: it does not begin with {{. Choose another file.")
    if _depth(text) > DEEPEST_NESTING:
        refuse(f"nests more than {DEEPEST_NESTING} levels deep, so it is not {kind}. Choose another file.")
    try:
        return json.loads(text, object_pairs_hook=unrepeated)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        if not re.search(r"[}\]]", text[error.pos :]) or error.msg.startswith("Unterminated"):
            refuse(f"ends too early, at {place}. It was cut short: use a complete copy.")
        refuse(
            f"is damaged at {place}: {error.msg.lower().removesuffix(' at')}. Correct it there, or use another copy."
        )
    except InputError:
        raise
    except ValueError:
        refuse("holds a number with thousands of digits. Correct it, or use another copy.")


def format_json(value: Any, indent: str = "") -> str:
    """Indented, but with short entries, lists of numbers and map features each on one line."""
    inner = indent + "  "
    if (
        isinstance(value, list)
        and value
        and (isinstance(value[0], dict) or (isinstance(value[0], list) and len(value[0]) > 2))
    ):
        return "[\n" + ",\n".join(inner + format_json(each, inner) for each in value) + f"\n{indent}]"
    if not isinstance(value, dict) or value.get("type") == "Feature":
        return json.dumps(value, ensure_ascii=False, allow_nan=False)
    entries = [
        f"{json.dumps(key, ensure_ascii=False)}: {format_json(each, inner)}" for key, each in value.items()
    ]
    if sum(map(len, entries)) + 2 * len(entries) + len(indent) <= _WIDTH and not any(
        "\n" in each for each in entries
    ):
        return "{" + ", ".join(entries) + "}"
    return "{\n" + ",\n".join(inner + each for each in entries) + f"\n{indent}}}"
