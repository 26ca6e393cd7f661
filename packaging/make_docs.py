"""Writes docs/reference/parameters.md and docs/reference/disease-library.md. A test checks that they are current."""

from pathlib import Path

from epigui.disease.definition import Disease, DiseaseValue
from epigui.files.diseases import all_diseases
from epigui.interventions.usual_response import usual_response_of
from epigui.models.outbreak import well_mixed
from epigui.models.registry import all_models

DOCS = Path(__file__).parent.parent / "docs"


def parameters_page() -> str:
    lines = [
        "# Parameters",
        "",
        "The names are those of `--set`, `--at` and project files. One marked * shapes day 0, so it cannot change",
        "during a run. `packaging/make_docs.py` writes this page from the models' declarations.",
    ]
    for model in all_models().values():
        lines += [
            "",
            f"## `{model.name}`",
            "",
            "| Name | In the window | Default | Allowed | Meaning |",
            "|---|---|---|---|---|",
        ]
        for name, each in model.parameters.declarations().items():
            if model.disease and name in model.disease.values:
                continue
            default = (
                f"{each.default:.4g}"
                if isinstance(each.default, float)
                else str(each.default).lower().strip("()")
            )
            cells = (
                f"`{name}`{' *' if each.restart else ''}",
                each.label,
                f"{default} {each.unit}".strip(),
                each.allowed,
                each.help,
            )
            lines.append(f"| {' | '.join(cells)} |")
        if model.disease:
            lines += [
                "",
                "Each value of the disease is a parameter too: see [the library](disease-library.md).",
            ]
    return "\n".join(lines) + "\n"


def _factors_text(value: DiseaseValue) -> str:
    factors = ", ".join(f"{factor:g} from {age}" for age, factor in value.by_age.items())
    return f" Factors by age: {factors}." if factors else ""


def _value_row(name: str, value: DiseaseValue, sources: list[str]) -> str:
    cells = (
        f"`{name}`",
        value.label,
        f"{value.value:g}",
        "" if value.low is None else f"{value.low:g} to {value.high:g}",
        str(sources.index(value.source) + 1) if value.source else "assumption",
        value.note + _factors_text(value),
    )
    return f"| {' | '.join(cells)} |"


def _response_lines(disease: Disease) -> list[str]:
    lines = [f"A new outbreak starts from {disease.first_cases} cases."] if disease.first_cases else []
    if disease.usual_response:
        lines += ["Its usual response is:", ""]
    for event, response in zip(usual_response_of(disease), disease.usual_response, strict=True):
        source = f"Source: {response.source}." if response.source else "It is an assumption."
        start = f"From day {event.day}"
        if trigger := event.trigger:
            start = f"Once `{trigger.watch}` passes {trigger.above:g}"
            start += f", until it is below {trigger.below:g}" if trigger.below else ""
        lines.append(f"- {start}: {event.sentence()} {source} {response.note}")
    return lines


def _disease_section(name: str, disease: Disease) -> list[str]:
    sources = list(dict.fromkeys(value.source for value in disease.values.values() if value.source))
    strains = well_mixed(disease).figures()
    figures = [
        (f"Strain `{strain}`" if len(strains) > 1 else "At these values")
        + f": a generation takes {each.generation_days:.1f} days; cases first double in {each.doubling_days:.1f}."
        for strain, each in strains.items()
    ]
    return [
        *(
            "",
            f"## `{name}`: {disease.title}",
            "",
            disease.description,
            "",
            *figures,
            *_response_lines(disease),
            "",
        ),
        "| Name | In the window | Value | Range | Source | Note |",
        "|---|---|---|---|---|---|",
        *(_value_row(key, value, sources) for key, value in disease.values.items()),
        *([""] if sources else []),
        *(f"{number}. {source}" for number, source in enumerate(sources, 1)),
    ]


def library_page() -> str:
    lines = [
        "# The disease library",
        "",
        "The names are those of `--disease` and `--set`. [Diseases](disease-files.md) says how far to trust them.",
        "`packaging/make_docs.py` writes this page from the files in `resources/diseases`.",
    ]
    for name, disease in all_diseases().items():
        lines += _disease_section(name, disease)
    return "\n".join(lines) + "\n"


def pages() -> dict[Path, str]:
    return {
        DOCS / "reference" / "parameters.md": parameters_page(),
        DOCS / "reference" / "disease-library.md": library_page(),
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
