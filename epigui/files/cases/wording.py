"""The reader's messages name the command line's options. Here they are put for Python."""

import re
from dataclasses import fields

from epigui.files.cases.choices import CaseChoices

_OPTION = re.compile(
    r'--where "(?P<column>[^"=]*)=(?P<text>[^"]*)"|'
    r'--match "(?P<place>[^"=]*)=(?P<district>[^"]*)"|--(?P<plain>by|map)\b|"[^"\n]*"|'
    r"--(?P<name>day-first|month-first|sum-repeats|week-dates|report-date|complete|"
    r"date|value|where|kind|sheet|year|weeks|decimal|encoding)\b"
    r"(?: (?P<answer>list|first|last|iso|mmwr|point|comma|YEAR,WEEK)\b)?"
)
_SWITCHES = {
    "day-first": "day_first=True",
    "month-first": "day_first=False",
    "sum-repeats": "sum_repeats=True",
    "complete": "complete=True",
}


def in_python_words(text: str) -> str:
    def argument(match: re.Match[str]) -> str:
        if match["column"] is not None:
            return f"where={ {match['column']: match['text']}!r}"
        if match["place"] is not None:
            return f"match={ {match['place']: match['district']}!r}"
        if match["plain"]:
            return f"{match['plain']}=..."
        if match["name"] is None:  # The user's own text, in quotation marks.
            return match[0]
        answer = repr(match["answer"]) if match["answer"] else "..."
        return _SWITCHES.get(match["name"], f"{match['name'].replace('-', '_')}={answer}")

    return _OPTION.sub(argument, text)


def python_call(path: str, choices: CaseChoices) -> str:
    arguments = [repr(path)]
    for each in fields(choices):
        value = getattr(choices, each.name)
        if value != each.default:
            if each.name == "where":
                value = dict(value) if len(dict(value)) == len(value) else list(value)
            elif each.name == "date" and len(value) == 1:
                value = value[0]
            arguments.append(f"{each.name}={value!r}")
    function = "load_district_cases" if choices.by else "load_cases"
    return f"epigui.{function}({', '.join(arguments)})"
