"""Writes the manual's lists of parameters and diseases. A test checks that they are current."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from epigui.disease.definition import Disease
from epigui.engine.model import Model
from epigui.engine.parameters import Declaration
from epigui.files.diseases import all_diseases
from epigui.models.outbreak import well_mixed
from epigui.models.registry import all_models

REFERENCE = Path(__file__).parent.parent / "docs" / "reference"

_PARAMETERS = """\
# Parameters

This page lists each model's parameters, by the names that `--set`, `--at` and project files use. For what one
means, hover over its field in the window, or choose **Help › How this model works**. `epigui variables SOURCE`
gives the limits of the numeric ones. A parameter marked † shapes day 0, so it cannot change during a run. In
`city`, [the disease's values](disease-library.md) are parameters too. `packaging/make_docs.py` writes this
page."""

_LIBRARY = """\
# The disease library

These diseases come with EpiGUI, as starting points for teaching, for comparing measures and for a fit.
[Assumptions and checks](../explanation/assumptions-and-checks.md) says how far to trust them. Every value has a
plausible range and a source, or is marked as an assumption. To read those, choose the disease and then
**Help › How this model works**, or run `epigui diseases NAME`. `packaging/make_docs.py` writes this page.

The table gives the generation time and the doubling time in days, while nobody is immune. A disease that starts
from a few cases often dies out by chance. One with a usual response opens with two branches, "No response" and
"Usual response"."""


def _table(heads: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (heads, *rows)]
    lines.insert(1, "|---" * len(heads) + "|")
    return "\n".join(lines)


def _default_text(declared: Declaration) -> str:
    if isinstance(declared.default, float):
        return f"{declared.default:.4g} {declared.unit}".strip()
    default = str(declared.default).lower().strip("()")
    if others := [choice for choice, _ in declared.choices if choice != default]:
        return f"{default} (or {', '.join(others)})"
    return f"{default} {declared.unit}".strip()


def _model_section(model: Model[Any]) -> str:
    """Only the disease model gets a column of meanings, since the others' rules explain their parameters."""
    width = 4 if model.disease else 3
    heads = ("Name", "In the window", "Default", "Meaning")
    rows = (
        (f"`{name}`{'†' if declared.restart else ''}", declared.label, _default_text(declared), declared.help)
        for name, declared in model.parameters.declarations().items()
        if not (model.disease and name in model.disease.values)
    )
    return f"## `{model.name}`\n\n{_table(heads[:width], (row[:width] for row in rows))}"


def parameters_page() -> str:
    models = sorted(all_models().values(), key=lambda model: model.disease is None)
    return "\n\n".join([_PARAMETERS, *map(_model_section, models)]) + "\n"


def _disease_row(name: str, disease: Disease) -> tuple[str, ...]:
    strains = well_mixed(disease).figures().values()
    return (
        f"`{name}`",
        " and ".join(f"{each.r0:.3g}" for each in strains),
        " and ".join(f"{each.generation_days:.1f}" for each in strains),
        " and ".join(f"{each.doubling_days:.1f}" for each in strains),
        "Yes" if disease.usual_response else "No",
    )


def _disease_section(name: str, disease: Disease) -> str:
    values = ", ".join(f"`{key}`" for key in disease.values)
    return f"## `{name}`: {disease.title}\n\n{disease.description}\n\nIts values are {values}."


def library_page() -> str:
    diseases = all_diseases().items()
    heads = ("Name", "R0", "Generation time", "Doubling time", "Usual response")
    table = _table(heads, (_disease_row(name, disease) for name, disease in diseases))
    sections = (_disease_section(name, disease) for name, disease in diseases)
    return "\n\n".join([_LIBRARY, table, *sections]) + "\n"


def pages() -> dict[Path, str]:
    return {REFERENCE / "parameters.md": parameters_page(), REFERENCE / "disease-library.md": library_page()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
