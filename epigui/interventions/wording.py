"""Phrases that several interventions share."""

from epigui.people.ages import Ages, Setting

NEEDS_AGES = "Choose a country's ages for the place (under All parameters in the window, or --ages COUNTRY)."


def per_cent(share: float) -> str:
    return f"{100 * share:.3g} %"


def days_text(days: int) -> str:
    return "1 day" if days == 1 else f"{days} days"


def why_no_contacts(ages: Ages | None, setting: Setting) -> str:
    if ages is None:
        return f"People have no ages here, so nobody goes to {setting}. {NEEDS_AGES}"
    if not any(map(any, getattr(ages, setting))):
        return (
            f"These ages have no contacts at {setting}. Add that setting to their file, or use a country's."
        )
    return ""
