"""The purposes of the city's random draws, and each age group's own key."""

from epigui.engine.compiling import part
from epigui.engine.randomness import key_of_day

INFECTION, STRAIN, ENTRY, LEAVING, OUTCOME, DISPERSION, DOSES = range(7)


@part
def key_of_group(key: int, age: int) -> int:
    """The first group draws as a run without ages does."""
    return key if age == 0 else key_of_day(key, age)
