"""Signs that two names are one place, respelt."""

import re
from difflib import SequenceMatcher

from epigui.files.cases.words import plain


def _words(name: str) -> list[str]:
    return re.findall(r"\w+", plain(name[:200]))


def is_same_name(one: str, other: str) -> bool:
    """Whether they differ only in accents, punctuation or the order of their words."""
    return not re.search(r"\d", one) and sorted(_words(one)) == sorted(_words(other)) != []


def is_like_name(one: str, other: str) -> bool:
    """Whether one has a word more than the other, or is spelt almost like it."""
    ours = _words(one)
    theirs = _words(other)
    if not ours or not theirs or re.findall(r"\d+", one) != re.findall(r"\d+", other):
        return False
    if set(ours) <= set(theirs) or set(theirs) <= set(ours):
        return True
    matcher = SequenceMatcher(None, " ".join(ours), " ".join(theirs))
    return matcher.quick_ratio() >= 0.8 and matcher.ratio() >= 0.8
