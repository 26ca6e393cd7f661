"""Messages name the command line's options. Here they are reworded for the window, which has fields instead."""

import re

_PHRASES = {
    # Case files
    "Choose another --kind.": "Say that they are one of those, or import a single place.",
    ", as in --date YEAR,WEEK": "",
    "use --kind list": "choose a list",
    "Leave --report-date out.": "Choose no column for them.",
    "Give one with --map.": "Choose one.",
    # Maps
    "import it with --values counts": "choose “People in each pixel”",
    "import it with --values density": "choose “People per km²”",
    " (--people)": " under “People from”",
    " To take another, give --sheet.": "",
    "--crs ": "",
    "Say which with: epigui map FILE --decimal point, or comma.": "Say which.",
    # Ages
    " in the window, or --ages COUNTRY": "",
    "with Ages or --ages COUNTRY": "with Ages under All parameters",
    "or with --age-groups": "or under Ages",
    # Fits and experiments
    ", or add --by COLUMN": "",
    ", or with --from and --until": "",
    ", or --align": "",
    ", or --set people=N": "",
    "Ask for fewer runs or days; `epigui run --runs` writes any number to a file.": "Ask for fewer runs or days.",
}
_OPTION = re.compile(
    r'"[^"\n]*"|(?P<aside> \(--[\w -]+\))|(?P<field> with --[\w-]+(?: "[^"\n]*"|[\w -]*?(?=[,.:]|$)))'
)


def in_window_words(text: str) -> str:
    """Rewords a message. "With --option" becomes "above", since only forms show such messages."""

    def reworded(match: re.Match[str]) -> str:
        if match["aside"]:
            return ""
        return " above" if match["field"] else match[0]  # Text in quotation marks is the user's.

    for for_scripts, for_the_window in _PHRASES.items():
        text = text.replace(for_scripts, for_the_window)
    return _OPTION.sub(reworded, text)
