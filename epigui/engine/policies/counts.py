"""The counts that a trigger can watch, and the one that fills beds."""

from typing import Any

from epigui.engine.model import Model
from epigui.engine.parameters import Parameters


def watchable(model: Model[Any], parameters: Parameters) -> dict[str, tuple[str, ...]]:
    """By name, the columns that add up to each count. Roles come first, and hide a column of their name."""
    columns = model.columns(parameters)
    states = model.disease.states if model.disease else ()
    roles = {
        "hospital": tuple(state.name for state in states if state.role == "hospital"),
        "ill": model.ill_columns,
        "dead": tuple(name for name in model.dead_columns if name in columns),
    }
    found = {role: parts for role, parts in roles.items() if parts}
    return found | {name: (name,) for name in columns if name not in found}


def infected_columns(model: Model[Any], parameters: Parameters) -> list[str]:
    """Names the columns that add up to all who are infected, ill or not."""
    return [name for name in model.columns(parameters) if name in (*model.ill_columns, *model.silent_columns)]


def bed_count(model: Model[Any], parameters: Parameters) -> str | None:
    """Those in hospital or, if there is none, the ill. None for a model that counts no people."""
    if model.ill_columns[0] in model.share_columns:
        return None
    return "hospital" if "hospital" in watchable(model, parameters) else "ill"
