"""Reads a share that was typed as per cent or as a fraction."""

import math
import re
from collections.abc import Sequence

from epigui.arrays import significant
from epigui.errors import InputError, quoted

_FAR_BELOW_USUAL = 20
"""A bare number below 1 is no per cent if it would then be this many times smaller than the usual share."""


def share_text(*shares: float) -> str:
    """Words one share, or the two ends of a range, as per cent."""
    # Only a share of exactly 1 may read as 100 %.
    return " to ".join(f"{100 * share:.{4 if share < 0.999 else 8}g}" for share in shares) + " %"


def _number(text: str) -> float:
    try:
        number = float(text.removesuffix("%").strip().replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{quoted(text)} is not a share. Type one such as 92 % or 0.92.")
    return number


def readings_of(texts: Sequence[str], usual: float, shows_per_cent: bool = True) -> list[tuple[float, ...]]:
    """Gives each way to read a share, or the ends of a range. There are two if only the user can tell.

    `usual` is the size that this share tends to have, or 0 if that is not known.
    """
    texts = [re.sub(r"per ?cent$", "%", text, flags=re.IGNORECASE) for text in texts]
    numbers = tuple(map(_number, texts))
    per_cent = tuple(significant(number / 100, 12) for number in numbers)
    largest = max(numbers)
    if any(text.endswith("%") for text in texts):
        return [per_cent]
    if not shows_per_cent:
        # 1.5 is a probability out of bounds sooner than it is 1.5 %.
        return [per_cent if largest >= 2 else numbers]
    if largest > 1 or min(numbers) < 0:
        return [per_cent]
    if largest == 1 or 0 < usual / _FAR_BELOW_USUAL <= largest / 100:
        return [per_cent, numbers]
    return [numbers]
